"""Plain openings that propagate path lengths, at a cost that ignores the length."""

from typing import Any

import numpy as np

from ..._core.checks import Array
from ..._core.threads import run_interruptibly
from ..._grid.copying import copy
from ..._grid.layout import Layout
from ..._kernels import paths as kernels
from ..._kernels.memory import allocate
from .terms import GridPaths

#: `open_ordered` packs a position into 32 bits; lengths keep one bit free as a mark.
MOST_PIXELS = 2**31 - 2**12


def length_dtype(paths: GridPaths) -> np.dtype[Any] | None:
    """Return the type that holds the lengths of plain paths, or None if none does.

    A length is the cost of a path's steps plus that of the costliest, so that a step
    from outside the set, where the length is 0, never gains over starting anew.
    """
    # The count adds up a vector of 16 steps before it caps the length.
    highest = paths.length + 32 * paths.highest_cost
    fitting = (bits for bits in (16, 32) if highest < 2 ** (bits - 1))
    return next((np.dtype(f"uint{bits}") for bits in fitting), None)


def open_binary(keys: Array, layout: Layout, paths: GridPaths) -> Array:
    """Open keys of 0 and 1 by counting."""
    dtype = np.dtype(length_dtype(paths))
    inside, lengths = allocate([layout.size], [layout.size * dtype.itemsize])
    lengths = lengths.view(dtype)
    lengths[: layout.start] = lengths[layout.stop :] = 0
    copy(layout.view(inside), keys)
    kernels.counting.count(
        inside, lengths, lengths, *_steps(layout, paths), layout.start, layout.stop
    )
    return layout.view(inside)


def open_ordered(
    keys: Array, layout: Layout, paths: GridPaths, budget: int
) -> Array | None:
    """Open keys of up to 32 bits by ordered propagation, in `budget` updates or not."""
    flat, steps = layout.embed(keys, np.uint32), _steps(layout, paths)
    inside = (flat > 0).view(np.uint8)
    behind, ahead = np.zeros((2, layout.size), length_dtype(paths))
    kernels.counting.count(inside, behind, ahead, *steps, layout.start, layout.stop)
    behind *= inside
    ahead *= inside
    flat *= inside
    order = np.left_shift(flat, 32, dtype=np.uint64)
    order |= np.arange(layout.size, dtype=np.uint32)
    order = order[inside.view(bool)]
    run_interruptibly(order.sort, order.size)
    finished = kernels.propagation.propagate(order, behind, ahead, flat, *steps, budget)
    return layout.view(flat).astype(keys.dtype, copy=False) if finished else None


def _steps(layout: Layout, paths: GridPaths) -> tuple[Array, Array, int, int]:
    """Return the distances, the costs, and the lengths of a pixel and a whole path."""
    distances, costs = np.array(paths.links(layout), np.intp).T.copy()
    return distances, costs, paths.highest_cost, paths.highest_cost + paths.length - 1
