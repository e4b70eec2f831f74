"""The pixels of an image: which axes count, and how large a pixel is along each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._core.checks import Array, Shape, is_sequence
from .step_costs import read_spacing

#: No detail is resolved that is this many times finer than the coarsest spacing, so
#: that the number of steps along a curve stays near its number of pixels.
MOST_STEPS_A_PIXEL = 32
#: A pixel is cut into at most this many cells, which bounds the cost of thinning.
MOST_CELLS = 10


def long_axes(shape: Shape, least: int = 1) -> list[int]:
    """Return the axes whose side is not 1; the last others make up `least` of them."""
    longest_first = sorted(range(len(shape)), key=lambda a: (shape[a] == 1, -a))
    return sorted(longest_first[: max(least, len(shape) - shape.count(1))])


@dataclass(frozen=True)
class Lattice:
    """The shape and the spacing of an image, as the user gave them.

    Work is done without the axes of side 1, and in units of the finest spacing, so
    tolerances are in pixels.
    """

    full_shape: Shape
    full_spacing: tuple[float, ...]

    @classmethod
    def read(cls, shape: Shape, spacing: Any) -> "Lattice":
        """Check a user's `spacing`, which may leave out the axes of side 1."""
        sizes, axes = 1 if spacing is None else spacing, long_axes(shape, 0)
        if is_sequence(sizes) and 0 < len(sizes := tuple(sizes)) == len(axes):
            given = dict(zip(axes, read_spacing(sizes, len(axes)).sizes, strict=True))
            sizes = [given.get(a, min(given.values())) for a in range(len(shape))]
        return cls(shape, read_spacing(sizes, len(shape)).sizes)

    @property
    def ndim(self) -> int:
        """The number of axes whose side is not 1."""
        return len(self.full_shape) - self.full_shape.count(1)

    @cached_property
    def axes(self) -> list[int]:
        """Those axes, and at least two: a single row is a thin 2-D image."""
        return long_axes(self.full_shape, 2)

    @property
    def shape(self) -> Shape:
        """The sides along `axes`."""
        return tuple(self.full_shape[axis] for axis in self.axes)

    @property
    def sizes(self) -> tuple[float, ...]:
        """The spacing along `axes`, in the user's units."""
        return tuple(self.full_spacing[axis] for axis in self.axes)

    @property
    def unit(self) -> float:
        """The finest spacing."""
        return min(self.sizes)

    @cached_property
    def spacing(self) -> Array:
        """The `sizes` in `unit`. Rounding makes them alike for any unit."""
        return np.round(np.divide(self.sizes, self.unit), 11)

    @cached_property
    def step(self) -> float:
        """The smallest detail that is resolved; 1 unless pixels are very unequal."""
        return max(1.0, float(self.spacing.max()) / MOST_STEPS_A_PIXEL)

    @cached_property
    def grain(self) -> float:
        """How uncertain a position is, on average over the axes."""
        return float(self.spacing.mean())

    @cached_property
    def repeats(self) -> Array:
        """The cells into which a pixel is cut along each axis, to come near to cubes.

        A stack then thins like the same solid in finer slices.
        """
        most = MOST_CELLS ** (1 / max(int((self.spacing >= 1.5).sum()), 1))
        return np.minimum(self.spacing + 0.5, most).astype(np.intp)

    @property
    def cells(self) -> Shape:
        """The shape of the mask in those cells."""
        return tuple(map(int, self.repeats * self.shape))

    def squeeze(self, array: Array) -> Array:
        """Return a view of an image, or of a part of one, along `axes`."""
        ndim = len(self.full_shape)
        return array[tuple(np.s_[:] if a in self.axes else 0 for a in range(ndim))]

    def expand(self, points: Array) -> Array:
        """Give coordinates a 0 for each axis of side 1."""
        full = np.zeros((len(points), len(self.full_shape)), points.dtype)
        full[:, self.axes] = points
        return full

    def halos(self, reaches: list[Shape]) -> list[int]:
        """Return the greatest of `reaches`, up to the side, along every axis."""
        halos = [0] * len(self.full_shape)
        for each in reaches:
            for axis, side, reach in zip(self.axes, self.shape, each, strict=True):
                halos[axis] = max(halos[axis], min(reach, side))
        return halos
