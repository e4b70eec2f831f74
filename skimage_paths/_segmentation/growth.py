"""From the logits to a mask: sure pixels on long paths grow along likely ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.checks import Array, Shape, check_positive
from .._grid.boxes import Box, Patch, gather
from .._grid.lattice import Lattice
from .._grid.neighbours import neighbour_offsets
from .._grid.ridge_checks import check_length, warn_if_too_large
from .._paths.path_filter import PathOptions, check_path_filter
from .arguments import in_pixels
from .bridges import SPAN, find_bridges
from .grid import PixelGrid
from .model import RidgeModel
from .scales import RidgeProbability, probability_of

#: `sensitivity` multiplies the odds of the presence by its power of this. The outline
#: follows by a small share, which lets in the ridges that are too faint to have one.
ODDS_POWER, OUTLINE_SHARE = 3, 0.1
#: The grades of a pixel. The bits below them hold its probability.
LIKELY, SURE = 1 << 14, 2 << 14
#: A bridge can cross the pixels above this probability.
POSSIBLE = 0.05
#: The pixels of a tile while seeds grow, without its halo.
TILE = 1 << 19


@dataclass(frozen=True)
class RidgeMask:
    """`segment_ridges` with checked arguments."""

    probability: RidgeProbability
    #: In pixels of the finest axis, or None for the default.
    length: float | None
    sensitivity: float

    @property
    def space(self) -> Lattice:
        """The axes of the image."""
        return self.probability.space

    @property
    def grid(self) -> PixelGrid | None:
        """Its pixels, or None if it can hold no ridge."""
        return self.probability.grid

    @property
    def model(self) -> RidgeModel:
        """What judges the pixels."""
        return self.probability.model

    def reach(self) -> Shape:
        """Return how many pixels away a pixel can have an effect, along the `grid`."""
        return tuple(map(int.__add__, self.probability.reach(), self._margins()))

    def __call__(
        self, channels: Sequence[Patch], mask: Patch | None, box: Box
    ) -> Array:
        """Return the mask in `box`, from patches that cover its `reach`."""
        near = box.grown(self._margins()) & channels[0].box
        grades = self.probability.finished(self.grade, np.uint16, channels, mask, near)
        return self.grow(Patch(near, grades), box)

    def grade(self, presence: Array, outline: Array) -> Array:
        """Return `SURE`, `LIKELY` or 0 for each pixel, with its probability added."""
        settings = self.model._settings
        shift = ODDS_POWER * math.log(self.sensitivity)
        grades = (presence > settings.likely - shift).view(np.uint8)
        grades += presence > settings.sure - shift
        grades *= outline > settings.outline - OUTLINE_SHARE * shift
        heights = (LIKELY - 1) * probability_of(presence, outline)
        return np.uint16(LIKELY) * grades + heights.astype(np.uint16)

    def grow(self, grades: Patch, box: Box) -> Array:
        """Return the mask in `box`, from the grades around it."""
        assert self.grid is not None
        ndim, workers = self.space.ndim, self.probability.workers
        options = PathOptions(self._length(), spacing=self.grid.spacing[-ndim:])
        opening = check_path_filter(
            self.grid.box.shape[-ndim:], np.dtype(bool), False, options, workers
        )
        near, steps = grades.box, self._steps()
        opened = opening((grades.array >= SURE).reshape(near.shape[-ndim:]), None)
        seeds = Patch(near, opened.reshape(near.shape))
        halos = tuple((steps + 2 * SPAN) * each for each in self.grid.unit)

        def read(tile: Box) -> Array:
            outer = tile.grown(halos) & near
            start, graded = (
                p.read(outer).reshape(outer.shape[-ndim:]) for p in (seeds, grades)
            )
            room = find_bridges(
                graded & (LIKELY - 1), graded >= LIKELY, int(POSSIBLE * LIKELY)
            )
            grown = _grown(start, room, steps)
            return Patch(outer, grown.reshape(outer.shape)).read(tile)

        return gather(read, box, box.tiles(TILE, halos), workers, bool).array

    def _length(self) -> float:
        return self.length or self.model._settings.length * self.probability.base

    def _steps(self) -> int:
        return self.model._settings.growth * self.probability.base

    def _margins(self) -> Shape:
        """Return how far a grade can change the mask."""
        assert self.grid is not None
        return tuple(
            unit * (math.ceil(self._length() / size) + 1 + self._steps() + 2 * SPAN)
            for unit, size in zip(self.grid.unit, self.grid.spacing, strict=True)
        )


def _grown(seeds: Array, room: Array, steps: int) -> Array:
    """Return the pixels that `steps` steps through `room` reach from `seeds`.

    Only the front is visited, which is several times faster than SciPy's dilation.
    """
    reached, free = np.pad(seeds, 1), np.pad(room & ~seeds, 1).ravel()
    flat = reached.reshape(-1)
    offsets = neighbour_offsets(reached)
    front = np.flatnonzero(free)
    front = front[np.any([flat[front + offset] for offset in offsets], axis=0)]
    for _ in range(steps):
        if not len(front):
            break
        flat[front], free[front] = True, False
        beside = (front[:, None] + offsets).ravel()
        front = np.unique(beside[free[beside]])
    return reached[(slice(1, -1),) * seeds.ndim]


def check_ridge_mask(
    probability: RidgeProbability, length: Any, sensitivity: Any
) -> RidgeMask:
    """Check the arguments that `segment_ridges` adds to `ridge_probability`."""
    if length is not None:
        warn_if_too_large(probability.space, length := check_length(length))
        length = in_pixels(length, probability.space)
    return RidgeMask(probability, length, check_positive(sensitivity, "sensitivity"))
