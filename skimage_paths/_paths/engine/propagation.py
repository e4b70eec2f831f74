"""Plain openings that propagate path lengths, at a cost that ignores the length."""

from typing import Any

import numpy as np

from ... import _kernels
from ..._core.checks import Array
from ..._grid.copying import copy
from ..._grid.layout import Layout
from ..._kernels.memory import allocate

#: `open_ordered` packs a position into 32 bits; lengths keep one bit free as a mark.
MOST_PIXELS = 2**31 - 2**12


def open_binary(keys: Array, layout: Layout, length: int) -> Array:
    """Open keys of 0 and 1 by counting."""
    dtype = np.dtype(_length_dtype(length))
    inside, lengths = allocate([layout.size], [layout.size * dtype.itemsize])
    lengths = lengths.view(dtype)
    lengths[: layout.start] = lengths[layout.stop :] = 0
    copy(layout.view(inside), keys)
    _count(inside, lengths, lengths, layout, length)
    return layout.view(inside)


def open_ordered(keys: Array, layout: Layout, length: int, budget: int) -> Array | None:
    """Open keys of up to 32 bits by ordered propagation, in `budget` updates or not."""
    flat = layout.embed(keys, np.uint32)
    inside = (flat > 0).view(np.uint8)
    behind, ahead = np.zeros((2, layout.size), _length_dtype(length))
    _count(inside, behind, ahead, layout, length)
    behind *= inside
    ahead *= inside
    flat *= inside
    order = np.left_shift(flat, 32, dtype=np.uint64)
    order |= np.arange(layout.size, dtype=np.uint32)
    order = order[inside.view(bool)]
    order.sort()
    finished = _kernels.load("propagation").propagate(
        order, behind, ahead, flat, layout.distances, length, budget
    )
    return layout.view(flat).astype(keys.dtype, copy=False) if finished else None


def _length_dtype(length: int) -> Any:
    return np.uint16 if length < 2**15 - 2**12 else np.uint32


def _count(
    inside: Array, behind: Array, ahead: Array, layout: Layout, length: int
) -> None:
    _kernels.load("counting").count(
        inside, behind, ahead, layout.distances, layout.start, layout.stop, length
    )
