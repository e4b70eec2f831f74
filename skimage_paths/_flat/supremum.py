"""The supremum of the openings of keys by straight segments."""

import itertools
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from .._core.checks import Array, Shape
from .._kernels.cancellation import raise_if_cancelled
from .chords import cover, find_chords
from .erosion import plan_pass
from .memory import require_copies
from .segments import Angles, segments
from .tiles import IMAGE, INSIDE, Program

MODES = ("inside", "ignore")

#: How many segments are applied to a tile while it is in cache.
BATCH = 256


def open_by_segments(
    keys: Array, length: int, angles: Angles, mode: str, workers: int
) -> Array:
    """Return the supremum of the openings by segments of `length` pixels, or 0."""
    inside, result = mode == "inside", None
    lines = segments(length, angles, keys.shape, inside)
    while batch := list(itertools.islice(lines, BATCH)):
        require_copies(keys, 1)
        for opened in _open(keys, batch, inside, workers):
            result = (
                opened if result is None else np.maximum(result, opened, out=result)
            )
            raise_if_cancelled()
    return np.zeros_like(keys) if result is None else result


def _open(
    keys: Array, batch: list[Array], inside: bool, workers: int
) -> Iterator[Array]:
    """Yield new arrays whose supremum is that of the openings by a `batch`."""
    frozen = tuple(line.tobytes() for line in batch)
    if program := _plan(keys.shape, keys.itemsize, frozen, inside, workers):
        yield program.run(keys, np.empty_like(keys), not inside, "`length`")
        return
    require_copies(keys, 2 + (len(batch) > 1))
    eroded = np.empty_like(keys)
    for line in batch:
        erode = plan_pass(keys, line, False, workers, inside=inside, lower="`length`")
        dilate = plan_pass(keys, line, True, workers, lower="`length`")
        yield dilate(erode(keys, eroded), np.empty_like(keys))


@lru_cache(4)
def _plan(
    shape: Shape, itemsize: int, batch: tuple[bytes, ...], inside: bool, workers: int
) -> Program | None:
    """Plan one pass for all the segments, unless they are too long for that to pay."""
    lines = [np.frombuffer(line, np.intp).reshape(-1, len(shape)) for line in batch]
    halo = np.abs([line[-1] - line[0] for line in lines]).max(axis=0).tolist()
    program, joined = Program(shape, itemsize, halo, workers), None
    if program.wasteful:
        return None
    for line in lines:
        stages = cover(find_chords(line, program.strides))
        # A segment holds its middle, so with 0 outside it erodes to 0 there anyway.
        middles = program.fold(IMAGE, stages, False, None if inside else INSIDE)
        joined = program.fold(middles, stages, True, joined)
    return program
