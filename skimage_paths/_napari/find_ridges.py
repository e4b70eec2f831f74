"""The widget for `path_ridges` and `segment_ridges`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from magicgui import widgets
from napari import Viewer

from .._ridges.path_ridges import path_ridges
from .._segmentation.segment import segment_ridges
from .stacks import LayerStack
from .tool import Delivery, Length, Operation, Tool


class FindRidges(Tool):
    """Finds vessels, cracks and fibres, as a mask or as a map of their contrast."""

    def __init__(self, napari_viewer: Viewer) -> None:
        self.output = widgets.ComboBox(label="result", choices=["mask", "map"])
        self.polarity = widgets.ComboBox(label="ridges are", choices=["dark", "bright"])
        self.automatic = widgets.CheckBox(text="automatic length and width", value=True)
        self.length = Length("length", 40, "How far a ridge runs without a break.")
        self.ridge_width = Length("width", 5, "The full width of a ridge.")
        self.sensitivity = widgets.FloatSpinBox(
            label="sensitivity",
            value=1,
            min=0.05,
            step=0.05,
            tooltip="A higher one adds fainter ridges.",
        )
        self.relative = widgets.CheckBox(
            text="relative contrast", tooltip="For uneven lighting."
        )
        self.sheets = widgets.CheckBox(text="sheets, not tubes")
        sizes = [self.automatic, self.length, self.ridge_width]
        options = [self.sensitivity, self.relative, self.sheets]
        super().__init__(napari_viewer, [self.output, self.polarity, *sizes, *options])

    def refresh(self) -> None:
        super().refresh()
        is_mask, layer = self.output.value == "mask", self.layer.value
        self.automatic.visible = self.sensitivity.visible = is_mask
        self.relative.visible = not is_mask
        chosen = is_mask and self.automatic.value
        self.length.visible = self.ridge_width.visible = not chosen
        self.sheets.visible = layer is not None and self.stack(layer).ndim == 3

    def prepare(self, stack: LayerStack) -> tuple[Operation, Delivery]:
        sizes: list[Any] = [self.length.value, self.ridge_width.value]
        find: Callable[..., Any] = partial(path_ridges, relative=self.relative.value)
        if self.output.value == "mask":
            find = partial(segment_ridges, sensitivity=self.sensitivity.value)
            sizes = [] if self.automatic.value else sizes
        options = {
            "black_ridges": self.polarity.value == "dark",
            "sheets": self.sheets.value and stack.ndim == 3,
            "spacing": stack.spacing,
            "channel_axis": (),
        }
        return (
            lambda image, mask: find(image, *sizes, mask=mask, **options),
            partial(self.add_layer, stack, f"ridge {self.output.value}"),
        )
