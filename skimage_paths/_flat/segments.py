"""Digital straight segments, and the supremum of the openings of keys by them."""

import itertools
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import check_array
from .._core.checks import Array, Shape, check_integer
from .._core.threads import run_jobs
from .._kernels.cancellation import raise_if_cancelled
from .erosion import fold
from .footprints import Points

MODES = ("inside", "ignore")


def check_angles(angles: ArrayLike | None, ndim: int) -> Array | None:
    """Return a direction vector in each row, or None for every digital direction."""
    if angles is None:
        return None
    if np.isscalar(angles) or getattr(angles, "ndim", None) == 0:
        if np.asarray(angles).dtype.kind not in "iu":
            raise TypeError(
                "`angles` must be None, an integer count, or a sequence such as "
                f"`[45.0]`; got {angles!r}."
            )
        return _spread(check_integer(angles, "angles", minimum=1), ndim)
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


def open_by_segments(
    keys: Array, length: int, directions: Array | None, mode: str, workers: int
) -> Array:
    """Return the supremum of the openings by segments of `length` pixels, or 0."""
    inside = mode == "inside"
    if inside and length > max(keys.shape):
        return np.zeros_like(keys)
    # Each thread takes the next segment; there can be too many to list beforehand.
    segments, lock = _segments(length, directions, keys.shape), threading.Lock()

    def work(_: int) -> Array:
        result, eroded = np.zeros_like(keys), np.empty_like(keys)
        while True:
            raise_if_cancelled()
            with lock:
                segment = next(segments, None)
            if segment is None:
                return result
            offsets = Points(segment).offsets(keys.shape)
            if not inside or len(offsets) == length:
                fold(keys, [offsets], eroded, highest=False, inside=inside)
                fold(eroded, [-offsets], result, highest=True, accumulate=True)

    # On a small image the time goes to planning, which threads cannot share.
    count = min(workers, keys.size // 2**16 + 1)
    result, *others = run_jobs(work, range(count), count)
    for other in others:
        np.maximum(result, other, out=result)
    return result


def _segments(length: int, directions: Array | None, shape: Shape) -> Iterator[Array]:
    """Yield the offsets of each segment from its middle, as far as `shape` reaches."""
    middle, span = (length - 1) // 2, length - 1
    places = np.arange(max(-middle, 1 - max(shape)), min(length - middle, max(shape)))
    if length == 1 or len(shape) == 1:
        yield np.outer(places, np.eye(len(shape), dtype=np.intp)[0])
    elif directions is None:
        for end in _ends(span, len(shape)):
            # A line that passes midway between two pixels can take either one.
            twice = 2 * np.outer(places + middle, np.abs(end))
            late, early = ((twice + span - tie) // (2 * span) for tie in (1, 0))
            for line in [early] if np.array_equal(early, late) else [early, late]:
                yield (line - line[places == 0]) * np.sign(end)
    else:
        seen = set()
        for direction in directions:
            slopes = direction / direction[np.argmax(np.abs(direction))]
            # Rounding twice keeps an exact tie from depending on the last bit.
            line = np.rint(np.outer(places, slopes).round(9)).astype(np.intp)
            if line.tobytes() not in seen:
                seen.add(line.tobytes())
                yield line


def _ends(span: int, ndim: int) -> Iterator[tuple[int, ...]]:
    """Yield, up to sign, the vectors whose largest coordinate is `span`."""
    for axis in range(ndim):
        before = [range(1 - span, span)] * axis
        after = [range(-span, span + 1)] * (ndim - axis - 1)
        ranges: list[Any] = [*before, [span], *after]
        yield from itertools.product(*ranges)


def _from_degrees(degrees: Array) -> Array:
    radians = np.deg2rad(degrees % 180)
    # Rounding makes the two coordinates of a diagonal equal.
    return np.stack([-np.sin(radians), np.cos(radians)], axis=1).round(14)


def _spread(count: int, ndim: int) -> Array:
    """Return `count` evenly spread directions."""
    if ndim == 1:
        return np.ones((1, 1))
    if ndim == 2:
        return _from_degrees(np.arange(count) * 180 / count)
    # No exact answer exists: take the axes, then always the farthest direction left.
    span = 1
    while (2 * span + 1) ** ndim - (2 * span - 1) ** ndim < 32 * count:
        span += 1
    ends = np.array(list(_ends(span, ndim)), float)
    candidates = ends / np.linalg.norm(ends, axis=1, keepdims=True)
    chosen, closeness = np.empty((count, ndim)), np.zeros(len(ends))
    for index in range(count):
        farthest = candidates[np.argmin(closeness)]
        chosen[index] = np.eye(ndim)[-1 - index] if index < ndim else farthest
        cosines = np.abs(candidates @ chosen[index]).round(12)
        np.maximum(closeness, cosines, out=closeness)
    return chosen
