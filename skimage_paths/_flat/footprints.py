"""Flat structuring elements, as sets of offsets: boxes, disks and any others."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._core.checks import Array, Shape, check_integer
from .._core.limits import require_memory
from .._grid.step_costs import Spacing, precision_of

LOWER = "the size of `footprint`, `size` or `sizes`"


@dataclass(frozen=True)
class BoxFootprint:
    """Every offset from `low` to `high`, both included. It holds the origin."""

    low: tuple[int, ...]
    high: tuple[int, ...]
    repeats = 1

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.low)

    def ends(self, axis: int) -> tuple[int, int]:
        """Return the lowest and the highest offset along an axis."""
        return self.low[axis], self.high[axis]

    def scaled(self, size: int) -> "BoxFootprint":
        """Return the `size`-fold dilation."""
        return BoxFootprint(
            *(tuple(size * d for d in end) for end in (self.low, self.high))
        )

    def within(self, shape: Shape) -> "BoxFootprint":
        """Return the part whose offsets join two pixels of an image."""
        low = (max(d, 1 - side) for d, side in zip(self.low, shape, strict=True))
        high = (min(d, side - 1) for d, side in zip(self.high, shape, strict=True))
        return BoxFootprint(tuple(low), tuple(high))

    def lines(self) -> list["BoxFootprint"]:
        """Return a line along each axis; their sum is the box."""
        lows, highs = (np.diag(end).tolist() for end in (self.low, self.high))
        return [
            BoxFootprint(tuple(a), tuple(b)) for a, b in zip(lows, highs, strict=True)
        ]

    def count(self, shape: Shape) -> int:
        """Return the number of `offsets`."""
        return math.prod(self.within(shape)._sides())

    def offsets(self, shape: Shape) -> Array:
        """Return the offsets that join two pixels of an image, one in each row."""
        part = self.within(shape)
        return _list_offsets(np.broadcast_to(True, part._sides()), part.low)

    def factors(self, shape: Shape) -> list["Footprint"]:
        """Return footprints, each on its own axes, whose sum is one repeat."""
        return [line for line in self.within(shape).lines() if line.low != line.high]

    def _sides(self) -> list[int]:
        return [high - low + 1 for low, high in zip(self.low, self.high, strict=True)]


@dataclass(frozen=True, eq=False)
class Points:
    """Any offsets, applied `repeats` times over, each time within the image."""

    points: Array
    repeats: int = 1

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return int(self.points.shape[1])

    def ends(self, axis: int) -> tuple[int, int]:
        """Return the lowest and the highest offset of one repeat along an axis."""
        return int(self.points[:, axis].min()), int(self.points[:, axis].max())

    def scaled(self, size: int) -> "Points":
        """Return the `size`-fold dilation."""
        return replace(self, repeats=self.repeats * size)

    def count(self, shape: Shape) -> int:
        """Return the number of `offsets`."""
        return len(self.offsets(shape))

    def offsets(self, shape: Shape) -> Array:
        """Return the offsets of one repeat that join two pixels of an image."""
        points = self.points
        for axis, side in enumerate(shape):
            if len(points) and max(map(abs, Points(points).ends(axis))) >= side:
                points = points[np.abs(points[:, axis]) < side]
        return points

    def factors(self, shape: Shape) -> list["Footprint"]:
        """Return one repeat, as a sum of one term."""
        return [Points(self.offsets(shape))]


Footprint = BoxFootprint | Points


def box(radius: int | Sequence[int], ndim: int) -> BoxFootprint:
    """Return the centred box of side ``2 * radius + 1``; `radius` may be per axis."""
    radii = tuple(radius) if isinstance(radius, Sequence) else (radius,) * ndim
    return BoxFootprint(tuple(-r for r in radii), radii)


def from_members(members: Array, origin: Sequence[int]) -> Footprint:
    """Return the offsets from the index `origin` to each element that is not 0."""
    count, axes = np.count_nonzero(members), range(members.ndim)
    if count == 0:
        return Points(np.empty((0, members.ndim), np.intp))
    used = [
        np.flatnonzero(members.any(axis=tuple(a for a in axes if a != axis)))
        for axis in axes
    ]
    low, high = (tuple(int(used[a][end]) - origin[a] for a in axes) for end in (0, -1))
    bounds = BoxFootprint(low, high)
    if max(low) <= 0 <= min(high) and count == math.prod(bounds._sides()):
        return bounds
    return Points(_list_offsets(members, [-index for index in origin]))


def neighbours(connectivity: int, ndim: int) -> Footprint:
    """Return the origin and the unit steps along up to `connectivity` axes at once."""
    if connectivity >= ndim:
        return box(1, ndim)
    units = np.eye(ndim, dtype=np.intp)
    steps = [
        (np.array(signs, np.intp) @ units[list(axes)]).tolist()
        for moves in range(connectivity + 1)
        for axes in itertools.combinations(range(ndim), moves)
        for signs in itertools.product((-1, 1), repeat=moves)
    ]
    return Points(np.array(sorted(steps)))


def disk(radius: Any, shape: Shape, spacing: Spacing | None = None) -> Footprint:
    """Return the offsets within `radius`, as far as they matter in `shape`."""
    sizes = spacing.sizes if spacing else (1,) * len(shape)
    limit = _squared_limit(radius, spacing)
    reaches = [
        min(reach, side - 1)
        for reach, side in zip(
            disk_reaches(radius, len(shape), spacing), shape, strict=True
        )
    ]
    scale = float(radius) if spacing else 1
    squares = [
        (np.arange(-reach, reach + 1) * size / scale) ** 2
        for reach, size in zip(reaches, sizes, strict=True)
    ]
    if sum(along[0] for along in squares) <= limit:
        return box(reaches, len(shape))
    require_memory(2 * math.prod(map(len, squares)), "`sizes`")
    *others, last = np.ix_(*squares)
    return from_members(last <= limit - sum(others), reaches)


def disk_reaches(radius: Any, ndim: int, spacing: Spacing | None) -> list[int]:
    """Return how many pixels a disk reaches along each axis."""
    if spacing is None:
        return [int(radius)] * ndim
    padded = float(radius) * math.sqrt(_squared_limit(radius, spacing))
    return [int(min(padded / size, 2**62)) for size in spacing.sizes]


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


def _squared_limit(radius: Any, spacing: Spacing | None) -> float:
    """Return the largest squared distance in a disk: in pixels, or else in radii."""
    if spacing is None:
        return float(radius) ** 2
    # Rounding errors must not push three pixels of 0.1 beyond a radius of 0.3.
    return (1 + spacing.precision + precision_of(radius)) ** 2


def _list_offsets(members: Array, corner: Sequence[int]) -> Array:
    """Return the offset of each member, given that of the first element."""
    # Planning a fold takes about as much again as the offsets.
    require_memory(16 * (members.ndim + 1) * int(np.count_nonzero(members)), LOWER)
    offsets = np.argwhere(members)
    offsets += corner
    return offsets
