"""Buffers that start on a cache line."""

import ctypes
import math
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
    parts, total = [], 0
    for size in (*zeroed, *scratch):
        parts.append(slice(total, total + size))
        total += size + -size % LINE
    buffer = _aligned(np.zeros if total > FRESH else np.empty, total)
    if zeroed and total <= FRESH:
        buffer[: parts[len(zeroed) - 1].stop].fill(0)
    return [buffer[part] for part in parts]


def keep_freed(size: int) -> None:
    """Get the allocator to keep about `size` freed bytes for reuse, if it can.

    glibc keeps twice the largest block below `FRESH` that was ever freed. It returns
    the rest to the system, and each tile would fault its pages in again. This block is
    never touched, so it costs nothing there or elsewhere.
    """
    np.empty(min(size // 2, FRESH - (1 << 20)), np.uint8)


def aligned_zeros(size: int, dtype: DTypeLike) -> Array:
    """Return zeros that start on a cache line."""
    return _aligned(np.zeros, size * np.dtype(dtype).itemsize).view(dtype)


def aligned_empty(shape: Sequence[int], dtype: DTypeLike) -> Array:
    """Return an array that starts on a cache line."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    return _aligned(np.empty, size).view(dtype).reshape(shape)


def _aligned(make: Callable[..., Array], size: int) -> Array:
    buffer = make(size + LINE, np.uint8)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(buffer.data)) % LINE
    return buffer[start : start + size]
