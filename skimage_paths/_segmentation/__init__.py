"""Masks of ridges: a small model judges each pixel, and paths connect the result."""
