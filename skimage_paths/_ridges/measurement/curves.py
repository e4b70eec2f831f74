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


def unit(vectors: Array) -> Array:
    """Scale each row to length 1. A row of zeros points along the last axis."""
    norms = np.linalg.norm(vectors, axis=-1, keepdims=True)
    default = np.zeros(vectors.shape)
    default[..., -1] = 1
    return np.divide(vectors, norms, out=default, where=norms > 1e-9)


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
        steps = np.linalg.norm(np.diff(self.points, axis=0), axis=1)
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
        here, (first, last) = np.arange(len(self.points)), self.ends[:, self.owners]
        ahead, behind = np.minimum(here + 1, last), np.maximum(here - 1, first)
        return unit(self.points[ahead] - self.points[behind])

    def smooth(self) -> "Curves":
        """Smooth evenly spaced points and their radii; an open curve keeps its ends."""
        owners = np.repeat(np.arange(len(self.sizes)), self.sizes + 2 * _PAD)
        rank = ranks(self.sizes + 2 * _PAD) - _PAD
        (first, last), steps = self.ends[:, owners], self.sizes[owners] - 1
        laps, rest = np.divmod(rank, steps)
        mirrored = (laps % 2 == 1) & ~self.closed[owners]
        source = np.where(mirrored, last - rest, first + rest)
        # Reflecting in the end points continues a curve without a kink.
        start, chord = self.points[first], self.points[last] - self.points[first]
        offsets = self.points[source] - start
        offsets[mirrored] = chord[mirrored] - offsets[mirrored]
        points = start + laps[:, None] * chord + offsets

        real = (rank >= 0) & (rank <= steps)
        points = ndimage.correlate1d(points, _UNSHRINKING, axis=0)[real]
        radii = ndimage.correlate1d(self.radii[source], _GAUSSIAN)[real]
        return replace(self, points=points, radii=radii)
