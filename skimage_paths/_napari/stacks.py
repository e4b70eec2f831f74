"""A layer as a stack of grey images, which another thread may read one at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from napari.layers import Image, Labels
from skimage.color import rgb2gray

from .._core.checks import Array, Shape

CHANNELS = ("red", "green", "blue", "luminance")


@dataclass(frozen=True)
class Stack:
    """The last `ndim` axes of a layer make an image, and the others count images."""

    name: str
    data: Any  # it may be lazy, and too large to load whole
    shape: Shape
    ndim: int
    to_grey: Callable[[Array], Array]
    #: The arguments that put a new layer just where this one is.
    placement: dict[str, Any]

    @classmethod
    def of(cls, layer: Image | Labels, ndim: int, channel: str) -> "Stack":
        """Take the finest level of a layer: `channel` of RGB, and labels as a mask."""
        data = layer.data[0] if layer.multiscale else layer.data

        def to_grey(pixels: Array) -> Array:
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
        return cls(layer.name, data, shape, min(ndim, len(shape)), to_grey, placement)

    @property
    def spacing(self) -> tuple[float, ...]:
        """The size of a pixel of one image. A negative scale only flips the view."""
        return tuple(np.abs(self.placement["scale"][-self.ndim :]).tolist())

    def indices(self) -> list[Shape]:
        """Return the position of each image."""
        return list(np.ndindex(self.shape[: -self.ndim]))

    def __getitem__(self, index: Shape) -> Array:
        return self.to_grey(np.asanyarray(self.data[index] if index else self.data))

    def beside(self, other: "Stack | None") -> Iterator[Array | None]:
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
