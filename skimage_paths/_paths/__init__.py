"""Plain, incomplete and robust path openings, their borders and their engine."""
