"""Which pixel may follow which, and how an image is laid out for the kernels."""
