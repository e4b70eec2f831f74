"""A layer as a stack of images, which another thread may read one at a time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from napari.layers import Image, Labels
from skimage.color import rgb2gray

from .._core.checks import Array, Shape
from .._core.limits import require_memory

CHANNELS = ("red", "green", "blue", "luminance")
#: In place of a channel: all three colours, or the values of labels.
AS_IT_IS = "all"


@dataclass(frozen=True)
class LayerStack:
    """The last `ndim` axes of a layer make an image, and the others count images."""

    name: str
    data: Any  # it may be lazy, and too large to load whole
    shape: Shape
    ndim: int
    convert: Callable[[Array], Array]
    #: The arguments that put a new layer just where this one is.
    placement: dict[str, Any]
    #: For each axis of an image, the move in the world from one pixel to the next.
    steps: Array
    #: The unit of `steps`, or nothing for pixels; None if the axes have no common one.
    unit: str | None

    @classmethod
    def of(cls, layer: Image | Labels, ndim: int, channel: str) -> "LayerStack":
        """Take the finest level of a layer: `channel` of RGB, and labels as a mask."""
        data = layer.data[0] if layer.multiscale else layer.data

        def convert(pixels: Array) -> Array:
            if channel == AS_IT_IS:
                return pixels[..., :3] if is_rgb else pixels
            if is_labels:
                return pixels != 0
            if not is_rgb:
                return pixels
            if channel == "luminance":
                return rgb2gray(pixels[..., :3])
            return pixels[..., CHANNELS.index(channel)]

        is_labels, is_rgb = isinstance(layer, Labels), getattr(layer, "rgb", False)
        names = ("scale", "translate", "rotate", "shear", "units", "axis_labels")
        placement = {name: getattr(layer, name) for name in names}
        placement["affine"] = layer.affine.affine_matrix
        shape = tuple(data.shape[: layer.ndim])
        ndim = min(ndim, len(shape))
        return cls(
            layer.name, data, shape, ndim, convert, placement, *_steps(layer, ndim)
        )

    @property
    def spacing(self) -> tuple[float, ...]:
        """The size of a pixel of one image, however the layer is turned or flipped."""
        # Rounding keeps a turn from making equal sides unequal.
        return tuple(float(f"{s:.12g}") for s in np.linalg.norm(self.steps, axis=1))

    @property
    def known_spacing(self) -> tuple[float, ...] | None:
        """The `spacing`, or None if the layer has neither a scale nor a unit."""
        return self.spacing if self.unit or set(self.spacing) != {1} else None

    def doubt(self) -> str | None:
        """Say why `spacing` does not give true lengths, if it does not."""
        if self.unit is None:
            return (
                f"The axes of {self.name!r} have units that cannot be converted, so "
                "lengths mix them. If one axis is time, treat it as a stack of images."
            )
        directions = self.steps / np.array(self.spacing)[:, None]
        if not np.allclose(directions @ directions.T, np.eye(self.ndim), atol=1e-3):
            return (
                f"The layer {self.name!r} is sheared, so lengths are true only along "
                "its axes. Resample it on a square grid first."
            )
        return None

    @property
    def too_large(self) -> str:
        """What to lower if the layer, or its result, does not fit in memory."""
        return (
            f"the size of the layer {self.name!r}: crop it, take a coarser level, or "
            "use `skimage_paths.dask`"
        )

    def indices(self) -> list[Shape]:
        """Return the position of each image."""
        return list(np.ndindex(self.shape[: -self.ndim]))

    def __getitem__(self, index: Shape) -> Array:
        if not isinstance(self.data, np.ndarray):
            pixels = math.prod(self.data.shape[len(index) :])
            require_memory(pixels * self.data.dtype.itemsize, self.too_large)
        return self.convert(np.asanyarray(self.data[index] if index else self.data))

    def beside(self, other: "LayerStack | None") -> Iterator[Array | None]:
        """Yield the part of `other` that lies on each image; it may lack first axes."""
        if other is not None and other.shape != self.shape[-len(other.shape) :]:
            raise ValueError(
                f"The layer {other.name!r} has shape {other.shape}, which does not fit "
                f"{self.name!r}, of shape {self.shape}."
            )
        for index in self.indices():
            if other is None:
                yield None
            else:
                part = other[index[len(self.shape) - len(other.shape) :]]
                yield np.broadcast_to(part, self.shape[-self.ndim :])


def _steps(layer: Image | Labels, ndim: int) -> tuple[Array, str | None]:
    """Return the `steps` and the `unit` of a stack, from the transforms of a layer."""
    corner = np.array(layer.data_to_world(np.zeros(layer.ndim)))
    steps = np.array([layer.data_to_world(row) for row in np.eye(layer.ndim)]) - corner
    steps, unit = steps[-ndim:], layer.units[-1]
    if not np.allclose(np.abs(steps).max(axis=0)[:-ndim], 0):
        ndim = layer.ndim  # the image is tilted out of its own axes
    if not all(unit.is_compatible_with(other) for other in layer.units[-ndim:]):
        return steps, None
    steps[:, -ndim:] *= [(1 * other).m_as(unit) for other in layer.units[-ndim:]]
    return steps, "" if str(unit) == "pixel" else f"{unit:~}"
