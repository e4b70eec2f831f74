"""Boxes of pixels, the arrays that cover them, and work on a box tile by tile.

A `Patch` is a volume: a 2-D image has one plane. Coordinates count from the corner of
the whole image, so grids of cells fall alike in every tile and chunk.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .._core.checks import Array, Shape
from .._core.threads import run_jobs
from .._kernels.cancellation import raise_if_cancelled
from .tiles import tile_sides


@dataclass(frozen=True)
class Box:
    """The pixels from `start` up to, but without, `stop`."""

    start: Shape
    stop: Shape

    @classmethod
    def of(cls, shape: Shape, start: Shape = (0, 0, 0)) -> "Box":
        """Return the box of an array whose first pixel lies at `start`."""
        return cls(start, _each(int.__add__, start, shape))

    @property
    def shape(self) -> Shape:
        """The number of pixels along each axis."""
        return _each(int.__sub__, self.stop, self.start)

    @property
    def size(self) -> int:
        """The number of pixels."""
        return math.prod(self.shape)

    def __and__(self, other: "Box") -> "Box":
        start = _each(max, self.start, other.start)
        return Box(start, _each(max, start, _each(min, self.stop, other.stop)))

    def grown(self, margins: Shape) -> "Box":
        """Add a margin on both sides of each axis."""
        return Box(
            _each(int.__sub__, self.start, margins),
            _each(int.__add__, self.stop, margins),
        )

    def coarser(self, factors: Shape) -> "Box":
        """Return the cells of `factors` pixels that the box touches."""
        return Box(
            _each(int.__floordiv__, self.start, factors),
            _each(lambda stop, factor: -(-stop // factor), self.stop, factors),
        )

    def finer(self, factors: Shape) -> "Box":
        """Return the pixels of a box of cells."""
        return Box(
            _each(int.__mul__, self.start, factors),
            _each(int.__mul__, self.stop, factors),
        )

    def within(self, outer: "Box") -> tuple[slice, ...]:
        """Return the index of this box in an array that covers `outer`."""
        return tuple(
            slice(start - origin, stop - origin)
            for start, stop, origin in zip(
                self.start, self.stop, outer.start, strict=True
            )
        )

    def tiles(self, pixels: int, margins: Shape, workers: int = 1) -> Iterator["Box"]:
        """Cut into equal tiles of at most `pixels` that waste little on `margins`.

        They are smaller, down to an eighth, if some of the `workers` would get none.
        """
        share = self.size * 9 // (8 * workers)  # with room for an odd side
        pixels = min(pixels, max(share, pixels // 8, 1))
        _, counts = tile_sides(self.shape, margins, lambda s: math.prod(s) > pixels)
        cuts = (
            itertools.pairwise([start + side * i // count for i in range(count + 1)])
            for start, side, count in zip(self.start, self.shape, counts, strict=True)
        )
        for ranges in itertools.product(*cuts):
            yield Box(*zip(*ranges, strict=True))


class Patch(NamedTuple):
    """An array that covers a box. Any further axis holds channels."""

    box: Box
    array: Array

    def read(self, box: Box) -> Array:
        """Return a view of a box that the patch covers."""
        return self.array[box.within(self.box)]

    def padded(self, box: Box, fill: float = 0) -> Array:
        """Return any box, with `fill` where the patch has nothing."""
        if (common := box & self.box) == box:
            return self.read(box)
        array = np.full(box.shape + self.array.shape[3:], fill, self.array.dtype)
        array[common.within(box)] = self.read(common)
        return array


#: Returns the values in a box that lies inside the image.
Reader = Callable[[Box], Array]


def gather(
    read: Reader,
    box: Box,
    tiles: Iterable[Box],
    workers: int,
    dtype: DTypeLike,
    channels: Shape = (),
) -> Patch:
    """Put a patch together from its `tiles`, which are read on `workers` threads."""
    patch = Patch(box, np.empty(box.shape + channels, dtype))

    def fill(tile: Box) -> None:
        raise_if_cancelled()
        patch.read(tile)[...] = read(tile)

    run_jobs(fill, tiles, workers)
    return patch


def _each(function: Callable[[int, int], int], a: Shape, b: Shape) -> Shape:
    return tuple(map(function, a, b))
