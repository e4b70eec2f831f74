"""What the widgets share: the choice of a layer, and a run that can be cancelled."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from magicgui import widgets
from napari import Viewer
from napari.layers import Image, Labels
from napari.qt.threading import create_worker
from napari.utils.notifications import show_warning
from superqt import ensure_main_thread

from .._core.checks import Array
from .._core.limits import require_memory
from .._kernels.cancellation import raise_if_cancelled
from .stacks import AS_IT_IS, CHANNELS, LayerStack
from .worker import CancellableWorker

#: Takes an image and the part of the second layer on it, if there is one.
Operation = Callable[[Array, Array | None], Any]
#: Takes the results of all images of a stack, back on the GUI thread.
Delivery = Callable[[list[Any]], None]


class Length(widgets.FloatSpinBox):
    """A length in the units of the layer."""

    value: float

    def __init__(self, label: str, pixels: float, tooltip: str) -> None:
        super().__init__(value=pixels, label=label, tooltip=tooltip, min=0, max=1e12)
        self._pixel = 1.0

    def follow(self, stack: LayerStack) -> None:
        """Stay the same number of pixels long when their size or its unit changes."""
        pixel = min(stack.spacing)
        self.native.setSuffix(f" {stack.unit}" if stack.unit else "")
        value, self._pixel = self.value * pixel / self._pixel, pixel
        self.native.setDecimals(max(2, 2 - math.floor(math.log10(pixel))))
        self.native.setSingleStep(pixel)
        self.value = value


class Tool(widgets.Container):
    """Applies an operation to each image of a layer, off the GUI thread.

    A subclass passes its own `controls`, and says what they mean in `prepare`.
    """

    def __init__(
        self,
        viewer: Viewer,
        controls: Sequence[widgets.Widget],
        kinds: tuple[Any, ...] = (Image,),
        second: tuple[str, Any] = ("only within", Labels),
    ) -> None:
        self.viewer, self.worker = viewer, None
        self.layer = widgets.ComboBox(
            label="layer", choices=partial(self._layers, kinds)
        )
        self.channel = widgets.ComboBox(
            label="channel", choices=CHANNELS, value="green"
        )
        self.dimensions = widgets.ComboBox(
            label="treat as", choices=[("3-D volume", 3), ("stack of 2-D images", 2)]
        )
        self.second = widgets.ComboBox(
            label=second[0], choices=partial(self._layers, second[1:]), nullable=True
        )
        self.run_button = widgets.PushButton(text="Run")
        self.cancel_button = widgets.PushButton(text="Cancel")
        self.progress = widgets.ProgressBar(label="working")
        inputs = [self.layer, self.second, self.channel, self.dimensions, *controls]
        super().__init__(
            widgets=[*inputs, self.run_button, self.progress, self.cancel_button]
        )
        for control in inputs:
            if not isinstance(control, widgets.FloatSpinBox):
                control.changed.connect(self.refresh)
        self.run_button.changed.connect(self.run)
        self.cancel_button.changed.connect(self.cancel)
        self.native.destroyed.connect(lambda: self.cancel())
        self.refresh()

    def prepare(self, stack: LayerStack) -> tuple[Operation, Delivery]:
        """Read the controls, which only the GUI thread may do."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Show just the controls that apply."""
        layer, busy = self.layer.value, self.worker is not None
        chosen = (layer, self.second.value)
        coloured = any(getattr(each, "rgb", False) for each in chosen)
        self.channel.visible = coloured and not self.reads_colours()
        self.dimensions.visible = layer is not None and layer.ndim > 2
        self.run_button.enabled = layer is not None and not busy
        self.progress.visible = self.cancel_button.visible = busy
        if layer is not None:
            for control in self:
                if isinstance(control, Length):
                    control.follow(self.stack(layer))

    def reads_colours(self) -> bool:
        """Say whether an RGB layer is read whole, and not by one channel."""
        return False

    def run(self) -> None:
        """Start the work. Its errors and warnings become notifications."""
        stack, second = self.inputs()
        operation, deliver = self.prepare(stack)
        work = partial(self.each, operation, stack, second)
        self.start(work, deliver, len(stack.indices()))

    def inputs(self) -> tuple[LayerStack, LayerStack | None]:
        """Read the chosen layers, and warn if their lengths are not true."""
        stack, other = self.stack(self.layer.value), self.second.value
        if doubt := stack.doubt():
            show_warning(doubt)
        return stack, None if other is None else self.stack(other)

    def each(
        self, operation: Operation, stack: LayerStack, second: LayerStack | None
    ) -> list[Any]:
        """Return the result for each image, and count them on the bar."""
        indices, results = stack.indices(), []
        for index, beside in zip(indices, stack.beside(second), strict=True):
            raise_if_cancelled()
            results.append(operation(stack[index], beside))
            if len(results) == 1 < len(indices):
                # All results are kept, and then copied into one layer.
                each = getattr(results[0], "nbytes", 0)
                require_memory(2 * each * len(indices), stack.too_large)
            if len(indices) > 1:
                ensure_main_thread(self.progress.increment)(1)
        return results

    def start(
        self, work: Callable[[], Any], deliver: Callable[[Any], None], count: int
    ) -> None:
        """Do `work` off the GUI thread, with a bar for `count` images."""
        # A bar without a range shows only that the work goes on.
        self.progress.range = 0, count if count > 1 else 0
        self.progress.value = 0
        self.worker = worker = create_worker(
            lambda: work(), _worker_class=CancellableWorker, _ignore_errors=True
        )
        worker.returned.connect(deliver)
        worker.finished.connect(self._finish)
        self.refresh()
        worker.start()

    def cancel(self) -> None:
        """Stop the work, and add no layer."""
        if self.worker is not None:
            self.worker.quit()

    def add_layer(self, stack: LayerStack, name: str, results: list[Array]) -> None:
        """Show an image for each one of `stack`; bool ones become labels."""
        pixels = np.reshape(results if len(results) > 1 else results[0], stack.shape)
        add_image = partial(self.viewer.add_image, rgb=False)
        add = self.viewer.add_labels if pixels.dtype == bool else add_image
        add(pixels, name=f"{stack.name} {name}", **stack.placement)

    def _finish(self) -> None:
        self.worker = None
        self.refresh()

    def stack(self, layer: Image | Labels) -> LayerStack:
        """Read a layer as the controls say."""
        whole = isinstance(layer, Image) and self.reads_colours()
        channel = AS_IT_IS if whole else self.channel.value
        return LayerStack.of(layer, self.dimensions.value, channel)

    def _layers(self, kinds: tuple[Any, ...], _: object) -> list[tuple[str, Any]]:
        layers = self.viewer.layers
        return [
            (each.name, each) for k in kinds for each in layers if isinstance(each, k)
        ]
