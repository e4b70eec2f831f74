"""The plugin costs nothing to those who do not use it."""

import subprocess
import sys
from importlib.metadata import entry_points
from importlib.resources import files


def test_importing_the_package_imports_no_qt():
    code = "import sys, skimage_paths; print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-P", "-c", code], text=True)
    loaded = {name.split(".")[0] for name in printed.split()}
    assert "skimage_paths" in loaded
    assert not loaded & {"napari", "magicgui", "qtpy", "PyQt5", "PyQt6", "PySide6"}


def test_the_entry_point_names_an_installed_manifest():
    (entry,) = entry_points(group="napari.manifest", name="skimage_paths")
    manifest = (files(entry.module) / entry.attr).read_text()
    assert manifest.startswith("name: skimage_paths\n")
