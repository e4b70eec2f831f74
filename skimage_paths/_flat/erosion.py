"""Flat erosion, dilation and opening of key arrays, in any number of dimensions.

The erosion at x is the minimum over ``x + offset``, and the dilation is its adjoint,
the maximum over ``x - offset``. Both ignore pixels outside the image, so the opening
is a true one up to the border whatever the footprint.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .. import _kernels
from .._core.checks import Array, Shape
from .._core.threads import run_jobs
from .._grid.layout import Layout
from .._kernels.cancellation import raise_if_cancelled
from .._kernels.memory import aligned_zeros, round_up
from .footprints import Footprint

#: Bytes that each stage computes in one turn.
CHUNK = 1024
#: Pixels below which a slab does not repay its thread.
SLAB = 1 << 19

#: What a stage folds: pairs of an earlier stage (0 is the image) and a distance.
Stage = list[tuple[int, int]]


def erode(
    keys: Array, footprint: Footprint, workers: int = 1, out: Array | None = None
) -> Array:
    """Return the erosion of C-contiguous keys, in `out` if given (not `keys`)."""
    return _repeat(keys, footprint, False, workers, out)


def dilate(
    keys: Array, footprint: Footprint, workers: int = 1, out: Array | None = None
) -> Array:
    """Return the dilation of C-contiguous keys, in `out` if given (not `keys`)."""
    return _repeat(keys, footprint, True, workers, out)


def open_keys(keys: Array, footprint: Footprint, workers: int = 1) -> Array:
    """Return the opening of C-contiguous keys; it is 0 where no translate reaches."""
    return dilate(erode(keys, footprint, workers), footprint, workers)


def layout_for(keys: Array, factors: list[Array]) -> Layout:
    """Return a layout with guards for every offset in `factors`."""
    ends = np.abs(np.vstack([np.zeros(keys.ndim, np.intp), *factors])).max(axis=0)
    return Layout(keys.shape, (tuple(ends.tolist()),), keys.itemsize)


def fold(
    keys: Array,
    factors: list[Array],
    out: Array,
    *,
    highest: bool,
    inside: bool = False,
    accumulate: bool = False,
    workers: int = 1,
) -> Array:
    """Set ``out[x]`` to the highest or lowest key at x plus an offset of each factor.

    With `inside`, pixels outside the image count as 0 instead of being ignored. With
    `accumulate`, `out` is only raised. `out` must not overlap `keys`.
    """
    outside = 0 if highest or inside else int(np.iinfo(keys.dtype).max)
    if not all(map(len, factors)):
        out[...] = np.maximum(out, keys.dtype.type(outside)) if accumulate else outside
        return out
    layout = layout_for(keys, factors)
    stages: list[Stage] = [[]]
    for factor in factors:
        _plan(stages, factor, layout.strides)
    chunk = CHUNK // keys.itemsize
    schedule = _schedule(stages, chunk)
    times = _row_times(keys.shape, layout.strides)
    source, target = (a.reshape(-1, keys.shape[-1]) for a in (keys, out))
    halo = layout.steps[0][0] * len(source) // len(keys)

    def run(rows: slice) -> None:
        wide = slice(max(rows.start - halo, 0), rows.stop + halo)
        rings = aligned_zeros(schedule.size, keys.dtype)
        rings.fill(outside)
        _kernels.load("flat").stream(
            *(source[wide], times[wide], target[rows], times[rows] + schedule.lag),
            *(rings, schedule.taps.copy(), schedule.bounds, chunk),
            *(outside, highest, accumulate),
        )

    # Slabs are whole along every axis but the first, and much thicker than their halo.
    most = 1 if keys.ndim == 1 else len(keys) // (4 * layout.steps[0][0] + 1)
    count = max(min(workers, most, keys.size // SLAB), 1)
    cuts = [len(keys) * i // count * len(source) // len(keys) for i in range(count + 1)]
    run_jobs(run, map(slice, cuts, cuts[1:]), workers)
    return out


def _repeat(
    keys: Array, footprint: Footprint, highest: bool, workers: int, out: Array | None
) -> Array:
    factors = [-f if highest else f for f in footprint.factors(keys.shape)]
    out = np.empty_like(keys, order="C") if out is None else out
    if footprint.repeats == 0:
        out[...] = keys
        return out
    # Two buffers take turns, in the order that leaves the last result in `out`.
    buffers = [out, np.empty_like(out) if footprint.repeats > 1 else out]
    for left in range(footprint.repeats - 1, -1, -1):
        result = buffers[left % 2]
        fold(keys, factors, result, highest=highest, workers=workers)
        # Look now and then whether it has settled, so that a huge size ends early.
        if left % 16 == 15 and np.array_equal(result, keys):
            out[...] = result
            break
        keys = result
        raise_if_cancelled()
    return out


def _plan(stages: list[Stage], offsets: Array, strides: Shape) -> None:
    """Append the stages that fold the last one over `offsets`.

    The offsets are cut into runs along one axis, and each run is covered by shorter
    ones from a table that all share (Urbach and Wilkinson 2008).
    """
    distances = np.sort(offsets @ strides)
    if len(distances) <= 8:
        stages.append([(len(stages) - 1, d) for d in distances.tolist()])
        return
    stride, starts, lengths = _fewest_runs(distances, strides)
    # A stage reads four terms for little more than two, but wider steps between the
    # tables cost each run more terms.
    growth = 4 if len(starts) == 1 else 2
    tables = {1: len(stages) - 1}
    width = 1
    while width * growth < max(lengths):
        stages.append([(tables[width], k * width * stride) for k in range(growth)])
        width *= growth
        tables[width] = len(stages) - 1
    last: Stage = []
    for start, length in zip(starts, lengths, strict=True):
        width = max(w for w in tables if w <= length)
        places = [*range(0, length - width, width), length - width]
        last += [(tables[width], start + place * stride) for place in places]
    stages.append(last)


def _fewest_runs(distances: Array, strides: Shape) -> tuple[int, list[int], list[int]]:
    """Cut sorted distances into runs; return their stride, starts and lengths."""
    gaps = distances[1:] - distances[:-1]
    if (gaps == gaps[0]).all():
        return int(gaps[0]), [int(distances[0])], [len(distances)]
    choices = []
    for stride in reversed(strides):
        ordered = distances[np.argsort(distances % stride, kind="stable")]
        breaks = np.flatnonzero(ordered[1:] - ordered[:-1] != stride) + 1
        cuts = [0, *breaks.tolist(), len(ordered)]
        lengths = [stop - start for start, stop in pairwise(cuts)]
        choices.append((stride, ordered[cuts[:-1]].tolist(), lengths))
    return min(choices, key=lambda choice: len(choice[1]))


class _Schedule(NamedTuple):
    taps: Array
    bounds: Array
    size: int  # of all the rings together
    lag: int  # of the last stage behind the first


def _schedule(stages: list[Stage], chunk: int) -> _Schedule:
    """Delay each stage until all it reads exists, and give it a long enough ring."""
    lags, depths = [0], [0] * len(stages)
    delays: list[Stage] = [[]]
    for stage in stages[1:]:
        lag = max(lags[source] + distance for source, distance in stage)
        delays.append([(source, lag - lags[source] - d) for source, d in stage])
        lags.append(lag)
        for source, delay in delays[-1]:
            depths[source] = max(depths[source], delay)
    rings, size = [], 0
    for depth in depths:
        rings.append((size, size + round_up(depth, chunk) + chunk))
        size = rings[-1][1] + chunk
    taps = [
        (rings[source][0] + -delay % (rings[source][1] - rings[source][0]),)
        + rings[source]
        for index, stage in enumerate(delays)
        for source, delay in [(index, 0), *stage]
    ]
    bounds = np.cumsum([0] + [len(stage) + 1 for stage in stages], dtype=np.intp)
    return _Schedule(np.array(taps, np.intp).T.copy(), bounds, size, lags[-1])


def _row_times(shape: Shape, strides: Shape) -> Array:
    """Return where each row starts in a layout with these strides."""
    times = np.zeros(1, np.intp)
    for side, stride in zip(shape[:-1], strides, strict=False):
        times = np.add.outer(times, np.arange(side, dtype=np.intp) * stride).ravel()
    return times
