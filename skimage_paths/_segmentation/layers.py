"""The layers of the model, on patches of features."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from .._core.checks import Array, Shape
from .._grid.boxes import Box, Patch
from .._kernels import segmentation as kernels
from .._kernels.memory import aligned_empty

#: The kernel computes a multiple of this many channels: those of the widest vector.
GROUP = 16


class Convolution(NamedTuple):
    """A layer with float32 weights of the axes (z, y, x, inputs, outputs)."""

    weights: Array
    bias: Array
    rectify: bool

    @classmethod
    def of(cls, weights: Array, bias: Array, rectify: bool) -> "Convolution":
        """Return the layer, with outputs of 0 up to a number that the kernel takes."""
        spare = (0, -len(bias) % GROUP)
        if spare[1]:
            weights, bias = np.pad(weights, [(0, 0)] * 4 + [spare]), np.pad(bias, spare)
        return cls(np.ascontiguousarray(weights, "f4"), bias.astype("f4"), rectify)

    @property
    def margins(self) -> Shape:
        """How far it reads along each axis."""
        return tuple(side // 2 for side in self.weights.shape[:3])

    def __call__(self, features: Patch, box: Box) -> Patch:
        """Return the result in `box`. Features that the patch lacks count as 0."""
        out = aligned_empty((*box.shape, len(self.bias)), np.float32)
        corner = [part.start for part in box.grown(self.margins).within(features.box)]
        kernels.convolution.convolve(features.array, corner, *self, out, box.start)
        return Patch(box, out)


@dataclass(frozen=True)
class Table:
    """For each new pixel along an axis, the old ones that it takes and their shares."""

    index: Array
    shares: Array
    #: The number of old pixels.
    side: int

    @cached_property
    def transposed(self) -> "Table":
        """The table that takes a gradient back from the new pixels to the old ones."""
        matrix = np.zeros((self.side, len(self.index)), np.float32)
        np.add.at(
            matrix, (self.index, np.arange(len(self.index))[:, None]), self.shares
        )
        order = np.argsort(matrix == 0, axis=1, kind="stable")
        order = order[:, : np.count_nonzero(matrix, axis=1).max()].copy()
        return Table(order, np.take_along_axis(matrix, order, 1), len(self.index))


#: Returns the table for a factor, the range of the new pixels and that of the old ones.
Rule = Callable[[int, range, range], Table]


@lru_cache(1024)
def halving(factor: int, new: range, old: range) -> Table:
    """Weigh by 1, 3, 3, 1, which a shift changes less than a mean. 0 lies beyond."""
    taps, weights = ([-1, 0, 1, 2], [1, 3, 3, 1]) if factor == 2 else ([0], [8])
    index = factor * np.array(new)[:, None] + taps - old.start
    inside = index.clip(0, len(old) - 1)
    return Table(inside, ((index == inside) * weights / 8).astype(np.float32), len(old))


@lru_cache(1024)
def enlarging(factor: int, new: range, old: range) -> Table:
    """Interpolate linearly. The last cells repeat."""
    index, rest = np.divmod(2 * np.array(new)[:, None] + 1 - factor, 2 * factor)
    shares = np.hstack([2 * factor - rest, rest])[:, :factor] / (2 * factor)
    inside = (index + [0, 1][:factor] - old.start).clip(0, len(old) - 1)
    return Table(inside, shares.astype(np.float32), len(old))


def tables(rule: Rule, factors: Shape, new: Box, old: Box) -> list[Table]:
    """Return the table of each axis."""
    ranges = (map(range, box.start, box.stop) for box in (new, old))
    return list(map(rule, factors, *ranges))


def resample(
    rule: Rule, features: Patch, factors: Shape, box: Box, start: Array | None = None
) -> Patch:
    """Halve or enlarge the `features` within `box`, and add them to `start`."""
    each = tables(rule, factors, box, features.box)
    added = None if start is None else start[None]
    return Patch(box, resample_batch(features.array[None], each, added)[0])


def resample_batch(features: Array, tables: list[Table], start: Array | None) -> Array:
    """Apply a table along each axis of several volumes, and add them to `start`."""
    sides = [len(table.index) for table in tables]
    out = aligned_empty((len(features), *sides, features.shape[4]), np.float32)
    kernels.convolution.resample(features, tables, start, out)
    return out
