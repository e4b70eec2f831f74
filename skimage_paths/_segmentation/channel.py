"""Apply a checked operator of this layer to an image, or to a chunk of one."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import DTypeLike

from .._core.checks import Array, Shape, warn
from .._grid.boxes import Box, Patch
from .._grid.lattice import Lattice
from .._grid.ridge_checks import check_values
from .._ridges.local import as_volume
from .grid import PixelGrid
from .model import RidgeModel

#: Values are unlike a model's examples if they are this many times smaller, or span
#: this many times more.
UNLIKE = 10


class Operator(Protocol):
    """`RidgeProbability` or `RidgeMask`."""

    @property
    def space(self) -> Lattice: ...

    @property
    def grid(self) -> PixelGrid | None: ...

    @property
    def model(self) -> RidgeModel: ...

    def reach(self) -> Shape: ...

    def __call__(
        self, channels: Sequence[Patch], mask: Patch | None, box: Box
    ) -> Array: ...


def halos(operator: Operator) -> list[int]:
    """Return the halo that a chunk needs along each of a channel's axes."""
    space = operator.space
    reaches = [] if operator.grid is None else [operator.reach()[-space.ndim :]]
    return space.halos(reaches)


def apply(
    operator: Operator,
    dtype: DTypeLike,
    channels: Sequence[Array],
    mask: Array | None,
    origin: Shape | None = None,
    core: tuple[slice, ...] | None = None,
) -> Array:
    """Return the result in the `core` of `channels`, which start at `origin`."""
    space, values = operator.space, channels[0]
    origin = origin or (0,) * values.ndim
    core = core or tuple(slice(0, side) for side in values.shape)
    shape = values[core].shape
    if operator.grid is None or 0 in shape:
        check_values(values, mask, relative=False)
        return np.zeros(shape, dtype)

    def corner(starts: Shape) -> Shape:
        return (0, *(int(starts[axis]) for axis in space.axes))[-3:]

    def patch(array: Array) -> Patch:
        volume = as_volume(space.squeeze(array))
        return Patch(Box.of(volume.shape, corner(origin)), volume)

    first = tuple(at + part.start for at, part in zip(origin, core, strict=True))
    box = Box.of(patch(values[core]).box.shape, corner(first))
    patches = [patch(each) for each in channels]
    result = operator(patches, None if mask is None else patch(mask), box)
    _warn_if_unlike(operator.model, channels, mask)
    return result.reshape(shape)


def value_ranges(channels: Sequence[Array], mask: Array | None) -> Array:
    """Return the least and the greatest value of each channel; infinite if none."""
    where = True if mask is None else mask
    return np.array(
        [
            [
                extreme.reduce(each, None, float, initial=start, where=where)
                for extreme, start in ((np.minimum, np.inf), (np.maximum, -np.inf))
            ]
            for each in channels
        ]
    )


def _warn_if_unlike(
    model: RidgeModel, channels: Sequence[Array], mask: Array | None
) -> None:
    """Warn if the values lie far from those that a model was fitted to."""
    if (lesson := model._settings.lesson) is None or not (mask is None or mask.any()):
        return
    (least, most), (low, high) = (
        (float(np.min(ranges)), float(np.max(ranges)))
        for ranges in (value_ranges(channels, mask), lesson.ranges)
    )
    span = high - low
    shrunk = 0 < UNLIKE * max(-least, most) < lesson.magnitude
    if shrunk or most - least > UNLIKE * span or max(least - high, low - most) > span:
        warn(
            f"`image` has values from {least:g} to {most:g}, but `model` was fitted to "
            f"values from {low:g} to {high:g}, and it reads brightness. Scale the "
            "image as its examples were."
        )
