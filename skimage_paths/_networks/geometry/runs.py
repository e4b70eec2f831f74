"""Masks as the runs of their rows, in memory that grows only with their outline."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array, Shape
from ..._grid.neighbours import forward_steps
from .curves import label_linked, ranks

#: The empty pixels around a painted window: one to grow into, and one to look at.
FRAME = 2


def find_runs(mask: Array, origin: Shape, shape: Shape) -> Array:
    """Return the runs of equal values but 0: rows of flat start, stop and value.

    `mask` is the part of an image of `shape` which starts at `origin`.
    """
    padded = np.pad(mask, [(0, 0)] * (mask.ndim - 1) + [(1, 1)]).ravel()
    changes = np.flatnonzero(padded[1:] != padded[:-1])
    values, sides = padded[changes + 1], (*mask.shape[:-1], mask.shape[-1] + 2)
    first = np.flatnonzero(values)
    places = np.add(np.unravel_index(changes[first], sides), np.c_[list(origin)])
    starts = np.ravel_multi_index(tuple(places), shape)
    stops = starts + changes[first + 1] - changes[first]
    return np.stack([starts, stops, values[first].astype(np.int64)], axis=1)


class Boxes(NamedTuple):
    """Boxes in the layers of a stack, each from `low` up to, but without, `high`."""

    layers: Array
    low: Array
    high: Array

    def take(self, rows: Array) -> "Boxes":
        """Return some of the boxes."""
        return Boxes(*(column[rows] for column in self))

    def locate(self, flat: Array, shape: Shape) -> tuple[Array, Array]:
        """Return the window and the place in its layer, for indices of `Runs.paint`."""
        owners, *places = np.unravel_index(flat, shape)
        return owners, np.transpose(places) + self.low[owners] - FRAME

    def grown(self, margins: Array | int, low: Array | int, high: Array) -> "Boxes":
        """Add margins, as far as they lie between two corners."""
        corners = (
            np.maximum(self.low - margins, low),
            np.minimum(self.high + margins, high),
        )
        return Boxes(self.layers, *corners)


class Runs(NamedTuple):
    """A stack of masks, with a *layer* for each label."""

    #: The number of layers, and the sides of one.
    shape: Shape
    #: Rising flat indices, at which runs start and stop in turn. None leaves its row.
    changes: Array
    #: If wanted, the way from the centroid of its part to the start of each run.
    offsets: Array = np.empty(0)

    @classmethod
    def of(cls, shape: Shape, parts: Sequence[Array]) -> "Runs":
        """Return the union of runs, each a row of start and stop, in any order."""
        starts, stops = np.sort(np.concatenate(parts).T, kind="stable")
        apart = (starts[1:] > stops[:-1]) | (starts[1:] == stops[:-1]) & (
            starts[1:] % shape[-1] == 0
        )
        kept = np.r_[True, apart, True][: len(starts) + 1]
        return cls(shape, np.c_[starts[kept[:-1]], stops[kept[1:]]].ravel())

    @property
    def pairs(self) -> Array:
        """The start and the stop of each run."""
        return self.changes.reshape(-1, 2)

    def boxes(self) -> Boxes:
        """Return the bounding box of each layer; none may be empty."""
        layers = np.arange(self.shape[0])
        first = self.pairs[:, 0].searchsorted(layers * math.prod(self.shape[1:]))
        low, high = (
            [bound.reduceat(x, first) for x in np.unravel_index(flat, self.shape)[1:]]
            for bound, flat in zip(
                (np.minimum, np.maximum), (self.pairs - [0, 1]).T, strict=True
            )
        )
        return Boxes(layers, np.transpose(low), np.transpose(high) + 1)

    def with_centroids(self) -> "Runs":
        """Return these runs with their `offsets`.

        The sums are of integers, so the place of a mask does not even change rounding.
        """
        places, lengths = self._places(), np.diff(self.pairs)[:, 0]
        sides = np.add(self.shape, 1)  # so that no step wraps round
        starts, links = np.ravel_multi_index(tuple(places), sides), []
        stops, strides = starts + lengths, np.cumprod(sides[:1:-1])[::-1]
        for step in forward_steps(len(strides)):
            first = stops.searchsorted(starts + step @ strides)
            counts = starts.searchsorted(stops + step @ strides, "right") - first
            rows = np.arange(len(first)).repeat(counts)
            links.append([rows, first[rows] + ranks(counts)])
        parts = label_linked(np.hstack(links), len(starts))
        places = places[1:] - places[1:, np.unique(parts, return_index=True)[1][parts]]
        middles = 2.0 * places
        middles[-1] += lengths - 1
        sizes = 2 * np.bincount(parts, lengths)[parts]
        sums = [np.bincount(parts, lengths * x)[parts] for x in middles]
        return self._replace(offsets=((sizes * places - sums) / sizes).T)

    def remoteness(self, painted: Array, windows: Boxes) -> Array:
        """Return each painted pixel's squared distance from its part's centroid."""
        starts, stops, _ = find_runs(painted, (0,) * painted.ndim, painted.shape).T
        owners, places = windows.locate(starts, painted.shape)
        flat = np.ravel_multi_index((windows.layers[owners], *places.T), self.shape)
        runs = self.changes.searchsorted(flat, "right") // 2
        offsets, lengths = self.offsets[runs], stops - starts
        along = (flat - self.pairs[runs, 0]).repeat(lengths) + ranks(lengths)
        along = along + offsets[:, -1].repeat(lengths)
        across = (offsets[:, :-1] ** 2).sum(axis=1).repeat(lengths)
        return (across + along**2).astype(np.float32)

    def finer(self, repeats: Array) -> "Runs":
        """Cut each pixel into cells."""
        if repeats.max() == 1:
            return self
        shape, places = (
            (self.shape[0], *map(int, repeats * self.shape[1:])),
            self._places(),
        )
        places *= np.c_[[1, *repeats]]
        lengths, parts = np.diff(self.pairs) * repeats[-1] * [0, 1], []
        for row in np.ndindex(1, *repeats[:-1], 1):
            starts = np.ravel_multi_index(tuple(places + np.c_[list(row)]), shape)
            parts.append(starts[:, None] + lengths)
        return Runs.of(shape, parts)

    def coarser(self, repeats: Array) -> "Runs":
        """Return the pixels that have any of their cells."""
        if repeats.max() == 1:
            return self
        shape = self.shape[0], *map(int, self.shape[1:] // repeats)
        first, last = (
            np.ravel_multi_index(
                tuple(self._places(end) // np.c_[[1, *repeats]]), shape
            )
            for end in (0, 1)
        )
        return Runs.of(shape, [np.c_[first, last + 1]])

    def _places(self, end: int = 0) -> Array:
        """Return the indices of the first or the last pixel of each run."""
        return np.array(np.unravel_index(self.pairs[:, end] - end, self.shape))

    def paint(self, windows: Boxes) -> Array:
        """Return an array with a mask for each window, which starts at `FRAME`."""
        sides = windows.high - windows.low
        shape = len(sides), *(sides.max(axis=0) + 2 * FRAME)
        counts = sides[:, :-1].prod(axis=1)
        owners, rank = np.repeat(np.arange(len(sides)), counts), ranks(counts)
        rows = np.array(
            [*divmod(rank, sides[owners, -2])[3 - sides.shape[1] :], 0 * rank]
        )
        targets = np.ravel_multi_index((owners, *rows + FRAME), shape)
        rows += windows.low[owners].T
        starts = np.ravel_multi_index((windows.layers[owners], *rows), self.shape)
        stops = starts + sides[owners, -1]
        first = self.changes.searchsorted(starts, "right") // 2
        counts = (self.changes.searchsorted(stops) + 1) // 2 - first
        row = np.repeat(np.arange(len(first)), counts)[:, None]
        pairs = self.pairs[first[row[:, 0]] + ranks(counts)].clip(
            starts[row], stops[row]
        )
        changes = np.r_[0, (pairs + (targets - starts)[row]).ravel(), math.prod(shape)]
        inside = np.arange(len(changes) - 1) % 2 == 1
        return inside.repeat(np.diff(changes)).reshape(shape)

    def read(self, painted: Array, windows: Boxes, cores: Boxes) -> Array:
        """Return the start and stop of the runs that `paint`'s array has in `cores`."""
        starts, stops, _ = find_runs(painted, (0,) * painted.ndim, painted.shape).T
        owners, first = windows.locate(starts, painted.shape)
        last = first.copy()
        last[:, -1] += stops - starts - 1
        first, last = (
            np.maximum(first, cores.low[owners]),
            np.minimum(last, cores.high[owners] - 1),
        )
        own = (first <= last).all(axis=1)
        layers = cores.layers[owners[own]]
        first, last = (
            np.ravel_multi_index((layers, *x[own].T), self.shape) for x in (first, last)
        )
        return np.c_[first, last + 1]
