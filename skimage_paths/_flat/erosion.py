"""Flat erosion, dilation and opening of key arrays, in any number of dimensions.

The erosion at x is the minimum over ``x + offset``, and the dilation is its adjoint,
the maximum over ``x - offset``. Both ignore pixels outside the image, so the opening
is a true one up to the border whatever the footprint.
"""

import itertools
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from .._core.checks import Array, Shape
from .._grid.layout import Layout
from .._kernels.cancellation import raise_if_cancelled
from .chords import cover, find_chords
from .footprints import LOWER, BoxFootprint, Footprint
from .tiles import IMAGE, Program

#: Takes keys and an array apart from them, and returns the result in that.
Pass = Callable[[Array, Array], Array]


def erode(
    keys: Array, footprint: Footprint, workers: int = 1, out: Array | None = None
) -> Array:
    """Return the erosion of C-contiguous keys, in `out` if given (not `keys`)."""
    return _apply(keys, footprint, False, workers, out)


def dilate(
    keys: Array, footprint: Footprint, workers: int = 1, out: Array | None = None
) -> Array:
    """Return the dilation of C-contiguous keys, in `out` if given (not `keys`)."""
    return _apply(keys, footprint, True, workers, out)


def open_keys(keys: Array, footprint: Footprint, workers: int = 1) -> Array:
    """Return the opening of C-contiguous keys; it is 0 where no translate reaches."""
    return dilate(erode(keys, footprint, workers), footprint, workers)


def layout_for(keys: Array, factors: list[Array]) -> Layout:
    """Return a layout with guards for every offset in `factors`."""
    ends = np.max([[0] * keys.ndim, *map(_halo, factors)], axis=0)
    return Layout(keys.shape, (tuple(ends.tolist()),), keys.itemsize)


def plan_pass(
    keys: Array,
    offsets: Array,
    highest: bool,
    workers: int,
    *,
    inside: bool = False,
    lower: str = LOWER,
) -> Pass:
    """Plan the erosion, or with `highest` the dilation, of arrays like `keys`.

    With `inside`, pixels outside the image count as 0 instead of being ignored.
    """
    top = not (highest or inside)
    if len(offsets) == 0:
        nothing = keys.dtype.type(np.iinfo(keys.dtype).max if top else 0)
        return lambda _, out: np.positive(nothing, out=out)
    program = Program(keys.shape, keys.itemsize, _halo(offsets), workers)
    program.fold(IMAGE, cover(find_chords(offsets, program.strides)), highest)
    return lambda source, out: program.run(source, out, top, lower)


def _halo(offsets: Array) -> list[int]:
    return [int(max(-axis.min(initial=0), axis.max(initial=0))) for axis in offsets.T]


def _apply(
    keys: Array, footprint: Footprint, highest: bool, workers: int, out: Array | None
) -> Array:
    out = np.empty_like(keys, order="C") if out is None else out
    if isinstance(footprint, BoxFootprint):
        programs = _plan_box(keys.shape, keys.itemsize, footprint, highest, workers)
        for program in programs:
            target = out if program is programs[-1] else np.empty_like(out)
            keys = program.run(keys, target, not highest, LOWER)
    elif footprint.repeats:
        step = plan_pass(keys, footprint.offsets(keys.shape), highest, workers)
        keys = _repeat(step, keys, footprint.repeats, out)
    if keys is not out:
        out[...] = keys
    return out


@lru_cache(256)
def _plan_box(
    shape: Shape, itemsize: int, box: BoxFootprint, highest: bool, workers: int
) -> list[Program]:
    """Plan a fold along each axis in turn, in one pass unless the box is large."""
    box = box.within(shape)
    halo = [max(-low, high) for low, high in zip(box.low, box.high, strict=True)]
    axes = [axis for axis, reach in enumerate(halo) if reach]
    if not axes:
        return []
    program = Program(shape, itemsize, halo, workers)
    if len(axes) > 1 and program.wasteful:
        parts = (_plan_box(shape, itemsize, b, highest, workers) for b in box.lines())
        return list(itertools.chain(*parts))
    program.fold_box(IMAGE, box, highest)
    return [program]


def _repeat(step: Pass, keys: Array, repeats: int, out: Array) -> Array:
    """Apply `step` so many times, skipping the cycles once an image comes back."""
    # Two buffers take turns, in the order that leaves the last result in `out`.
    buffers = [out, np.empty_like(out) if repeats > 1 else out]
    done, seen, seen_at = 0, keys, 0
    while done < repeats:
        done += 1
        keys = step(keys, buffers[(repeats - done) % 2])
        # The image to compare with is kept ever longer, which finds any period.
        if done % 12 == 0:
            if np.array_equal(keys, seen):
                repeats = done + (repeats - done) % (done - seen_at)
            elif done - seen_at > done // 8:
                seen, seen_at = keys.copy(), done
        raise_if_cancelled()
    return out
