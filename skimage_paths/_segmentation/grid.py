"""The pixels that the model sees, and how it reduces them when they are not cubes."""

import math
from dataclasses import dataclass

from .._core.checks import Shape
from .._grid.boxes import Box
from .._ridges.scale import HALF


@dataclass(frozen=True)
class PixelGrid:
    """The box of a whole image, and the sides of its pixels."""

    box: Box
    #: In any unit. The axis that a 2-D image lacks has infinity.
    spacing: tuple[float, ...]

    @property
    def unit(self) -> Shape:
        """A margin of one pixel along the axes that the image has."""
        return tuple(int(size < math.inf) for size in self.spacing)

    def steps(self, distance: float) -> Shape:
        """Return the pixels along each axis that match `distance` of the finest."""
        finest = min(self.spacing)
        # The slack keeps a change of units from changing the rounding.
        return tuple(max(int(distance * finest / s + HALF), 1) for s in self.spacing)

    @property
    def pooling(self) -> Shape:
        """2 along the finest axes and else 1, so that cells get closer to cubes."""
        limit = math.sqrt(2) * min(self.spacing)
        return tuple(2 if size < limit else 1 for size in self.spacing)

    def coarser(self, factors: Shape) -> "PixelGrid":
        """Return the grid of cells of `factors` pixels."""
        spacing = (s * f for s, f in zip(self.spacing, factors, strict=True))
        return PixelGrid(self.box.coarser(factors), tuple(spacing))
