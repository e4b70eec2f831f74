"""Curves, masks and rays in physical space, which every stage works with."""
