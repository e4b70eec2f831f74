"""A mask whose pixels are solid boxes, stored as runs, and rays through it."""

import math
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array, Shape
from ..._grid.lattice import Lattice
from ..._kernels import networks as kernels


def find_runs(mask: Array, origin: Shape, shape: Shape) -> Array:
    """Return where the runs of `mask` start and stop, as flat indices in `shape`.

    `mask` is the part of that image which starts at `origin`.
    """
    padded = np.pad(mask, [(0, 0)] * (mask.ndim - 1) + [(1, 1)])
    changes = padded[..., 1:] != padded[..., :-1]
    *rows, columns = np.unravel_index(np.flatnonzero(changes), changes.shape)
    corner = [row + start for row, start in zip(rows, origin, strict=False)]
    return np.ravel_multi_index([*corner, 0 * columns + origin[-1]], shape) + columns


class Rays(NamedTuple):
    """How far rays ran, and whether the border of the image stopped them."""

    runs: Array
    at_border: Array


class Solid:
    """Its memory grows with the outline of the mask. Points are physical, one a row."""

    def __init__(self, lattice: Lattice, changes: Array) -> None:
        self.lattice, self.spacing = lattice, lattice.spacing
        self.step, self.grain = lattice.step, lattice.grain
        self._shape = np.array(lattice.shape, np.int64)
        self._changes = np.sort(changes, kind="stable").astype(np.int64, copy=False)
        size = math.prod(lattice.shape)
        self._shift = (size // max(len(changes), 1)).bit_length()
        bounds = np.arange((size >> self._shift) + 2, dtype=np.int64) << self._shift
        self._table = self._changes.searchsorted(bounds).astype(np.int64, copy=False)

    def pixels(self, points: Array) -> Array:
        """Return the pixel that holds each point, which may lie beyond the image."""
        return np.floor(points / self.spacing + 0.5).astype(np.intp)

    def has(self, pixels: Array) -> Array:
        """Tell which pixels are in the mask."""
        axes = tuple(np.moveaxis(pixels, -1, 0))
        flat = np.ravel_multi_index(axes, self.lattice.shape, mode="clip")
        within = ((pixels >= 0) & (pixels < self._shape)).all(axis=-1)
        return within & (self._changes.searchsorted(flat, "right") % 2 == 1)

    def holds(self, points: Array) -> Array:
        """Tell which points are in the mask."""
        return self.has(self.pixels(points))

    def to_border(self, points: Array) -> Array:
        """Return the distance from each point to the border of the image."""
        halves = self._shape * self.spacing / 2
        return (halves - abs(points - halves + self.spacing / 2)).min(axis=-1)

    def cast(
        self,
        points: Array,
        directions: Array,
        limits: Array | float,
        inside: bool = True,
    ) -> Rays:
        """Follow rays through the mask, or through what is not `inside` it.

        `directions` has the shape (rays, points, ndim), and the results (rays, points).
        """
        shape = directions.shape[:2]
        runs, at_border = np.empty(shape), np.empty(shape, np.uint8)
        kernels.rays.cast(
            self._changes,
            self._table,
            self._shift,
            self._shape,
            inside,
            np.broadcast_to(points / self.spacing, directions.shape),
            directions / self.spacing,
            np.broadcast_to(np.asarray(limits, float), shape),
            runs,
            at_border,
        )
        return Rays(runs, at_border.view(bool))
