"""The napari plugin. Only napari imports it, by way of ``napari.yaml``."""
