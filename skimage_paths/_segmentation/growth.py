"""From probabilities to a mask: sure pixels on long paths grow along likely ones."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage, special

from .._core.checks import Array, Shape, check_positive
from .._paths.path_filter import PathOptions, check_path_filter
from .._ridges.ridge_filter import ImageAxes, check_length, warn_if_too_large
from .boxes import Box, Patch, gather
from .bridges import SPAN, find_bridges
from .grid import PixelGrid
from .scales import RidgeProbability, in_pixels

#: A pixel is sure, likely or possible above this probability.
SURE, LIKELY, POSSIBLE = 0.8, 0.47, 0.05
#: `sensitivity` divides the odds of each by its power of this.
ODDS_POWER = 3
#: In pixels of the finest scale, in 2-D and 3-D: the default length of a seed's path,
#: and the most steps that a seed grows.
LENGTH, GROWTH = {2: 26, 3: 16}, {2: 48, 3: 24}
#: The pixels of a tile while seeds grow, without its halo.
TILE = 1 << 20


@dataclass(frozen=True)
class RidgeMask:
    """`segment_ridges` with checked arguments."""

    probability: RidgeProbability
    #: In pixels of the finest axis, or None for the default.
    length: float | None
    sensitivity: float

    @property
    def space(self) -> ImageAxes:
        """The axes of the image."""
        return self.probability.space

    @property
    def grid(self) -> PixelGrid | None:
        """Its pixels, or None if it can hold no ridge."""
        return self.probability.grid

    def reach(self) -> Shape:
        """Return how many pixels away a pixel can have an effect, along the `grid`."""
        return tuple(map(int.__add__, self.probability.reach(), self._margins()))

    def __call__(self, values: Patch, mask: Patch | None, box: Box) -> Array:
        """Return the mask in `box`, from patches that cover its `reach`."""
        assert self.grid is not None
        near = box.grown(self._margins()) & values.box
        probability = Patch(near, self.probability(values, mask, near))
        sure, likely, possible = map(self._threshold, (SURE, LIKELY, POSSIBLE))
        ndim, workers = len(self.space.axes), self.probability.workers
        options = PathOptions(self._length(), spacing=self.grid.spacing[-ndim:])
        opening = check_path_filter(
            self.space.shape, np.dtype(bool), False, options, workers
        )
        opened = opening((probability.array > sure).reshape(near.shape[-ndim:]), None)
        seeds = Patch(near, opened.reshape(near.shape))
        steps = self._steps()
        halos = tuple((steps + 2 * SPAN) * each for each in self.grid.unit)

        def grow(tile: Box) -> Array:
            outer = tile.grown(halos) & near
            start, heights = (
                p.read(outer).reshape(outer.shape[-ndim:]) for p in (seeds, probability)
            )
            room = find_bridges(heights, likely, possible)
            grown = ndimage.binary_dilation(start, np.ones((3,) * ndim), steps, room)
            return Patch(outer, grown.reshape(outer.shape)).read(tile)

        return gather(grow, box, box.tiles(TILE, halos), workers, bool).array

    def _threshold(self, probability: float) -> float:
        shift = ODDS_POWER * math.log(self.sensitivity)
        return float(special.expit(special.logit(probability) - shift))

    def _length(self) -> float:
        return self.length or LENGTH[len(self.space.axes)] * self.probability.scales[0]

    def _steps(self) -> int:
        return GROWTH[len(self.space.axes)] * self.probability.scales[0]

    def _margins(self) -> Shape:
        """Return how far a probability can change the mask."""
        assert self.grid is not None
        return tuple(
            unit * (math.ceil(self._length() / size) + 1 + self._steps() + 2 * SPAN)
            for unit, size in zip(self.grid.unit, self.grid.spacing, strict=True)
        )


def check_ridge_mask(
    probability: RidgeProbability, length: Any, sensitivity: Any
) -> RidgeMask:
    """Check the arguments that `segment_ridges` adds to `ridge_probability`."""
    if length is not None:
        warn_if_too_large(probability.space, length := check_length(length))
        length = in_pixels(length, probability.space)
    return RidgeMask(probability, length, check_positive(sensitivity, "sensitivity"))
