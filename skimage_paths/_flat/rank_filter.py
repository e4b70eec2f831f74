"""An erosion of keys that overlooks the lowest few pixels of each window."""

import numpy as np

from .._core.checks import Array
from .._core.keys import sort_order
from .._core.limits import fit_workers, fits
from .._core.threads import run_jobs
from .._grid.layout import Layout
from .._kernels import flat as kernels
from .._kernels.cancellation import raise_if_cancelled
from .chords import Chords, find_chords
from .erosion import erode, layout_for
from .footprints import Footprint

#: Bytes of keys whose ranks are found together, so that they stay in cache.
CHUNK = 1 << 17
#: How many bytes can be compared in the time that one chord slides by a pixel.
SLIDE = 40

LOWER = "the size of `footprint` or of `image`"


def erode_sparing(keys: Array, footprint: Footprint, spare: int, workers: int) -> Array:
    """Return the highest level that at most `spare` pixels of each window are below."""
    if spare >= min(keys.size, footprint.count(keys.shape)):
        return np.full_like(keys, keys.max())
    if spare == 0:
        return np.minimum(erode(keys, footprint, workers), keys.max())
    offsets = footprint.offsets(keys.shape)
    layout = layout_for(keys, [offsets])
    chords = find_chords(offsets, layout.strides)
    compared = int(keys.max()).bit_length() * len(offsets) * keys.itemsize
    small = compared <= SLIDE * (len(chords.starts) + 8 * keys.itemsize**2)
    # Wide keys must be ranked before they can be counted.
    if small or (keys.itemsize > 2 and not fits(4 * keys.nbytes + 8 * layout.size)):
        return _by_bits(keys, layout, offsets @ layout.strides, spare, workers)
    if keys.itemsize <= 2:
        return _by_histogram(keys, layout, chords, spare, workers)
    order, ranks = sort_order(keys), np.empty_like(keys)
    ranks.reshape(-1)[order] = np.arange(keys.size, dtype=keys.dtype)
    ordered = keys.reshape(-1)[order]
    del order
    return ordered[_by_histogram(ranks, layout, chords, spare, workers)]


def _pad(keys: Array, layout: Layout) -> tuple[Array, Array]:
    """Return the keys with their maximum in the guards, and zeros to match."""
    source = np.full(layout.size, keys.max())
    layout.view(source)[...] = keys
    return source, np.zeros_like(source)


def _by_bits(
    keys: Array, layout: Layout, shifts: Array, spare: int, workers: int
) -> Array:
    """Find the level bit by bit, since comparing and counting vectorise."""
    shared = (2 * layout.size + keys.size) * keys.itemsize
    workers = fit_workers(workers, 5 * CHUNK, shared, LOWER)
    (source, levels), top = _pad(keys, layout), keys.max()
    chunk = CHUNK // keys.itemsize

    def select(start: int) -> None:
        level = levels[start : min(start + chunk, layout.stop)]
        below = np.empty(len(level), bool)
        count = np.empty(len(level), np.min_scalar_type(len(shifts)))
        for bit in reversed(range(int(top).bit_length())):
            trial = level | keys.dtype.type(1 << bit)
            count.fill(0)
            for shift in shifts.tolist():
                np.less(source[start + shift :][: len(level)], trial, out=below)
                count += below.view(np.uint8)
            np.maximum(level, trial * (count <= spare), out=level)
            raise_if_cancelled()

    run_jobs(select, range(layout.start, layout.stop, chunk), workers)
    return layout.view(levels).copy()


def _by_histogram(
    keys: Array, layout: Layout, chords: Chords, spare: int, workers: int
) -> Array:
    top, shared = int(keys.max()), (2 * layout.size + keys.size) * keys.itemsize
    workers = fit_workers(min(workers, keys.size // 2**14 + 1), 4 * top, shared, LOWER)
    source, levels = _pad(keys, layout)
    firsts, lengths = np.array([chords.starts, chords.lengths], np.intp)
    window = chords.stride, firsts, lengths
    share = -(-(layout.stop - layout.start) // workers)

    def slide(start: int) -> None:
        stop = min(start + share, layout.stop)
        kernels.sliding_rank.slide(source, levels, start, stop, *window, spare, top)

    run_jobs(slide, range(layout.start, layout.stop, share), workers)
    return layout.view(levels).copy()
