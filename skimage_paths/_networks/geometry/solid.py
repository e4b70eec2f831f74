"""A mask whose pixels are solid boxes, and rays through it."""

import math
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..._grid.lattice import Lattice
from ..._kernels import networks as kernels
from .runs import Boxes


class Atlas(NamedTuple):
    """Coordinates in which the layers of a stack lie one below the other.

    They count from the corner of each layer's mask. So all labels are measured at once,
    and not even rounding depends on where a mask lies in its image.
    """

    #: The pixel of each layer that is at 0, and the layer's first row.
    origins: Array
    starts: Array

    @classmethod
    def of(cls, boxes: Boxes, apart: int) -> "Atlas":
        """Lay out bounding boxes, with more than `apart` rows around each."""
        heights = (boxes.high - boxes.low)[:, 0]
        margins = heights + apart
        starts = np.cumsum(heights + 2 * margins) - heights - 2 * margins - margins[0]
        origins = boxes.low.copy()
        origins[:, 0] -= starts + margins
        return cls(origins, starts)

    def layers(self, pixels: Array) -> Array:
        """Return the layer of each pixel."""
        return self.starts[1:].searchsorted(pixels[..., 0], "right")


class Rays(NamedTuple):
    """How far rays ran, and whether the border of the image stopped them."""

    runs: Array
    at_border: Array


class Solid:
    """Its memory grows with the outline of the mask. Points are physical, one a row."""

    def __init__(
        self, lattice: Lattice, changes: Array, atlas: Atlas | None = None
    ) -> None:
        self.lattice, self.spacing = lattice, lattice.spacing
        self.step, self.grain = lattice.step, lattice.grain
        self._shape = np.array(lattice.shape, np.int64)
        self.atlas = atlas or Atlas(0 * self._shape[None], np.zeros(1, np.int64))
        self._changes = np.sort(changes, kind="stable").astype(np.int64, copy=False)
        size = len(self.atlas.starts) * math.prod(lattice.shape)
        self._shift = (size // max(len(changes), 1)).bit_length()
        bounds = np.arange((size >> self._shift) + 2, dtype=np.int64) << self._shift
        self._table = self._changes.searchsorted(bounds).astype(np.int64, copy=False)

    def pixels(self, points: Array) -> Array:
        """Return the pixel that holds each point, which may lie beyond the image."""
        return np.floor(points / self.spacing + 0.5).astype(np.intp)

    def has(self, pixels: Array) -> Array:
        """Tell which pixels are in the mask."""
        layers = self.atlas.layers(pixels)
        pixels = pixels + self.atlas.origins.take(layers, 0)
        axes, shape = np.moveaxis(pixels, -1, 0), (len(self.atlas.starts), *self._shape)
        flat = np.ravel_multi_index((layers, *axes), shape, mode="clip")
        within = ((pixels >= 0) & (pixels < self._shape)).all(axis=-1)
        return within & (self._changes.searchsorted(flat, "right") % 2 == 1)

    def origins(self, pixels: Array) -> Array:
        """Return what to add to each pixel for its place in the image."""
        return self.atlas.origins.take(self.atlas.layers(pixels), 0)

    def holds(self, points: Array) -> Array:
        """Tell which points are in the mask."""
        return self.has(self.pixels(points))

    def at_border(self, points: Array, limits: Array | float) -> Array:
        """Tell from which points the mask reaches the image's border in `limits`."""
        flat, axes = points.reshape(-1, points.shape[-1]), np.eye(points.shape[-1])
        rays = np.broadcast_to(
            np.r_[axes, -axes][:, None], (2 * len(axes), *flat.shape)
        )
        found = self.cast(flat, rays, np.ravel(limits)).at_border
        return np.reshape(found.any(axis=0), points.shape[:-1])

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
        layers = self.atlas.layers(points / self.spacing)
        kernels.rays.cast(
            self._changes,
            self._table,
            self._shift,
            self._shape,
            inside,
            np.broadcast_to(layers, shape),
            np.broadcast_to(self.atlas.origins.take(layers, 0), directions.shape),
            np.broadcast_to(points / self.spacing, directions.shape),
            directions / self.spacing,
            np.broadcast_to(np.asarray(limits, float), shape),
            runs,
            at_border,
        )
        return Rays(runs, at_border.view(bool))
