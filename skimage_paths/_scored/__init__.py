"""Operators that score whole paths: ranks, best paths, transforms and cycles."""
