"""What `skimage_paths.data` draws on: downloaded files and generated fibres."""
