"""Read a user's footprint: an array, or a sequence of arrays to be added up."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import check_array
from .._core.checks import Array, Shape, check_integer
from .._core.limits import require_memory
from .erosion import dilate
from .footprints import BoxFootprint, Footprint, Points, box, from_members

#: An array, or scikit-image's sequence of ``(array, repeats)`` pairs.
FootprintLike = ArrayLike | Sequence[tuple[ArrayLike, int]]

#: An offset beyond any image, whose sums still fit 64 bits.
FAR = 2**61

LOWER = "the size or the repeats of `footprint`"


class Part(NamedTuple):
    """A footprint that is added to itself `repeats` times."""

    element: Footprint
    repeats: int

    def ends(self, axis: int) -> tuple[int, int]:
        """Return the lowest and the highest offset of the sum along an axis."""
        low, high = self.element.ends(axis)
        return low * self.repeats, high * self.repeats


def check_footprint(
    footprint: FootprintLike | None, shape: Shape, offset: ArrayLike | None = None
) -> Footprint:
    """Return as much of a user's footprint as matters in an image of `shape`.

    None is the box of side 3. The origin is at the index `offset`; as in scikit-image,
    the default on an even side is the lower of the two middle pixels.
    """
    ndim, reaches = len(shape), [max(side - 1, 0) for side in shape]
    if footprint is None:
        origin = (1,) * ndim if offset is None else _check_offset(offset, (3,) * ndim)
        return BoxFootprint(tuple(-i for i in origin), tuple(2 - i for i in origin))
    arrays = [
        (_check_part(part, ndim), check_integer(repeats, "repeats of a footprint"))
        for part, repeats in _pairs(footprint)
    ]
    sides = [1 + sum(n * (a.shape[i] - 1) for a, n in arrays) for i in range(ndim)]
    middle = [sum(n * ((a.shape[i] - 1) // 2) for a, n in arrays) for i in range(ndim)]
    origin = middle if offset is None else _check_offset(offset, tuple(sides))
    if [repeats for _, repeats in arrays] == [1]:
        return _clip(arrays[0][0], origin, reaches)
    # Single points only shift the sum, and may do so in opposite directions.
    parts, shift = [], [a - b for a, b in zip(middle, origin, strict=True)]
    for members, repeats in arrays:
        part = Part(
            from_members(members, [(n - 1) // 2 for n in members.shape]), repeats
        )
        if np.count_nonzero(members) == 1:
            shift = [d + part.ends(axis)[0] for axis, d in enumerate(shift)]
        elif repeats:
            parts.append(part)
    if any(shift):
        parts.append(
            Part(Points(np.array([[min(max(d, -FAR), FAR) for d in shift]])), 1)
        )
    return _add_up(parts, reaches)


def _pairs(footprint: Any) -> Any:
    """Return the ``(array, repeats)`` pairs of a sequence, or the one of an array."""

    def is_pair(item: Any) -> bool:
        pair = isinstance(item, Sequence) and len(item) == 2
        return pair and not np.isscalar(item[0]) and np.isscalar(item[1])

    if isinstance(footprint, Sequence) and footprint and all(map(is_pair, footprint)):
        return footprint
    return [(footprint, 1)]


def _check_part(part: ArrayLike, ndim: int) -> Array:
    members = check_array(part, "footprint")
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


def _check_offset(offset: ArrayLike, shape: Shape) -> Sequence[int]:
    index = check_array(offset, "offset")
    whole = index.dtype.kind in "iu" and index.shape == (len(shape),)
    if not whole or not all(0 <= int(i) < n for i, n in zip(index, shape, strict=True)):
        raise ValueError(
            f"`offset` must be an integer index into a footprint of shape {shape}; "
            f"got {offset!r}."
        )
    return index.tolist()


def _clip(members: Array, origin: Sequence[int], reaches: list[int]) -> Footprint:
    """Return the offsets of the `members` that are within `reaches` of `origin`."""
    pairs = list(zip(origin, reaches, strict=True))
    window = tuple(
        slice(max(i - reach, 0), max(i + reach + 1, 0)) for i, reach in pairs
    )
    return from_members(members[window], [min(pair) for pair in pairs])


def _add_up(parts: list[Part], reaches: list[int]) -> Footprint:
    """Return the Minkowski sum of `parts` within `reaches`, by dilating one pixel."""
    axes = range(len(reaches))
    if all(isinstance(part.element, BoxFootprint) for part in parts):
        ends = [[sum(p.ends(a)[end] for p in parts) for a in axes] for end in (0, 1)]
        return BoxFootprint(*map(tuple, ends)).within(
            tuple(reach + 1 for reach in reaches)
        )
    parts = [fewer for part in parts for fewer in _stride(part, max(reaches))]
    parts.sort(key=lambda part: max(abs(d) for a in axes for d in part.ends(a)))
    near, far = zip(*(_windows(parts, a, reaches[a]) for a in axes), strict=True)
    # Huge parts mostly fill all that matters without the detours that `far` allows.
    if math.prod(map(len, far)) > 4 * math.prod(map(len, near)):
        lower_bound = _walk(parts, near, reaches)
        if lower_bound == box(reaches, len(reaches)):
            return lower_bound
    return _walk(parts, far, reaches)


def _stride(part: Part, reach: int) -> list[Part]:
    """Return parts with the same sum but fewer repeats.

    Among ``m * (k - 1) + 1`` terms from m points, k are equal and make a long step.
    """
    if isinstance(part.element, BoxFootprint):
        return [part]
    points = part.element.points
    stride = math.isqrt(min(part.repeats, reach) // len(points))
    if stride < 2:
        return [part]
    long = (part.repeats - (len(points) - 1) * (stride - 1)) // stride
    short = part.repeats - long * stride
    return [Part(part.element, short), Part(Points(stride * points), long)]


def _windows(parts: list[Part], axis: int, reach: int) -> tuple[range, range]:
    """Return the offsets along `axis` up to `reach`, and all that a walk there needs.

    Both have a margin. By Steinitz's lemma the steps of one part can be so ordered that
    they stray from the straight line by at most twice their reach for each dimension.
    """
    lows, highs = (
        list(itertools.accumulate((p.ends(axis)[end] for p in parts), initial=0))
        for end in (0, 1)
    )
    # After each part, a walk is where it can have got and can still return from.
    first = min(max(a, b - highs[-1] - reach) for a, b in zip(lows, highs, strict=True))
    last = max(min(b, a - lows[-1] + reach) for a, b in zip(lows, highs, strict=True))
    margin = max(
        2 * element.ndim * max(map(abs, element.ends(axis))) * (repeats > 1)
        for element, repeats in parts
    )

    def widen(low: int, high: int) -> range:
        low, high = max(low - margin, min(lows)), min(high + margin, max(highs))
        return range(max(min(low, 0), -FAR), min(max(high, 0), FAR) + 1)

    return widen(-reach, reach), widen(first, last)


def _walk(parts: list[Part], window: Sequence[range], reaches: list[int]) -> Footprint:
    """Return where a walk by `parts` can end if it stays in `window`."""
    shape, origin = tuple(map(len, window)), [-side.start for side in window]
    require_memory(4 * math.prod(shape), LOWER)
    members = np.zeros(shape, np.uint8)
    members[tuple(origin)] = 1
    for element, repeats in parts:
        members = dilate(members, element.scaled(repeats))
    return _clip(members, origin, reaches)
