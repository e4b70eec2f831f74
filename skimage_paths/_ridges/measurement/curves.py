"""Many polylines in one array, so that each step works on all of them at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from ..._core.checks import Array

#: The scale of `Curves.smooth`, in points.
SIGMA = 3
_PAD = 4 * SIGMA
_GAUSSIAN = np.exp(-0.5 * (np.arange(-_PAD, _PAD + 1) / SIGMA) ** 2)
_GAUSSIAN /= _GAUSSIAN.sum()
# A Gaussian pulls a bend inwards. Adding its smoothed residue pushes the bend back.
_UNSHRINKING = 2 * _GAUSSIAN - np.convolve(_GAUSSIAN, _GAUSSIAN, "same")
_UNSHRINKING /= _UNSHRINKING.sum()


def ranks(sizes: Array) -> Array:
    """Return 0 to n - 1 for each n in `sizes`, end to end."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def norms(vectors: Array) -> Array:
    """Return the length of each row; `numpy.linalg.norm` is slow on short ones."""
    return np.sqrt(np.einsum("...x,...x", vectors, vectors))


def unit(vectors: Array) -> Array:
    """Scale each row to length 1. A row of zeros points along the last axis."""
    sizes = norms(vectors)
    units = vectors / np.maximum(sizes, 1e-9)[..., None]
    units[sizes < 1e-9] = np.eye(vectors.shape[-1])[-1]
    return units


@dataclass(frozen=True, eq=False)
class Curves:
    """Curve i has ``sizes[i] >= 2`` points. A closed one repeats its first at the end.

    An array with a value for each end has the shape (2, curves): heads, then tails.
    """

    points: Array
    radii: Array
    sizes: Array
    closed: Array

    @cached_property
    def owners(self) -> Array:
        """The curve of each point."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def ends(self) -> Array:
        """The index of the point at each end."""
        stops = np.cumsum(self.sizes)
        return np.array([stops - self.sizes, stops - 1])

    @cached_property
    def arc(self) -> Array:
        """The distance of each point along all the curves, laid end to end."""
        steps = norms(np.diff(self.points, axis=0))
        steps[self.ends[1, :-1]] = 1
        return np.r_[0, np.cumsum(steps)]

    @cached_property
    def lengths(self) -> Array:
        """The length of each curve."""
        return self.arc[self.ends[1]] - self.arc[self.ends[0]]

    @cached_property
    def from_ends(self) -> Array:
        """The distance of each point from the head and from the tail of its curve."""
        return abs(self.arc - self.arc[self.ends][:, self.owners])

    def mean(self, values: Array) -> Array:
        """Average a value of each point over each curve."""
        return np.bincount(self.owners, values) / self.sizes

    def at(self, distances: Array) -> Array:
        """Return the points that lie `distances` inwards from each end."""
        inwards = distances.clip(0, self.lengths) * [[1], [-1]]
        return self._points_at(self.arc[self.ends] + inwards)

    def headings(self, near: Array, far: Array) -> Array:
        """Return the outward direction of each end, between two distances from it."""
        outwards = np.array([-1, 1])[:, None, None]
        return outwards * unit(outwards * (self.at(near) - self.at(far)))

    def _points_at(self, arc: Array) -> Array:
        return np.stack([np.interp(arc, self.arc, x) for x in self.points.T], axis=-1)

    def resample(self, steps: Array | float, cuts: Array | float = 0.0) -> "Curves":
        """Shorten each end by `cuts`, and space the points evenly, `steps` at most."""
        head, tail = np.broadcast_to(cuts, self.ends.shape)
        lengths = self.lengths - head - tail
        sizes = np.maximum(np.ceil(lengths / steps).astype(np.intp), 1) + 1
        arc = ranks(sizes) * np.repeat(lengths / (sizes - 1), sizes)
        arc += np.repeat(self.arc[self.ends[0]] + head, sizes)
        radii = np.interp(arc, self.arc, self.radii)
        return Curves(self._points_at(arc), radii, sizes, self.closed)

    def extend(self, tips: Array) -> "Curves":
        """Add a point at each end, with the radius of that end."""
        places = (self.ends + [[0], [1]]).T.ravel()
        tips = tips.swapaxes(0, 1).reshape(len(places), -1)
        points = np.insert(self.points, places, tips, axis=0)
        radii = np.insert(self.radii, places, self.radii[self.ends.T.ravel()])
        return Curves(points, radii, self.sizes + 2, self.closed)

    def tangents(self) -> Array:
        """Return the direction at each point."""
        ahead, behind = np.arange(len(self.points)) + [[1], [-1]]
        behind[self.ends[0]], ahead[self.ends[1]] = self.ends
        return unit(self.points.take(ahead, 0) - self.points.take(behind, 0))

    def smooth(self) -> "Curves":
        """Smooth evenly spaced points and their radii; an open curve keeps its ends."""
        padded = self.sizes + 2 * _PAD
        rank, steps = ranks(padded) - _PAD, np.repeat(self.sizes - 1, padded)
        laps, rest = np.divmod(rank, steps)
        mirrored = (laps & 1).astype(bool) & np.repeat(~self.closed, padded)
        source = np.repeat(self.ends[0], padded) + np.where(
            mirrored, steps - rest, rest
        )
        real = np.flatnonzero((rank >= 0) & (rank <= steps))
        signs, points = np.where(mirrored, -1.0, 1.0), np.empty_like(self.points)
        for axis, values in enumerate(self.points.T):
            # Reflecting in the end points continues a curve without a kink.
            head, tail = (np.repeat(values[end], padded) for end in self.ends)
            continued = signs * values[source] + mirrored * (head + tail)
            continued += laps * (tail - head)
            points[:, axis] = ndimage.correlate1d(continued, _UNSHRINKING)[real]
        radii = ndimage.correlate1d(self.radii[source], _GAUSSIAN)[real]
        return replace(self, points=points, radii=radii)
