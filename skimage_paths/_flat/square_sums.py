"""The sums of the openings by squares of many sizes, in one pass over the image."""

from functools import lru_cache

from .._core.checks import Array, Shape
from .footprints import box
from .tiles import IMAGE, INSIDE, Program


def sum_square_openings(
    keys: Array, radii: tuple[int, ...], workers: int
) -> list[int] | None:
    """Return the sum of the opening at each of the increasing `radii`.

    The keys have at most 16 bits. Return None if the squares are too large for a tile.
    """
    program = _plan(keys.shape, keys.itemsize, radii, workers)
    return program.sums(keys, True, "`sizes`") if program else None


@lru_cache(4)
def _plan(
    shape: Shape, itemsize: int, radii: tuple[int, ...], workers: int
) -> Program | None:
    squares = [box(radius, len(shape)).within(shape) for radius in radii]
    program = Program(shape, itemsize, [2 * r for r in squares[-1].high], workers)
    if program.wasteful:
        return None
    eroded, done = IMAGE, (0,) * len(shape)
    for square in squares:
        more = box([r - d for r, d in zip(square.high, done, strict=True)], len(shape))
        eroded, done = program.fold_box(eroded, more, False), square.high
        centres = program.fold(eroded, [[(0, 0)]], False, INSIDE)
        program.summed.append(program.fold_box(centres, square, True))
    return program
