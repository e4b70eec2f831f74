"""The widget for `fit_ridges`: paint, fit, look at the mask, and paint again."""

from functools import partial
from typing import Any

import numpy as np
from magicgui import widgets
from napari import Viewer
from napari.layers import Labels
from napari.utils.colormaps import DirectLabelColormap
from qtpy.QtWidgets import QFileDialog

from .._core.checks import Array
from .._segmentation.arguments import reads_channels
from .._segmentation.model import RidgeModel
from .._segmentation.segment import segment_ridges
from .._teaching.examples import BACKGROUND, RIDGE
from .._teaching.fit import fit_ridges
from .models import FILES, ModelChoice, offer
from .stacks import AS_IT_IS, LayerStack
from .tool import Tool

STROKE_COLOURS = {RIDGE: "yellow", BACKGROUND: "deepskyblue", None: "transparent"}
MASK_COLOURS = {1: "magenta", None: "transparent"}
#: The diameter of the brush, in pixels. A ridge's stroke must stay inside the ridge.
BRUSH = 3


class TeachRidges(Tool):
    """Fits a model to the strokes on a layer, and shows its mask."""

    def __init__(self, napari_viewer: Viewer) -> None:
        self.fitted: RidgeModel | None = None
        self.mask_layer: Any = None
        self.strokes = widgets.ComboBox(label="strokes", nullable=True)
        self.start_from = ModelChoice("start from")
        self.save_button = widgets.PushButton(text="Save model")
        self.brushes = {
            RIDGE: widgets.PushButton(text="Paint ridge"),
            BACKGROUND: widgets.PushButton(text="Paint background"),
        }
        controls = [self.start_from, self.strokes, *self.brushes.values()]
        super().__init__(napari_viewer, controls)
        self.strokes.choices = partial(self._layers, (Labels,))
        self.run_button.text = "Fit"
        self.append(self.save_button)
        self.save_button.changed.connect(self.save)
        for value, button in self.brushes.items():
            button.changed.connect(lambda _=None, value=value: self.paint(value))

    def refresh(self) -> None:
        super().refresh()
        self.run_button.enabled &= self.strokes.value is not None
        self.save_button.enabled = self.fitted is not None
        for button in self.brushes.values():
            button.enabled = self.layer.value is not None

    def reads_colours(self) -> bool:
        model = self.start_from.model
        return model is None or model._settings.lesson is None or reads_channels(model)

    def paint(self, value: int) -> None:
        """Take up the brush for ridge or background; add a layer if there is none."""
        if self.strokes.value is None:
            stack = self.stack(self.layer.value)
            self.strokes.value = self._add_labels(
                stack, "strokes", np.zeros(stack.shape, np.uint8), STROKE_COLOURS
            )
            self.strokes.value.brush_size = BRUSH
        strokes = self.viewer.layers.selection.active = self.strokes.value
        strokes.selected_label, strokes.mode = value, "paint"

    def run(self) -> None:
        """Fit to the images that have strokes, and then mark all of them."""
        layer = self.layer.value
        stack, within = self.inputs()
        strokes = LayerStack.of(self.strokes.value, stack.ndim, AS_IT_IS)
        if strokes.shape != stack.shape:
            raise ValueError(
                f"The layer {strokes.name!r} has shape {strokes.shape}, which does not "
                f"fit {stack.name!r}, of shape {stack.shape}. Choose no strokes, and "
                "paint new ones."
            )
        # These are copies, since the user may paint on.
        painted = {i: strokes[i].copy() for i in stack.indices() if strokes[i].any()}
        for value in self.brushes:
            if not any((each == value).any() for each in painted.values()):
                raise ValueError("Paint some ridge and some background first.")
        start = self.start_from.model
        options: dict[str, Any] = {
            "spacing": stack.known_spacing,
            "channel_axis": -1 if layer.rgb and self.reads_colours() else (),
        }

        def work() -> tuple[RidgeModel, list[Array]]:
            masks = dict(zip(stack.indices(), stack.beside(within), strict=True))
            model = fit_ridges(
                [stack[index] for index in painted],
                list(painted.values()),
                mask=[masks[index] for index in painted],
                model=start,
                **options,
            )

            def mark(image: Array, mask: Array | None) -> Array:
                return segment_ridges(image, mask=mask, model=model, **options)

            return model, self.each(mark, stack, within)

        self.start(work, partial(self._show, stack), len(stack.indices()))

    def save(self) -> None:
        """Ask for a file, and write the last fitted model to it."""
        dialog = QFileDialog(self.native, "Save the model", "model.npz", FILES)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("npz")  # before it asks whether to replace a file
        if dialog.exec() and self.fitted is not None:
            self.fitted.save(dialog.selectedFiles()[0])

    def _show(self, stack: LayerStack, result: tuple[RidgeModel, list[Array]]) -> None:
        self.fitted, masks = result
        offer(f"fitted to {stack.name}", self.fitted)
        layers, active = self.viewer.layers, self.viewer.layers.selection.active
        pixels, last = np.reshape(masks, stack.shape), self.mask_layer
        if (
            last in layers
            and last.metadata == {"image": stack.name}
            and last.data.shape == stack.shape
        ):
            last.data = pixels
            return
        self.mask_layer = self._add_labels(stack, "taught mask", pixels, MASK_COLOURS)
        self.mask_layer.metadata, self.mask_layer.opacity = {"image": stack.name}, 0.5
        if self.strokes.value is not None:  # they stay on top, ready for the brush
            layers.move(len(layers) - 1, layers.index(self.strokes.value))
        layers.selection.active = active

    def _add_labels(
        self, stack: LayerStack, name: str, pixels: Array, colours: dict[Any, str]
    ) -> Labels:
        return self.viewer.add_labels(
            pixels,
            name=f"{stack.name} {name}",
            colormap=DirectLabelColormap(color_dict=colours),
            **stack.placement,
        )
