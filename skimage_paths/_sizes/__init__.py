"""Families of openings by size, and the curves and maps that are made from them."""
