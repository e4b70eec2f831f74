"""The widget for `measure_ridges`: centre lines in the viewer, and their table."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from magicgui import widgets
from napari import Viewer
from napari.layers import Image, Labels, Vectors
from napari.utils.notifications import show_info
from qtpy.QtWidgets import QFileDialog, QMessageBox

from .._core.arrays import check_array
from .._core.checks import Array, Shape
from .._core.files import write
from .._networks.measure import measure_array
from .._networks.network import RidgeNetwork, steps_and_widths
from .branch_table import BranchTable
from .stacks import LayerStack
from .tool import Delivery, Length, Operation, Tool

#: The suffix of each format, and its name in the file dialog.
FORMATS = {
    ".csv": "CSV (*.csv)",
    ".swc": "SWC (*.swc)",
    ".geojson": "GeoJSON (*.geojson)",
}
#: A click selects a branch within its width plus this many pixels.
CLICK_PIXELS = 5
#: The question about replacing files names at most this many.
LISTED_FILES = 5


class MeasureRidges(Tool):
    """Measures the branches, or the whole fibres, of a mask."""

    def __init__(self, napari_viewer: Viewer) -> None:
        self.automatic = widgets.CheckBox(text="remove spurs by width", value=True)
        self.shortest = Length(
            "shortest spur", 10, "Shorter side branches are removed."
        )
        self.max_gap = Length("longest gap", 0, "Ends are joined across shorter gaps.")
        self.filaments = widgets.CheckBox(text="follow fibres through crossings")
        controls = [self.automatic, self.shortest, self.max_gap, self.filaments]
        super().__init__(napari_viewer, controls, (Labels, Image), ("intensity", Image))
        self.branches = pandas.DataFrame()
        self.networks: dict[Shape, RidgeNetwork] = {}
        self.lines: Vectors | None = None
        self.summary = widgets.Label()
        self.table = BranchTable()
        self.table.chosen.connect(self._highlight)
        self.save_button = widgets.PushButton(
            text="Save as CSV, SWC or GeoJSON", enabled=False
        )
        self.save_button.changed.connect(self.save)
        # At full width, with no label.
        for part in self.summary.native, self.table, self.save_button.native:
            self.native.layout().addWidget(part)

    def refresh(self) -> None:
        super().refresh()
        self.shortest.visible = not self.automatic.value

    def prepare(self, stack: LayerStack) -> tuple[Operation, Delivery]:
        shortest = None if self.automatic.value else self.shortest.value
        max_gap, whole = self.max_gap.value, self.filaments.value

        def measure(mask: Array, intensity: Array | None) -> RidgeNetwork:
            mask = check_array(mask, "binary")
            network = measure_array(mask, stack.spacing, shortest, intensity, max_gap)
            return _without_image(network.filaments() if whole else network)

        return measure, partial(self._show, stack, "fibres" if whole else "branches")

    def save(self) -> None:
        """Ask for a file, and write the table or the centre lines to it.

        SWC and GeoJSON hold one image, so each of a stack gets a numbered file.
        """
        name, chosen = QFileDialog.getSaveFileName(
            self.native, "Save the branches", "branches", ";;".join(FORMATS.values())
        )
        if not name:
            return
        path = Path(name)
        if (suffix := path.suffix.lower()) not in FORMATS:
            suffix = next(
                (s for s, shown in FORMATS.items() if shown == chosen), ".csv"
            )
            path = path.with_name(path.name + suffix)
        files = {
            path.with_stem("_".join([path.stem, *map(str, index)])): index
            for index in ([()] if suffix == ".csv" else self.networks)
        }
        # The dialog has asked only about the name that it returned.
        taken = [file for file in files if file != Path(name) and file.exists()]
        if taken and not self._may_replace(taken):
            return
        for file, index in files.items():
            if suffix == ".csv":
                write(file, self.branches.to_csv(index=False, lineterminator="\n"))
            elif suffix == ".swc":
                self.networks[index].to_swc(file)
            else:
                write(file, json.dumps(self.networks[index].__geo_interface__))

    def select_at(self, position: Any) -> None:
        """Select the row of the branch at a place in the world, if there is one."""
        assert self.lines is not None
        place = self.lines.world_to_data(position)
        offsets = self.lines.data[:, 0] - place
        first = len(position) - self.lines.ndim
        shown = [axis - first for axis in self.viewer.dims.displayed]
        here = abs(np.delete(offsets, shown, axis=1)).max(axis=1, initial=0) <= 0.5
        if len(shown) == 3:  # any depth along the line of sight will do
            ahead = np.array(position, float)
            ahead[list(self.viewer.dims.displayed)] += self.viewer.camera.view_direction
            sight = (self.lines.world_to_data(ahead) - place)[shown]
            sight /= np.linalg.norm(sight)
            offsets[:, shown] -= np.outer(offsets[:, shown] @ sight, sight)
        distances = np.where(here, np.linalg.norm(offsets[:, shown], axis=1), np.inf)
        nearest = self.lines.features.iloc[distances.argmin()]
        if distances.min() <= nearest["width"] / self._pixel + CLICK_PIXELS:
            self.table.choose(int(nearest["row"]))
        else:
            self.table.clearSelection()

    def _may_replace(self, files: list[Path]) -> bool:
        names = ", ".join(file.name for file in files[:LISTED_FILES])
        if len(files) > LISTED_FILES:
            names += f" and {len(files) - LISTED_FILES} more"
        question = f"{files[0].parent} already holds {names}. Replace?"
        yes, no = QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.No
        answer = QMessageBox.question(self.native, "Save", question, yes | no, no)
        return bool(answer == yes)

    def _show(self, stack: LayerStack, kind: str, results: list[RidgeNetwork]) -> None:
        self.lines, self.networks = (
            None,
            dict(zip(stack.indices(), results, strict=True)),
        )
        tables, vectors, widths = [], [], []
        for index, network in self.networks.items():
            place: dict[str, Any] = {f"axis_{axis}": i for axis, i in enumerate(index)}
            tables.append(pandas.DataFrame(place | network.branches))
            steps, sizes = steps_and_widths(network)
            steps = np.dstack(
                [np.broadcast_to(index, (len(steps), 2, len(index))), steps]
            )
            vectors.append(np.stack([steps[:, 0], steps[:, 1] - steps[:, 0]], axis=1))
            widths.append(sizes)
        self.branches = pandas.concat(tables, ignore_index=True)
        self.table.fill(self.branches)
        self.save_button.enabled = True
        self.summary.value = _summarise(results, kind)
        self._pixel = min(stack.spacing)
        if stack.unit:
            self.summary.value += f"\nlengths and widths are in {stack.unit}"
        if not len(self.branches):
            show_info(f"The layer {stack.name!r} holds no ridge.")
            return
        counts = [len(path) - 1 for network in results for path in network.paths]
        features = {
            "width": np.concatenate(widths),
            "row": np.repeat(self.branches.index, counts),
        }
        low, high = features["width"].min(), features["width"].max()
        self.summary.value += f"\nwidths {low:.3g} (purple) to {high:.3g} (yellow)"
        self.lines = self.viewer.add_vectors(
            np.concatenate(vectors),
            name=f"{stack.name} centre lines",
            features=features,
            edge_color="width",
            edge_colormap="viridis",
            edge_width=3 if stack.ndim == 2 else 1.5,
            vector_style="line",
            opacity=1,
            **stack.placement,
        )
        self._colours = self.lines.edge_color.copy()
        self.lines.mouse_drag_callbacks.append(self._click)

    def _click(self, layer: Vectors, event: Any) -> Iterator[None]:
        """Select on a click, and leave a drag to move the view."""
        position = event.position
        yield
        if event.type != "mouse_move" and self.lines == layer:  # it may be a proxy
            self.select_at(position)

    def _highlight(self, rows: list[int]) -> None:
        if self.lines is not None and self.lines in self.viewer.layers:
            chosen = self.lines.features["row"].isin(rows).to_numpy()
            self.lines.edge_color = np.where(
                chosen[:, None], (1, 0, 1, 1), self._colours
            )


def _without_image(network: RidgeNetwork) -> RidgeNetwork:
    """Drop the skeleton's 8 bytes a pixel, which a long stack could not afford."""
    vars(network)["skeleton"] = np.broadcast_to(0.0, network.skeleton.shape)
    return network


def _summarise(networks: list[RidgeNetwork], kind: str) -> str:
    rows = pandas.DataFrame([network.summary() for network in networks])
    total = rows.sum()
    width = (rows["mean_width"] * rows["total_length"]).sum() / (
        total["total_length"] or 1
    )
    counts = (
        f"{total[name]:.0f} {name}"
        for name in ("junctions", "endpoints", "networks", "loops")
    )
    return (
        f"{total['branches']:.0f} {kind}, total length {total['total_length']:.5g}\n"
        f"mean width {width:.3g}, length density {rows['length_density'].mean():.3g}\n"
    ) + ", ".join(counts)
