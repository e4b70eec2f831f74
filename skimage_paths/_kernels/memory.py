"""Buffers that start on a cache line."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]

#: Bytes in a cache line, and in the widest vector.
LINE = 64
#: Beyond this many bytes, memory comes from the system, which has zeroed it.
FRESH = 32 << 20


def round_up(number: int, multiple: int) -> int:
    """Return the first multiple of `multiple` that is at least `number`."""
    return -(-number // multiple) * multiple


def allocate(zeroed: Sequence[int], scratch: Sequence[int] = ()) -> list[Array]:
    """Return byte buffers of the given sizes, each starting on a cache line.

    They share one allocation: a large one gets huge pages, and the allocator keeps it
    for the next job, where several small ones would be faulted in page by page again.
    """
    sizes = [*zeroed, *scratch]
    starts = [0, *itertools.accumulate(round_up(size, LINE) for size in sizes)]
    if starts[-1] > FRESH:
        buffer = _aligned(np.zeros, starts[-1])
    else:
        buffer = _aligned(np.empty, starts[-1])
        buffer[: starts[len(zeroed)]] = 0
    return [buffer[at : at + size] for at, size in zip(starts, sizes, strict=False)]


def aligned_zeros(size: int, dtype: DTypeLike) -> Array:
    """Return zeros that start on a cache line."""
    return _aligned(np.zeros, size * np.dtype(dtype).itemsize).view(dtype)


def _aligned(make: Callable[..., Array], size: int) -> Array:
    buffer = make(size + LINE, np.uint8)
    return buffer[-buffer.ctypes.data % LINE :][:size]
