"""Save a table, or the centre lines of each image, where the user says."""

import json
from pathlib import Path

import pandas
from qtpy.QtWidgets import QFileDialog, QMessageBox, QWidget

from .._core.checks import Shape
from .._core.files import write
from .._networks.network import RidgeNetwork

#: The suffix of each format, and its name in the file dialog.
FORMATS = {
    ".csv": "CSV (*.csv)",
    ".swc": "SWC (*.swc)",
    ".geojson": "GeoJSON (*.geojson)",
}
#: The question about replacing files names at most this many.
LISTED_FILES = 5


def save(
    parent: QWidget,
    title: str,
    table: pandas.DataFrame,
    networks: dict[Shape, RidgeNetwork],
) -> None:
    """Ask for a file, and write the table or the centre lines to it.

    SWC and GeoJSON hold one image, so each of a stack gets a numbered file.
    """
    name, chosen = QFileDialog.getSaveFileName(
        parent, f"Save the {title}", title, ";;".join(FORMATS.values())
    )
    if not name:
        return
    path = Path(name)
    if (suffix := path.suffix.lower()) not in FORMATS:
        suffix = next((s for s, shown in FORMATS.items() if shown == chosen), ".csv")
        path = path.with_name(path.name + suffix)
    files = {
        path.with_stem("_".join([path.stem, *map(str, index)])): index
        for index in ([()] if suffix == ".csv" else networks)
    }
    # The dialog has asked only about the name that it returned.
    taken = [file for file in files if file != Path(name) and file.exists()]
    if taken and not _may_replace(parent, taken):
        return
    for file, index in files.items():
        if suffix == ".csv":
            write(file, table.to_csv(index=False, lineterminator="\n"))
        elif suffix == ".swc":
            networks[index].to_swc(file)
        else:
            write(file, json.dumps(networks[index].__geo_interface__))


def _may_replace(parent: QWidget, files: list[Path]) -> bool:
    names = ", ".join(file.name for file in files[:LISTED_FILES])
    if len(files) > LISTED_FILES:
        names += f" and {len(files) - LISTED_FILES} more"
    question = f"{files[0].parent} already holds {names}. Replace?"
    yes, no = QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.No
    return bool(QMessageBox.question(parent, "Save", question, yes | no, no) == yes)
