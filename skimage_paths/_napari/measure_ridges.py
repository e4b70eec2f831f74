"""The widget for `measure_ridges`: centre lines in the viewer, and their table."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas
from magicgui import widgets
from napari import Viewer
from napari.layers import Image, Labels, Vectors
from napari.utils.notifications import show_info
from qtpy.QtWidgets import QTabWidget

from .._core.arrays import check_array
from .._core.checks import Array, Shape
from .._networks.lines import Table
from .._networks.measure import measure_array
from .._networks.network import RidgeNetwork, steps_and_widths
from .branch_files import save
from .branch_table import BranchTable
from .stacks import AS_IT_IS, LayerStack
from .tool import Delivery, Length, Operation, Tool

#: A click selects a branch within its width plus this many pixels.
CLICK_PIXELS = 5


class MeasureRidges(Tool):
    """Measures the branches, or the whole fibres, of a mask."""

    def __init__(self, napari_viewer: Viewer) -> None:
        self.automatic = widgets.CheckBox(text="remove spurs by width", value=True)
        self.shortest = Length(
            "shortest spur", 10, "Shorter side branches are removed."
        )
        self.max_gap = Length("longest gap", 0, "Ends are joined across shorter gaps.")
        self.filaments = widgets.CheckBox(text="follow fibres through crossings")
        self.viewer, self.table = napari_viewer, BranchTable()
        self.by_region = widgets.ComboBox(
            label="by region", choices=partial(self._layers, (Labels,)), nullable=True
        )
        self.remove_button = widgets.PushButton(text="Remove the selected rows")
        controls = [self.automatic, self.shortest, self.max_gap, self.filaments]
        controls.append(self.by_region)
        super().__init__(napari_viewer, controls, (Labels, Image), ("intensity", Image))
        self.branches, self.regions = pandas.DataFrame(), pandas.DataFrame()
        self.networks: dict[Shape, RidgeNetwork] = {}
        self.lines: Vectors | None = None
        self.summary = widgets.Label()
        self.tabs, self.region_table = QTabWidget(), BranchTable()
        self.tabs.addTab(self.table, "branches")
        self.tabs.addTab(self.region_table, "regions")
        self.tabs.setTabVisible(1, False)
        self.table.chosen.connect(self._highlight)
        self.remove_button.changed.connect(self.remove)
        self.by_region.changed.connect(lambda: self._revise())
        self.save_button = widgets.PushButton(
            text="Save as CSV, SWC or GeoJSON", enabled=False
        )
        self.save_button.changed.connect(self.save)
        # At full width, with no label.
        buttons = self.remove_button.native, self.save_button.native
        for part in self.summary.native, self.tabs, *buttons:
            self.native.layout().addWidget(part)

    def refresh(self) -> None:
        super().refresh()
        self.shortest.visible = not self.automatic.value
        self.by_region.enabled = idle = self.worker is None
        self.remove_button.enabled = idle and bool(self.table.selected())

    def prepare(self, stack: LayerStack) -> tuple[Operation, Delivery]:
        shortest = None if self.automatic.value else self.shortest.value
        max_gap, whole, self._stack = self.max_gap.value, self.filaments.value, stack

        def measure(mask: Array, intensity: Array | None) -> RidgeNetwork:
            mask = check_array(mask, "binary")
            network = measure_array(mask, stack.spacing, shortest, intensity, max_gap)
            return _without_image(network.filaments() if whole else network)

        return measure, partial(self._show, stack, "fibres" if whole else "branches")

    def start(
        self, work: Callable[[], Any], deliver: Callable[[Any], None], count: int
    ) -> None:
        """Do `work`, which gives networks, and describe their regions as well."""
        layer, stack = self.by_region.value, self._stack
        labels = None if layer is None else LayerStack.of(layer, stack.ndim, AS_IT_IS)

        def describe() -> tuple[list[RidgeNetwork], list[Table]]:
            parts = stack.beside(labels)
            pairs = zip(networks := work(), parts, strict=True)
            return networks, [n.regions(part) for n, part in pairs if part is not None]

        super().start(describe, deliver, count)

    def remove(self) -> None:
        """Take the selected branches out of the networks."""
        networks = list(self.networks.values())
        keep = ~self.branches.index.isin(self.table.selected())
        parts = np.split(keep, np.cumsum([len(n.paths) for n in networks])[:-1])

        def select() -> list[RidgeNetwork]:
            return [
                network if part.all() else _without_image(network.select(part))
                for network, part in zip(networks, parts, strict=True)
            ]

        self._revise(select)

    def save(self) -> None:
        """Ask for a file, and write the table that is shown, or the centre lines."""
        shown = self.tabs.currentIndex()
        table = (self.branches, self.regions)[shown]
        save(self.native, self.tabs.tabText(shown), table, self.networks)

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
            ahead[list(self.viewer.dims.displayed)] += (
                self.viewer.scene.camera.view_direction
            )
            sight = (self.lines.world_to_data(ahead) - place)[shown]
            sight /= np.linalg.norm(sight)
            offsets[:, shown] -= np.outer(offsets[:, shown] @ sight, sight)
        distances = np.where(here, np.linalg.norm(offsets[:, shown], axis=1), np.inf)
        nearest = self.lines.features.iloc[distances.argmin()]
        if distances.min() <= nearest["width"] / self._pixel + CLICK_PIXELS:
            self.table.choose(int(nearest["row"]))
        else:
            self.table.clearSelection()

    def _revise(self, work: Callable[[], list[RidgeNetwork]] | None = None) -> None:
        """Show the networks that `work` makes of the present ones, in their place."""
        if self.networks and self.worker is None:
            self._stack, kind = self._shown

            def deliver(results: tuple[list[RidgeNetwork], list[Table]]) -> None:
                if self.lines is not None and self.lines in self.viewer.layers:
                    self.viewer.layers.remove(self.lines)
                self._show(self._stack, kind, results)

            self.start(work or partial(list, self.networks.values()), deliver, 1)

    def _show(
        self,
        stack: LayerStack,
        kind: str,
        found: tuple[list[RidgeNetwork], list[Table]],
    ) -> None:
        (results, regions), self.lines, self._shown = found, None, (stack, kind)
        self.networks = dict(zip(stack.indices(), results, strict=True))
        vectors, widths = [], []
        for index, network in self.networks.items():
            steps, sizes = steps_and_widths(network)
            steps = np.dstack(
                [np.broadcast_to(index, (len(steps), 2, len(index))), steps]
            )
            vectors.append(np.stack([steps[:, 0], steps[:, 1] - steps[:, 0]], axis=1))
            widths.append(sizes)
        self.branches = _stacked(stack, [network.branches for network in results])
        # It would be missing from the images of a stack that lost no branch.
        self.branches = self.branches.drop(columns="source", errors="ignore")
        self.regions = _stacked(stack, regions) if regions else pandas.DataFrame()
        self.region_table.fill(self.regions)
        self.tabs.setTabVisible(1, bool(regions))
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
        self.refresh()
        if self.lines is not None and self.lines in self.viewer.layers:
            chosen = self.lines.features["row"].isin(rows).to_numpy()
            self.lines.edge_color = np.where(
                chosen[:, None], (1, 0, 1, 1), self._colours
            )


def _stacked(stack: LayerStack, tables: list[Table]) -> pandas.DataFrame:
    """Return the tables of all images as one, with their positions in the stack."""
    frames = [
        pandas.DataFrame({f"axis_{axis}": i for axis, i in enumerate(index)} | table)
        for index, table in zip(stack.indices(), tables, strict=True)
    ]
    return pandas.concat(frames, ignore_index=True)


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
