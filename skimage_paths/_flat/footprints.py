"""Flat structuring elements: users' footprints, boxes and disks, as sets of offsets."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import check_array
from .._core.checks import Array, Shape, check_integer
from .._kernels.cancellation import raise_if_cancelled

#: An array, or scikit-image's sequence of ``(array, repeats)`` pairs.
FootprintLike = ArrayLike | Sequence[tuple[ArrayLike, int]]


@dataclass(frozen=True)
class Box:
    """Every offset from `low` to `high`, both included. It holds the origin."""

    low: tuple[int, ...]
    high: tuple[int, ...]
    repeats = 1

    def scaled(self, size: int) -> "Box":
        """Return the `size`-fold dilation."""
        return Box(*(tuple(size * d for d in end) for end in (self.low, self.high)))

    def within(self, shape: Shape) -> "Box":
        """Return the part whose offsets join two pixels of an image."""
        low = (max(d, 1 - side) for d, side in zip(self.low, shape, strict=True))
        high = (min(d, side - 1) for d, side in zip(self.high, shape, strict=True))
        return Box(tuple(low), tuple(high))

    def lines(self) -> list["Box"]:
        """Return a line along each axis; their sum is the box."""
        lows, highs = (np.diag(end).tolist() for end in (self.low, self.high))
        return [Box(tuple(a), tuple(b)) for a, b in zip(lows, highs, strict=True)]

    def offsets(self, shape: Shape) -> Array:
        """Return the offsets that join two pixels of an image, one in each row."""
        grids = np.meshgrid(*self._ranges(shape), indexing="ij")
        return np.stack(grids, axis=-1).reshape(-1, len(shape))

    def factors(self, shape: Shape) -> list[Array]:
        """Return sets of offsets, each on its own axes, whose sum is `offsets`."""
        units = np.eye(len(shape), dtype=np.intp)
        lines = map(np.outer, self._ranges(shape), units)
        return [line for line in lines if len(line) > 1]

    def _ranges(self, shape: Shape) -> list[Array]:
        return [
            np.arange(max(low, 1 - side), min(high, side - 1) + 1)
            for low, high, side in zip(self.low, self.high, shape, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Points:
    """Any offsets, applied `repeats` times over, each time within the image."""

    points: Array
    repeats: int = 1

    def scaled(self, size: int) -> "Points":
        """Return the `size`-fold dilation."""
        return replace(self, repeats=self.repeats * size)

    def offsets(self, shape: Shape) -> Array:
        """Return the offsets of one repeat that join two pixels of an image."""
        return self.points[(np.abs(self.points) < shape).all(axis=1)]

    def factors(self, shape: Shape) -> list[Array]:
        """Return `offsets` as a sum of one term."""
        return [self.offsets(shape)]


Footprint = Box | Points


def box(radius: int | Sequence[int], ndim: int) -> Box:
    """Return the centred box of side ``2 * radius + 1``; `radius` may be per axis."""
    radii = tuple(radius) if isinstance(radius, Sequence) else (radius,) * ndim
    return Box(tuple(-r for r in radii), radii)


def neighbours(connectivity: int, ndim: int) -> Footprint:
    """Return the origin and the unit steps along up to `connectivity` axes at once."""
    if connectivity >= ndim:
        return box(1, ndim)
    steps = np.array(list(itertools.product((-1, 0, 1), repeat=ndim)))
    return Points(steps[np.abs(steps).sum(axis=1) <= connectivity])


def disk(radius: float, shape: Shape) -> Footprint:
    """Return the offsets within `radius`, as far as they matter in `shape`."""
    bounds = box(int(radius), len(shape))
    if radius**2 >= sum((side - 1) ** 2 for side in shape):
        return bounds
    offsets = bounds.offsets(shape)
    return Points(offsets[(offsets**2).sum(axis=1) <= radius**2])


def reach(footprint: Footprint) -> int:
    """Return how far an erosion or a dilation looks along any one axis."""
    if isinstance(footprint, Box):
        return max(map(abs, footprint.low + footprint.high))
    return int(np.abs(footprint.points).max()) * footprint.repeats


def count_points(footprint: Footprint) -> int:
    """Return the number of offsets in one repeat of a footprint."""
    if isinstance(footprint, Box):
        return int(np.prod(np.subtract(footprint.high, footprint.low) + 1))
    return len(footprint.points)


def check_connectivity(connectivity: int | None, ndim: int) -> int:
    """Return the number of axes that a step may move along; None means all."""
    if connectivity is None:
        return ndim
    if check_integer(connectivity, "connectivity", minimum=1) > ndim:
        raise ValueError(
            f"`connectivity` must be from 1 to {ndim} for {ndim} dimensions; "
            f"got {connectivity}."
        )
    return int(connectivity)


def check_footprint(
    footprint: FootprintLike | None, ndim: int, offset: ArrayLike | None = None
) -> Footprint:
    """Return a user's footprint, with its origin at the index `offset`.

    None is the box of side 3. As in scikit-image, the default origin on an even side
    is the lower of the two middle pixels.
    """
    if footprint is None:
        footprint = np.ones((3,) * ndim, bool)
    members, origin = np.ones((1,) * ndim, bool), np.zeros(ndim, np.intp)
    for index, (part, repeats) in enumerate(_parts(footprint)):
        part = _check_part(part, ndim)
        for turn in range(check_integer(repeats, "repeats of a footprint")):
            members = _add(members, part) if index or turn else part
            origin += (np.array(part.shape) - 1) // 2
    if offset is not None:
        origin = _check_offset(offset, members.shape)
    points = np.argwhere(members) - origin
    low, high = points.min(axis=0), points.max(axis=0)
    if len(points) == np.prod(high - low + 1) and low.max() <= 0 <= high.min():
        return Box(tuple(low.tolist()), tuple(high.tolist()))
    return Points(points)


def _parts(footprint: Any) -> Any:
    """Return the ``(array, repeats)`` pairs of a sequence, or the one of an array."""

    def is_pair(item: Any) -> bool:
        pair = isinstance(item, Sequence) and len(item) == 2
        return pair and not np.isscalar(item[0]) and np.isscalar(item[1])

    if isinstance(footprint, Sequence) and footprint and all(map(is_pair, footprint)):
        return footprint
    return [(footprint, 1)]


def _check_part(part: ArrayLike, ndim: int) -> Array:
    members = check_array(part, "footprint") != 0
    if members.ndim != ndim:
        raise ValueError(
            f"`footprint` must have {ndim} dimension(s), like the image without its "
            f"channels; got shape {members.shape}."
        )
    if not members.any():
        raise ValueError(
            f"`footprint` must hold a True value; got none in shape {members.shape}."
        )
    return members


def _check_offset(offset: ArrayLike, shape: Shape) -> Array:
    index = check_array(offset, "offset")
    whole = index.dtype.kind in "iu" and index.shape == (len(shape),)
    if not whole or (index < 0).any() or (index >= shape).any():
        raise ValueError(
            f"`offset` must be an integer index into a footprint of shape {shape}; "
            f"got {offset!r}."
        )
    return index.astype(np.intp)


def _add(first: Array, second: Array) -> Array:
    """Return the Minkowski sum of two boolean arrays."""
    total = np.zeros(np.add(first.shape, second.shape) - 1, bool)
    for corner in np.argwhere(second):
        total[tuple(map(slice, corner, corner + first.shape))] |= first
        raise_if_cancelled()
    return total
