"""The part of a contrast that holds along paths, in tubes or in sheets."""

from functools import partial, reduce

import numpy as np

from .._core.checks import Array
from .._core.threads import run_jobs
from .._grid.adjacency import Offset, cone
from .._paths.path_filter import PathOptions, check_path_filter
from .orientations import DIRECTIONS
from .scale import LENGTHS, Scale

#: A key is the top of a double: its exponent, and 8 bits of its fraction. Unlike a
#: rank, it does not depend on the rest of the image, so chunks agree.
DROPPED_BITS = 44


def along_paths(
    scale: Scale, contrasts: list[Array], workers: int
) -> tuple[Array, Array]:
    """Open the contrast in each cone, and average the best cones over `LENGTHS`.

    There is one contrast for each of `DIRECTIONS`, or one for all. Also return the
    level at which each cell lies in a sheet, which is 0 in 2-D.
    """
    shape = contrasts[0].shape
    keys, base = _encode(contrasts)
    cones = DIRECTIONS[len(shape)]
    inputs = dict(zip(cones, keys * (len(cones) // len(keys)), strict=True))

    def opened(multiple: float, direction: Offset) -> Array:
        options = PathOptions(scale.path_cells(direction, multiple), cone(direction))
        each = -(-workers // len(cones))
        opening = check_path_filter(shape, keys[0].dtype, False, options, each)
        return opening(inputs[direction], None)

    total, sheet = np.zeros(shape), np.zeros(())
    for multiple in LENGTHS:
        responses = run_jobs(partial(opened, multiple), cones, workers)
        best = _sheets(responses) if scale.sheets else reduce(np.maximum, responses)
        total += _decode(best, base) / len(LENGTHS)
        if len(shape) == 3 and multiple == scale.sheet_length:
            sheet = _decode(best if scale.sheets else _sheets(responses), base)
    return total, sheet


def _sheets(responses: list[Array]) -> Array:
    """Return the level at which paths run in two axis cones and three diagonal ones.

    Every plane holds such paths. A line lies in one axis cone and four diagonal ones,
    in two and two, or in three and one, at most.
    """
    a, b, c, d, x, y, z = responses
    low, high = np.minimum, np.maximum
    second_of_axes = high(low(x, y), low(high(x, y), z))
    third_of_diagonals = low(high(low(a, b), low(c, d)), low(high(a, b), high(c, d)))
    return low(second_of_axes, third_of_diagonals)


def _encode(contrasts: list[Array]) -> tuple[list[Array], int]:
    """Return keys, of 16 bits if that loses nothing, and what was taken off them."""
    keys = []
    for contrast in contrasts:
        bits = contrast.view(np.uint64) + np.uint64(1 << (DROPPED_BITS - 1))
        bits >>= np.uint64(DROPPED_BITS)
        keys.append(bits.astype(np.uint32))
    # Zero wraps round, so this is one less than the smallest key but zero.
    base = min(int((each - np.uint32(1)).min()) for each in keys)
    if not 0 < max(int(each.max()) for each in keys) - base < 2**16:
        return keys, 0
    return [(np.maximum(each, base) - base).astype(np.uint16) for each in keys], base


def _decode(keys: Array, base: int) -> Array:
    """Return the contrasts that keys stand for."""
    bits = keys.astype(np.uint64)
    bits += np.uint64(base)
    bits *= keys > 0
    bits <<= np.uint64(DROPPED_BITS)
    return bits.view(np.float64)
