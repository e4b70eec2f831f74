"""The model in PyTorch, and fitting it to a user's labels."""
