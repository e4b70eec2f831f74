"""The widget for `path_ridges` and `segment_ridges`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from magicgui import widgets
from napari import Viewer

from .._ridges.path_ridges import path_ridges
from .._segmentation.arguments import reads_channels
from .._segmentation.segment import segment_ridges
from .models import ModelChoice
from .stacks import LayerStack
from .tool import Delivery, Length, Operation, Tool


class FindRidges(Tool):
    """Finds vessels, cracks and fibres, as a mask or as a map of their contrast."""

    def __init__(self, napari_viewer: Viewer) -> None:
        self.output = widgets.ComboBox(label="result", choices=["mask", "map"])
        self.choice = ModelChoice("model")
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
        kind = [self.output, self.choice, self.polarity]
        super().__init__(napari_viewer, [*kind, *sizes, *options])

    def reads_colours(self) -> bool:
        return self.output.value == "mask" and reads_channels(self.choice.model)

    def _is_taught(self) -> bool:
        """Say whether a model knows the polarity, the width and the kind of ridge."""
        model = self.choice.model if self.output.value == "mask" else None
        return model is not None and model._settings.lesson is not None

    def refresh(self) -> None:
        super().refresh()
        is_mask, layer = self.output.value == "mask", self.layer.value
        for control in self.choice, self.automatic, self.sensitivity:
            control.visible = is_mask
        self.relative.visible = not is_mask
        self.polarity.visible = untaught = not self._is_taught()
        self.length.visible = by_hand = not (is_mask and self.automatic.value)
        self.ridge_width.visible = by_hand and untaught
        is_volume = layer is not None and self.stack(layer).ndim == 3
        self.sheets.visible = is_volume and untaught

    def prepare(self, stack: LayerStack) -> tuple[Operation, Delivery]:
        sizes: list[Any] = [self.length.value, self.ridge_width.value]
        find: Callable[..., Any] = partial(path_ridges, relative=self.relative.value)
        if self.output.value == "mask":
            model, sensitivity = self.choice.model, self.sensitivity.value
            find = partial(segment_ridges, sensitivity=sensitivity, model=model)
            sizes = [] if self.automatic.value else sizes
        options: dict[str, Any] = {
            "spacing": stack.known_spacing,
            "channel_axis": -1 if self.reads_colours() else (),
        }
        if self._is_taught():
            sizes = sizes[:1]
        else:
            options["black_ridges"] = self.polarity.value == "dark"
            options["sheets"] = self.sheets.value and stack.ndim == 3
        return (
            lambda image, mask: find(image, *sizes, mask=mask, **options),
            partial(self.add_layer, stack, f"ridge {self.output.value}"),
        )
