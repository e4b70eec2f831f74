"""What the openings by squares of many sizes remove, in one pass over the image."""

from functools import lru_cache

import numpy as np

from .._core.checks import Array, Shape
from .._core.keys import to_keys
from .footprints import box
from .memory import require_copies
from .tiles import IMAGE, INSIDE, Program


def square_changes(
    values: Array, radii: tuple[int, ...], closing: bool, workers: int
) -> Array | None:
    """Return by how much the opening at each of the increasing `radii` changes the sum.

    Return None for other values than float32 and integers of at most 16 bits, or if the
    squares are too large for a tile.
    """
    floats = values.dtype.kind == "f"
    if values.itemsize not in ((4,) if floats else (1, 2)):
        return None
    program = _plan(values.shape, values.itemsize, radii, workers)
    if program is None:
        return None
    require_copies(values, closing or values.dtype.kind != "u")
    sums = program.sums(to_keys(values, closing), closing, "`sizes`")
    # The image is summed in the same order, so no rounding gives a change a wrong sign.
    changes = sums[:, 1:] - sums[:, :1]
    if floats:
        return changes.sum(axis=0)
    return changes.astype(np.int64).sum(axis=0) * (-1 if closing else 1)


@lru_cache(4)
def _plan(
    shape: Shape, itemsize: int, radii: tuple[int, ...], workers: int
) -> Program | None:
    squares = [box(radius, len(shape)).within(shape) for radius in radii]
    # The rounding of floats depends on the tiles, so those must not on the workers.
    halo = [2 * reach for reach in squares[-1].high]
    program = Program(shape, itemsize, halo, workers, pieces=2)
    if program.wasteful:
        return None
    program.summed.append(program.fold(IMAGE, [[(0, 0)]], False))
    eroded, done = IMAGE, (0,) * len(shape)
    for square in squares:
        more = box([r - d for r, d in zip(square.high, done, strict=True)], len(shape))
        eroded, done = program.fold_box(eroded, more, False), square.high
        centres = program.fold(eroded, [[(0, 0)]], False, INSIDE)
        program.summed.append(program.fold_box(centres, square, True))
    return program
