"""Operators by footprints: lines, reconstruction, criteria, medians and top-hats."""
