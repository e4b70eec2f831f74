"""Lay an image out in one line, so that each step of a path is one fixed distance.

Kernels then need neither coordinates nor border tests, in any number of dimensions.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .._core.checks import Array, Shape
from .._kernels.memory import LINE, aligned_zeros, round_up
from .adjacency import Offset, Steps
from .copying import copy


class Orientation(NamedTuple):
    """A transposition, then flips, that make every step point forward in C order."""

    axes: tuple[int, ...]
    signs: tuple[int, ...]

    def view(self, array: Array) -> Array:
        """Return the reoriented view of an array."""
        return array.transpose(self.axes)[_flips(self.signs)]

    def order(self, sides: Shape) -> Shape:
        """Return a number for each axis, such as its side, in the order of the view."""
        return tuple(sides[axis] for axis in self.axes)

    def turn(self, step: Offset) -> Offset:
        """Return a step as it appears in the view."""
        return tuple(step[a] * s for a, s in zip(self.axes, self.signs, strict=True))


@lru_cache(256)
def _flips(signs: tuple[int, ...]) -> tuple[slice, ...]:
    return tuple(slice(None, None, sign) for sign in signs)


@lru_cache(256)
def orient(steps: Steps, first: int = 0) -> Orientation | None:
    """Find an orientation for the steps. Every cone has one, and no cyclic set does.

    The axis `first` leads if no other is better suited.
    """
    free = list(range(len(steps[0])))
    signs: dict[int, int] = {}
    level = list(steps)  # the steps that are 0 on every axis chosen so far
    while level:
        moves = {a: {(s[a] > 0) - (s[a] < 0) for s in level} for a in free}
        one_way = [axis for axis in free if len(moves[axis] - {0}) == 1]
        if not one_way:
            return None
        axis = min(one_way, key=lambda axis: (0 in moves[axis], axis != first))
        signs[axis] = sum(moves[axis])
        free.remove(axis)
        level = [step for step in level if step[axis] == 0]
    return Orientation((*signs, *free), (*signs.values(), *[1] * len(free)))


@lru_cache(256)
def longest_path(shape: Shape, steps: Steps) -> float:
    """Return a bound on the number of pixels of a path; infinite if it can cycle."""
    if not steps:
        return 1
    heading = np.sign(np.sum(steps, axis=0))
    bound = math.inf if orient(steps) is None else math.prod(shape)
    for gauge in (heading, *np.diag(heading)):
        if (progress := int((steps @ gauge).min())) > 0:
            extent = int(np.abs(gauge) @ np.subtract(shape, 1))
            bound = min(bound, extent // progress + 1)
    return bound


def step_fits(step: Offset, shape: Shape) -> bool:
    """Tell whether a step can join two pixels of an image."""
    return all(abs(d) < side for d, side in zip(step, shape, strict=True))


class Layout:
    """Rows end to end, with guard pixels wherever a step could leave the image.

    The pixels lie in ``flat[start:stop]``, mixed with guards. From there every step,
    forward or back, and a further cache line, stay within the ``size`` of ``flat``,
    also from `spare_rows` before and after the image.
    """

    def __init__(
        self, shape: Shape, steps: Steps, itemsize: int = 1, spare_rows: int = 0
    ) -> None:
        self.shape = shape
        #: The steps that fit in the image; no path can take the others.
        self.steps = tuple(step for step in steps if step_fits(step, shape))
        # One band of guards serves as the end of a row and the start of the next.
        padded = [shape[0]] + [
            shape[axis] + max((abs(step[axis]) for step in self.steps), default=0)
            for axis in range(1, len(shape))
        ]
        lanes = LINE // itemsize
        if len(shape) > 1 and padded[-1] >= 8 * lanes:
            padded[-1] = round_up(padded[-1], lanes)  # aligned rows load faster
        self._padded, self._image = tuple(padded), tuple(map(slice, shape))
        self.strides = tuple(math.prod(padded[a + 1 :]) for a in range(len(shape)))
        #: How far the steps move, in ascending order, and the farthest either way.
        self.distances = np.array(sorted(map(self.distance, self.steps)), np.intp)
        self.reach = max(map(abs, self.distances.tolist()), default=0)
        self.start = round_up(self.reach + spare_rows * self.strides[0], LINE) + LINE
        self.stop = self.start + math.prod(padded)
        self.size = self.stop + self.start

    def distance(self, step: Offset) -> int:
        """Return how far a step moves along the line."""
        return sum(d * stride for d, stride in zip(step, self.strides, strict=True))

    def view(self, flat: Array) -> Array:
        """Return the image that a flat array holds, as a view."""
        return flat[self.start : self.stop].reshape(self._padded)[self._image]

    def embed(self, image: Array, dtype: DTypeLike | None = None) -> Array:
        """Return a flat copy of an image, with 0 in the guards."""
        flat = aligned_zeros(self.size, image.dtype if dtype is None else dtype)
        copy(self.view(flat), image)
        return flat


#: `Layout`, remembered: on a small image, making one costs as much as using it.
cached_layout = lru_cache(256)(Layout)
