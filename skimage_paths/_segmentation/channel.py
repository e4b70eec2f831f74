"""Apply a checked operator of this layer to one channel, or to a chunk of one."""

from typing import Protocol

import numpy as np
from numpy.typing import DTypeLike

from .._core.checks import Array, Shape
from .._ridges.local import as_volume
from .._ridges.ridge_filter import ImageAxes, check_values
from .boxes import Box, Patch
from .grid import PixelGrid


class Operator(Protocol):
    """`RidgeProbability` or `RidgeMask`."""

    @property
    def space(self) -> ImageAxes: ...

    @property
    def grid(self) -> PixelGrid | None: ...

    def reach(self) -> Shape: ...

    def __call__(self, values: Patch, mask: Patch | None, box: Box) -> Array: ...


def halos(operator: Operator, ndim: int) -> list[int]:
    """Return the halo that a chunk needs along each of a channel's `ndim` axes."""
    space = operator.space
    reaches = [] if operator.grid is None else [operator.reach()[-len(space.axes) :]]
    return space.halos(reaches, ndim)


def apply(
    operator: Operator,
    dtype: DTypeLike,
    values: Array,
    mask: Array | None,
    origin: Shape | None = None,
    core: tuple[slice, ...] | None = None,
) -> Array:
    """Return the result in the `core` of `values`, which start at `origin`."""
    space = operator.space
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
    return operator(patch(values), None if mask is None else patch(mask), box).reshape(
        shape
    )
