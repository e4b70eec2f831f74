"""The pixels of a mask: which axes count, and the units in which the work is done."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._core.checks import Array, Shape

#: No detail is resolved that is this many times finer than the coarsest spacing, so
#: that the number of steps along a curve stays near its number of pixels.
MOST_STEPS_A_PIXEL = 32
#: A pixel is cut into at most this many cells, which bounds the cost of thinning.
MOST_CELLS = 10


@dataclass(frozen=True)
class Lattice:
    """The shape and the spacing of a mask, as the user gave them.

    Work is done without the axes of side 1, and in units of the finest spacing, so
    tolerances are in pixels.
    """

    full_shape: Shape
    full_spacing: tuple[float, ...]

    @cached_property
    def axes(self) -> list[int]:
        """The axes but those of side 1, of which the last make up two if need be."""
        shape = self.full_shape
        longest_first = sorted(range(len(shape)), key=lambda a: (shape[a] == 1, -a))
        return sorted(longest_first[: max(2, len(shape) - shape.count(1))])

    @property
    def shape(self) -> Shape:
        """The sides along `axes`."""
        return tuple(self.full_shape[axis] for axis in self.axes)

    @property
    def unit(self) -> float:
        """The finest spacing."""
        return min(self.full_spacing[axis] for axis in self.axes)

    @cached_property
    def spacing(self) -> Array:
        """The spacing along `axes`, in `unit`. Rounding makes it alike for any unit."""
        return np.round(np.take(self.full_spacing, self.axes) / self.unit, 11)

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
