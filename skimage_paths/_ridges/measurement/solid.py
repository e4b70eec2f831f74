"""Distances within a mask whose pixels are solid boxes of the size `spacing`."""

from functools import cached_property, reduce

import numpy as np
from scipy.spatial import KDTree

from ... import _kernels
from ..._core.checks import Array


def quick_tree(points: Array) -> KDTree:
    """Return a tree that is cheap to build, for about as many queries as points."""
    return KDTree(points, 32, compact_nodes=False, balanced_tree=False)


class Solid:
    """A mask with a frame of one empty pixel. Points are physical, one in each row."""

    def __init__(self, mask: Array, spacing: Array) -> None:
        self.mask, self.spacing = np.pad(mask, 1), spacing
        self.strides = np.array(self.mask.strides, np.intp)
        #: The grain of the mask as one length: nothing smaller can be told from noise.
        self.grain = float(spacing.mean())

    @cached_property
    def _faces(self) -> list[Array]:
        """For each axis, the pixels whose next along it is on the other side."""
        flat = self.mask.ravel()
        return [np.flatnonzero(flat[:-step] != flat[step:]) for step in self.strides]

    @cached_property
    def rim(self) -> Array:
        """The flat indices of the pixels on the outline; some come more than once."""
        flat, pairs = self.mask.ravel(), zip(self._faces, self.strides, strict=True)
        return np.concatenate([np.where(flat[i], i, i + step) for i, step in pairs])

    @cached_property
    def _outline(self) -> KDTree:
        pairs = zip(self._faces, np.diag(self.spacing / 2), strict=True)
        return quick_tree(np.concatenate([self.locate(i) + half for i, half in pairs]))

    def locate(self, indices: Array) -> Array:
        """Return the centres of the pixels with these flat indices."""
        return np.stack(np.unravel_index(indices, self.mask.shape), -1) * self.spacing

    def pixels(self, points: Array) -> Array:
        """Return the pixel that holds each point; the frame holds all beyond it."""
        nearest = np.floor(points / self.spacing + 0.5).astype(np.intp)
        return nearest.clip(0, np.subtract(self.mask.shape, 1))

    def index(self, points: Array) -> Array:
        """Return the flat index of the pixel that holds each point."""
        return self.pixels(points) @ self.strides

    def holds(self, points: Array) -> Array:
        """Tell which points are in the mask."""
        return self.mask.ravel()[self.index(points)]

    def depth(self, indices: Array) -> Array:
        """Return the distance to the outline from the pixels at these flat indices."""
        flat, finest = self.mask.ravel(), self.spacing.min()
        depths, inner = np.full(len(indices), finest / 2), np.ones(len(indices), bool)
        for step in self.strides[self.spacing == finest]:
            inner &= flat[indices - step] & flat[indices + step]
        depths[inner] = self._outline.query(self.locate(indices[inner]))[0]
        return depths

    def to_border(self, points: Array) -> Array:
        """Return the distance from each point to the border of the image."""
        halves = np.subtract(self.mask.shape, 2) * self.spacing / 2
        margins = halves - abs(points - halves - self.spacing / 2)
        return reduce(np.minimum, np.moveaxis(margins, -1, 0))

    def cast(self, points: Array, directions: Array, limits: Array) -> Array:
        """Return how far rays run in the mask, up to `limits`; 0 from outside it.

        `directions` has the shape (rays, points, ndim), and the result (rays, points).
        """
        runs = np.empty(directions.shape[:2])
        _kernels.load("rays").cast(
            self.mask.ravel().view(np.uint8),
            self.strides,
            self.index(points),
            np.ascontiguousarray(points / self.spacing),
            np.ascontiguousarray(directions / self.spacing),
            limits,
            runs,
        )
        return runs
