"""Many polylines in one array, so that each step works on all of them at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..._core.checks import Array
from ..._kernels import networks as kernels

#: A length below this is 0, but for rounding.
TINY = 1e-9
#: The steps of the pixels move an outline or a centre line by about this many.
STAIRS = 0.4


def ranks(sizes: Array) -> Array:
    """Return 0 to n - 1 for each n in `sizes`, end to end."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def label_linked(pairs: Array, size: int) -> Array:
    """Number the connected groups of `size` items; each column of `pairs` links two."""
    # This class narrows the indices to 32 bits, without which SciPy 1.11.2 goes wrong.
    links = sparse.coo_matrix((np.ones(pairs.shape[1]), tuple(pairs)), (size, size))
    return np.asarray(connected_components(links, directed=False)[1])


def norms(vectors: Array) -> Array:
    """Return the length of each row; `numpy.linalg.norm` is slow on short ones."""
    return np.sqrt(np.einsum("...x,...x", vectors, vectors))


def dot(first: Array, second: Array) -> Array:
    """Return the product of each two rows, as a row of one number."""
    return np.einsum("...x,...x", first, second)[..., None]


def unit(vectors: Array) -> Array:
    """Scale each row to length 1. A row of zeros points along the last axis."""
    sizes = norms(vectors)
    units = vectors / np.maximum(sizes, TINY)[..., None]
    units[sizes < TINY] = np.eye(vectors.shape[-1])[-1]
    return units


def angles(first: Array, second: Array) -> Array:
    """Return the angles between unit vectors."""
    return 2 * np.arctan2(norms(first - second), norms(first + second))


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

    @cached_property
    def own_radii(self) -> Array:
        """The radius of each curve without its swellings: the lower quartile."""
        return self.quantile(self.radii, 0.25)

    def mean(self, values: Array) -> Array:
        """Average a value of each point over each curve."""
        return np.bincount(self.owners, values) / self.sizes

    def reduce(self, function: np.ufunc, values: Array) -> Array:
        """Reduce a value of each point over each curve, as by `numpy.maximum`."""
        return function.reduceat(values, self.ends[0], axis=-1)

    def to_first(self, marked: Array) -> Array:
        """Return the distance from each end to its first marked point, or infinity."""
        return self.reduce(np.minimum, np.where(marked, self.from_ends, np.inf))

    def quantile(self, values: Array, share: float) -> Array:
        """Return the value of each curve that `share` of its points lie below."""
        order = np.lexsort((values, self.owners))
        return values[order[self.ends[0] + (share * self.sizes).astype(np.intp)]]

    def at(self, distances: Array) -> Array:
        """Return the points that lie `distances` inwards from each end."""
        inwards = distances.clip(0, self.lengths) * [[1], [-1]]
        return self.points_at(self.arc[self.ends] + inwards)

    def points_at(self, arc: Array) -> Array:
        """Return the points at some values of `arc`."""
        return np.stack([np.interp(arc, self.arc, x) for x in self.points.T], axis=-1)

    def resample(self, steps: Array | float, cuts: Array | float = 0.0) -> "Curves":
        """Shorten each end by `cuts`, and space the points evenly, `steps` at most."""
        head, tail = np.broadcast_to(cuts, self.ends.shape)
        lengths = self.lengths - head - tail
        counts = np.ceil(lengths / steps - TINY**0.5).astype(np.intp)
        # With fewer steps than a triangle, a small ring would shrink to a point.
        sizes = np.maximum(counts, np.where(self.closed, 3, 1)) + 1
        arc = ranks(sizes) * np.repeat(lengths / (sizes - 1), sizes)
        arc += np.repeat(self.arc[self.ends[0]] + head, sizes)
        radii = np.interp(arc, self.arc, self.radii)
        return Curves(self.points_at(arc), radii, sizes, self.closed)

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

    def blur(self, values: Array, sigmas: Array | float, odd: bool = False) -> Array:
        """Smooth a value of evenly spaced points, by a Gaussian of physical `sigmas`.

        `odd` keeps the values at the ends of an open curve.
        """
        steps = np.maximum(self.lengths, TINY) / (self.sizes - 1)
        # A wider Gaussian would only be flat, and slow.
        in_points, out = np.minimum(sigmas / steps, self.sizes), np.empty(len(values))
        kernels.sampling.smooth(
            np.ascontiguousarray(values, float),
            self.sizes,
            self.closed.view(np.uint8),
            in_points,
            odd,
            out,
        )
        return out

    def denoise(self, values: Array, sigmas: Array | float, odd: bool = False) -> Array:
        """Blur, and add the blurred residue, which restores what is broad (twicing)."""
        blurred = self.blur(values, sigmas, odd)
        return blurred + self.blur(values - blurred, sigmas, odd)

    def smooth(self, sigmas: Array) -> "Curves":
        """Smooth evenly spaced points; `sigmas` has the shape (axes, curves)."""
        pairs = zip(self.points.T, sigmas, strict=True)
        points = np.stack([self.denoise(x, sigma, True) for x, sigma in pairs], axis=1)
        return replace(self, points=points)

    def fill(self, values: Array, known: Array, default: Array) -> Array:
        """Interpolate between the `known` values of each curve, if it has any."""
        here, (first, last) = np.arange(len(values)), self.ends[:, self.owners]
        behind = np.maximum.accumulate(np.where(known, here, -1))
        ahead = np.minimum.accumulate(np.where(known, here, len(here))[::-1])[::-1]
        behind = np.where(behind >= first, behind, ahead)
        ahead = np.where(ahead <= last, ahead, behind)
        before, after = (values.take(at, mode="clip") for at in (behind, ahead))
        share = (here - behind) / np.maximum(ahead - behind, 1)
        return np.where(ahead <= last, before + share * (after - before), default)

    def near(self, marked: Array, distances: Array | float) -> Array:
        """Tell which points lie within `distances` of a marked one on their curve."""
        (first, last), arc = self.ends[:, self.owners], self.arc
        low = np.maximum(arc.searchsorted(arc - distances), first)
        high = np.minimum(arc.searchsorted(arc + distances, "right"), last + 1)
        counts = np.r_[0, np.cumsum(marked)]
        return counts[high] > counts[low]
