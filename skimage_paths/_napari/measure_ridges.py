"""The widget for `measure_ridges`: centre lines in the viewer, and their table."""

from functools import partial
from typing import Any

import numpy as np
import pandas
from magicgui import widgets
from napari import Viewer
from napari.layers import Image, Labels
from napari.utils.notifications import show_info
from qtpy.QtWidgets import QFileDialog

from .._core.checks import Array
from .._networks.measure import measure_ridges
from .._networks.network import steps_and_widths
from .stacks import Stack
from .tool import Delivery, Length, Operation, Tool

#: A table, the steps of the centre lines, and the width at each step.
Measured = tuple[dict[str, Array], Array, Array]


class MeasureRidges(Tool):
    """Measures the branches of a mask."""

    def __init__(self, napari_viewer: Viewer) -> None:
        self.automatic = widgets.CheckBox(text="remove spurs by width", value=True)
        self.shortest = Length(
            "shortest spur", 10, "Shorter side branches are removed."
        )
        controls = [self.automatic, self.shortest]
        super().__init__(napari_viewer, controls, (Labels, Image), ("intensity", Image))
        self.branches = pandas.DataFrame()
        self.summary = widgets.Label()
        self.table = widgets.Table()
        self.table.read_only = True
        self.save_button = widgets.PushButton(text="Save as CSV", enabled=False)
        self.save_button.changed.connect(self.save)
        results = [self.summary, self.table, self.save_button]
        self.results = widgets.Container(widgets=results, labels=False)
        self.results.margins = 0, 0, 0, 0
        self.native.layout().addWidget(self.results.native)  # full width, with no label

    def refresh(self) -> None:
        super().refresh()
        self.shortest.visible = not self.automatic.value

    def prepare(self, stack: Stack) -> tuple[Operation, Delivery]:
        shortest = None if self.automatic.value else self.shortest.value

        def measure(mask: Array, intensity: Array | None) -> Measured:
            network = measure_ridges(
                mask,
                spacing=stack.spacing,
                min_branch_length=shortest,
                intensity_image=intensity,
            )
            return network.branches, *steps_and_widths(network)

        return measure, partial(self._show, stack)

    def save(self) -> None:
        """Ask for a file, and write the table to it in full precision."""
        path, _ = QFileDialog.getSaveFileName(
            self.native, "Save the branches", "branches.csv", "CSV (*.csv)"
        )
        if path:
            self.branches.to_csv(path, index=False)

    def _show(self, stack: Stack, results: list[Measured]) -> None:
        tables, vectors = [], []
        for index, (table, steps, _) in zip(stack.indices(), results, strict=True):
            place: dict[str, Any] = {f"axis_{axis}": i for axis, i in enumerate(index)}
            tables.append(pandas.DataFrame(place | table))
            steps = np.dstack(
                [np.broadcast_to(index, (len(steps), 2, len(index))), steps]
            )
            vectors.append(np.stack([steps[:, 0], steps[:, 1] - steps[:, 0]], axis=1))
        self.branches = pandas.concat(tables, ignore_index=True)
        self.table.value = self.branches.to_dict("list")
        self.save_button.enabled = True
        total = self.branches["length"].sum()
        self.summary.value = f"{len(self.branches)} branches, total length {total:.5g}"

        widths = np.concatenate([result[2] for result in results])
        if not len(widths):
            show_info(f"The layer {stack.name!r} holds no ridge.")
            return
        self.summary.value += (
            f"\nwidths {widths.min():.3g} (purple) to {widths.max():.3g} (yellow)"
        )
        self.viewer.add_vectors(
            np.concatenate(vectors),
            name=f"{stack.name} centre lines",
            features={"width": widths},
            edge_color="width",
            edge_colormap="viridis",
            edge_width=3 if stack.ndim == 2 else 1.5,
            vector_style="line",
            opacity=1,
            **stack.placement,
        )
