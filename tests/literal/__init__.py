"""The operators as their definitions read, sharing no code with the package."""
