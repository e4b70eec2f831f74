"""Open a long, thin image as strips side by side, so that its layers fill vectors."""

import math
from collections.abc import Callable

import numpy as np

from ..._core.checks import Array, Shape
from .work import Option

#: The bytes of a layer to aim for, and the fewest strips that repay the copies.
LAYER, FEWEST = 2048, 8
#: The least ratio of a strip's length to its overlap.
LONG = 4


def in_strips(
    shape: Shape,
    itemsize: int,
    overlap: int,
    period: int,
    slope: int,
    plan: Callable[[Shape], Option | None],
) -> Option | None:
    """Return `plan` for a tile, cut along its first axis if that gains.

    The strips follow each other along the last axis, with zeros between them, on which
    no path of a cone runs. Each pixel keeps its first index plus `slope` times its
    last, but for a multiple of `period`.
    """
    side, *middle, width = shape if len(shape) > 1 else (*shape, 1)
    layer = math.prod(middle) * (width + 1) * itemsize
    count = min(LAYER // layer, side // (LONG * (overlap + period)))
    if count < FEWEST:
        return plan(shape)
    step = -(-side // count)
    step += (slope * (width + 1) - step) % period
    folded = step + overlap, *middle, count * (width + 1)
    option = plan(folded)
    assert option is not None

    def run(keys: Array, usable: Array | None) -> Array:
        # In Fortran order, so that each copy runs along the long axis.
        image = keys.reshape(side, *middle, width)
        strips = np.zeros(folded, keys.dtype, "F")
        places = [
            (slice(i * step, i * step + folded[0]), slice(at, at + width))
            for i, at in enumerate(range(0, folded[-1], width + 1))
        ]
        for rows, columns in places:
            strips[: len(image[rows]), ..., columns] = image[rows]
        strips, result = option.run(strips, None), np.zeros_like(image, order="F")
        for rows, columns in places:
            part = result[rows]
            np.maximum(part, strips[: len(part), ..., columns], out=part)
        return result.reshape(shape)

    return Option(option.cost, option.memory + 2 * math.prod(folded) * itemsize, run)
