"""Masks of ridges: a small network judges each pixel, and paths connect the result."""
