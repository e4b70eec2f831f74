"""Digital straight segments: each one that some of a user's directions give, once.

A segment is the offsets of its pixels from the middle one. However many directions
there are, listing their segments costs little more than the distinct ones.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._core.arrays import check_array
from .._core.checks import Array, Shape, check_integer
from .._core.limits import require_memory

#: None for every digital direction, a count to spread evenly, or a vector in each row.
Angles = int | Array | None

#: In 3-D and beyond, more directions than this come from a regular grid.
MOST_SPREAD = 2**14


def check_angles(angles: ArrayLike | None, ndim: int) -> Angles:
    """Check a user's `angles` for an image of `ndim` dimensions."""
    if angles is None:
        return None
    if np.isscalar(angles) or getattr(angles, "ndim", None) == 0:
        if type(angles) is not int and np.asarray(angles).dtype.kind not in "iu":
            raise TypeError(
                "`angles` must be None, an integer count, or a sequence such as "
                f"`[45.0]`; got {angles!r}."
            )
        # Floats resolve no finer angles.
        count = min(check_integer(angles, "angles", minimum=1), 2**62)
        return _spread(count, ndim) if ndim > 2 and count <= MOST_SPREAD else count
    given = check_array(angles, "angles").astype(float)
    if given.size == 0 or not np.isfinite(given).all():
        raise ValueError(f"`angles` must be finite and not empty; got {angles!r}.")
    if given.ndim == 1 and ndim == 2:
        return _from_degrees(given)
    if given.shape[1:] != (ndim,) or not given.any(axis=1).all():
        raise ValueError(
            f"`angles` must be non-zero direction vectors, of shape (n, {ndim}), or "
            f"for a 2-D image a sequence of degrees; got {angles!r}."
        )
    return given


def segments(length: int, angles: Angles, shape: Shape, whole: bool) -> Iterator[Array]:
    """Yield the segments that fit in `shape` if `whole`, or else the parts that do."""
    middle, ndim = (length - 1) // 2, len(shape)
    places = np.arange(max(-middle, 1 - max(shape)), min(length - middle, max(shape)))
    sides = np.array(shape)
    if whole and length > max(shape):
        return
    if length == 1 or ndim == 1:
        lines = iter([np.outer(places, np.eye(ndim, dtype=np.intp)[0])])
    elif not whole and 1 in shape and angles is None:
        # The segment across the image has one pixel in it, and so keeps everything.
        lines = iter([np.zeros((1, ndim), np.intp)])
    elif angles is None:
        lines = _digital(length - 1, places, shape if whole else (length,) * ndim)
    elif not isinstance(angles, int):
        lines = (_along(direction, places) for direction in angles)
    elif ndim == 2:
        lines = _fan(angles, places)
    else:
        lines = _grid(_span_for(angles, ndim), places, shape, whole)
    seen = set()
    for line in lines:
        if not whole:
            line = line[(np.abs(line) < sides).all(axis=1)]
        elif (np.abs(line[-1] - line[0]) >= sides).any():
            continue
        # Only a user's own directions are few enough to remember.
        if isinstance(angles, np.ndarray):
            if line.tobytes() in seen:
                continue
            seen.add(line.tobytes())
        yield line


def _distinct(function: Callable[[int], Array], numbers: range) -> Iterator[Array]:
    """Yield the distinct values of a function that is monotone in each element."""
    if not numbers:
        return
    done, value = 0, function(numbers[0])
    yield value
    last = (numbers[-1] - numbers[0]) // numbers.step
    ahead = [(last, function(numbers[last]))]
    while ahead:
        index, other = ahead[-1]
        differs = (value != other).any()
        if differs and index > done + 1:
            half = (done + index) // 2
            ahead.append((half, function(numbers[half])))
            continue
        done, value = ahead.pop()
        if differs:
            yield value


def _product(choices: Sequence[Callable[[], Iterator[Array]]]) -> Iterator[list[Array]]:
    """Like `itertools.product`, but list no choice beforehand."""
    if not choices:
        yield []
        return
    for first in choices[0]():
        for rest in _product(choices[1:]):
            yield [first, *rest]


def _faces(span: int, ndim: int) -> Iterator[tuple[int, list[range]]]:
    """Yield, up to sign, the vectors whose largest coordinate is `span`.

    They come as the first axis that has it, and the range on each axis.
    """
    for axis in range(ndim):
        before = [range(1 - span, span)] * axis
        after = [range(-span, span + 1)] * (ndim - axis - 1)
        yield axis, [*before, range(span, span + 1), *after]


def _digital(span: int, places: Array, sides: Shape) -> Iterator[Array]:
    """Yield the lines between two pixels `span` apart, and less than `sides`."""
    exact = places.astype(np.int64 if span < 2**30 else object) + span // 2

    def climb(sign: int, end: int) -> Array:
        # A line that passes midway between two pixels can take either one. Less half
        # the end, each coordinate is monotone over the ends of one parity.
        twice = 2 * end * exact + span
        both = np.array([twice, twice - 1]) // (2 * span) - end // 2
        return sign * both.astype(np.intp)

    def climbs(ends: range, side: int) -> Iterator[Array]:
        for sign, low, high in (1, max(ends[0], 0), ends[-1]), (-1, 1, -ends[0]):
            for first in low, low + 1:
                sizes = range(first, min(high + 1, side), 2)
                yield from _distinct(partial(climb, sign), sizes)

    middle = -places[0]
    for axis, ranges in _faces(span, len(sides)):
        if span < sides[axis]:
            choices = [
                partial(climbs, *pair) for pair in zip(ranges, sides, strict=True)
            ]
            for columns in _product(choices):
                early, late = np.stack(columns, axis=-1)
                yield early - early[middle]
                if (early != late).any():
                    yield late - late[middle]


def _round(slopes: ArrayLike, places: Array) -> Array:
    # Rounding twice keeps an exact tie from depending on the last bit.
    return np.rint(np.multiply.outer(places, slopes).round(9)).astype(np.intp)


def _along(direction: Array, places: Array) -> Array:
    return _round(direction / direction[np.abs(direction).argmax()], places)


def _fan(count: int, places: Array) -> Iterator[Array]:
    """Yield the lines at `count` evenly spread angles in the plane."""

    def line(index: int) -> Array:
        return _along(_from_degrees(np.array([index * 180 / count]))[0], places)

    # Between two diagonals, each pixel moves one way as the line turns.
    cuts = [0, -(-count // 4), 3 * count // 4 + 1, count]
    for low, high in itertools.pairwise(cuts):
        yield from _distinct(line, range(low, high))


def _grid(span: int, places: Array, shape: Shape, whole: bool) -> Iterator[Array]:
    """Yield the lines towards the vectors whose largest coordinate is `span`."""

    def climbs(ends: range, side: int) -> Iterator[Array]:
        for climb in _distinct(lambda end: _round(end / span, places), ends):
            if not whole or abs(climb[-1] - climb[0]) < side:
                yield climb

    for _, ranges in _faces(span, len(shape)):
        choices = [partial(climbs, *pair) for pair in zip(ranges, shape, strict=True)]
        yield from map(np.column_stack, _product(choices))


def _from_degrees(degrees: Array) -> Array:
    radians = np.deg2rad(degrees % 180)
    # Rounding makes the two coordinates of a diagonal equal.
    return np.array([-np.sin(radians), np.cos(radians)]).T.round(14)


def _span_for(count: int, ndim: int) -> int:
    """Return the smallest span at which `_faces` has `count` vectors."""
    span = max(int((count / ndim) ** (1 / (ndim - 1)) / 2) - 1, 1)
    while (2 * span + 1) ** ndim - (2 * span - 1) ** ndim < 2 * count:
        span += 1
    return span


def _spread(count: int, ndim: int) -> Array:
    """Return `count` directions: the axes, then always the farthest one left."""
    chosen = np.eye(ndim)[::-1][:count].tolist()
    if count <= ndim:
        return np.array(chosen)
    span = _span_for(16 * count, ndim)
    total = ((2 * span + 1) ** ndim - (2 * span - 1) ** ndim) // 2
    require_memory(24 * ndim * total, "`angles`, or give direction vectors")
    faces = (
        np.stack(np.meshgrid(*ranges, indexing="ij"), axis=-1).reshape(-1, ndim)
        for _, ranges in _faces(span, ndim)
    )
    ends = np.concatenate(list(faces), dtype=float)
    candidates = ends / np.linalg.norm(ends, axis=1, keepdims=True)
    closeness, tree = np.abs(candidates).max(axis=1).round(12), KDTree(candidates)
    while len(chosen) < count:
        farthest = closeness.argmin()
        chosen.append(direction := candidates[farthest])
        # No candidate is farther from its nearest choice than this one was.
        radius = math.sqrt(2 - 2 * closeness[farthest] + 1e-9)
        one, other = tree.query_ball_point([direction, -direction], radius)
        near = np.array(one + other)
        cosines = np.abs(candidates[near] @ direction).round(12)
        closeness[near] = np.maximum(closeness[near], cosines)
    return np.array(chosen)
