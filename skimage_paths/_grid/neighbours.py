"""The steps from a pixel to those that touch it."""

from functools import cache
from itertools import product

import numpy as np

from .._core.checks import Array, Shape


@cache
def neighbour_steps(ndim: int, centre: bool = False) -> tuple[Shape, ...]:
    """Return the 3**ndim - 1 steps, with the `centre` if wanted, in raster order.

    So their opposites are the same steps in reverse.
    """
    return tuple(s for s in product((-1, 0, 1), repeat=ndim) if centre or any(s))


def forward_steps(ndim: int) -> tuple[Shape, ...]:
    """Return one of each two opposite steps: that to the later pixel."""
    return neighbour_steps(ndim)[3**ndim // 2 :]


def neighbour_offsets(array: Array, centre: bool = False) -> Array:
    """Return `neighbour_steps` as differences of the flat indices of `array`."""
    steps = np.array(neighbour_steps(array.ndim, centre), np.intp)
    return steps @ np.array(array.strides, np.intp) // array.itemsize
