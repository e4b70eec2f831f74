"""Distances within a mask whose pixels are solid boxes of the size `spacing`."""

import numpy as np
from scipy.spatial import KDTree

from ..._core.checks import Array


class Solid:
    """A mask with a frame of one empty pixel. Points are physical, one in each row."""

    def __init__(self, mask: Array, spacing: Array) -> None:
        self.mask, self.spacing = np.pad(mask, 1), spacing
        self.strides = np.array(self.mask.strides)
        #: The grain of the mask as one length: nothing smaller can be told from noise.
        self.grain = float(spacing.mean())
        flat, faces, rim = self.mask.ravel(), [], []
        for axis, stride in enumerate(self.strides):
            before = np.flatnonzero(flat[:-stride] != flat[stride:])
            faces.append(self.locate(before))
            faces[-1][:, axis] += spacing[axis] / 2
            rim.append(np.where(flat[before], before, before + stride))
        #: The flat indices of the pixels on the outline; some come more than once.
        self.rim = np.concatenate(rim)
        self._outline = KDTree(
            np.concatenate(faces), 32, compact_nodes=False, balanced_tree=False
        )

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

    def depth(self, points: Array) -> Array:
        """Return the distance from each point to the outline."""
        return self._outline.query(points)[0]

    def to_border(self, points: Array) -> Array:
        """Return the distance from each point to the border of the image."""
        low, high = 0.5 * self.spacing, np.subtract(self.mask.shape, 1.5) * self.spacing
        return np.minimum(points - low, high - points).min(axis=-1)

    def cast(self, points: Array, directions: Array, limits: Array) -> Array:
        """Return how far rays run in the mask, up to `limits`; 0 from outside it.

        All rays step from pixel to pixel together (Amanatides and Woo 1987).
        """
        pixels, signs = self.pixels(points), np.where(directions < 0, -1, 1)
        speeds = np.maximum(abs(directions), 1e-12)
        exits = abs((pixels + signs / 2) * self.spacing - points) / speeds
        periods, steps = self.spacing / speeds, signs * self.strides
        flat, here = self.mask.ravel(), pixels @ self.strides
        runs, active = np.zeros(len(points)), np.flatnonzero(flat[here])
        while len(active):
            cell = active * len(self.spacing) + exits.take(active, 0).argmin(axis=1)
            runs[active] = run = exits.take(cell)
            exits.put(cell, run + periods.take(cell))
            here[active] = entered = here[active] + steps.take(cell)
            active = active[flat[entered] & (run < limits[active])]
        return np.minimum(runs, limits)
