"""Order-preserving maps between pixel values and unsigned integer keys.

A flat operator commutes with any such map. So one opening kernel on keys serves every
dtype, and with the order reversed it computes the closing.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from .._kernels import core as kernels
from .checks import Array
from .threads import run_interruptibly

#: How hard to look for narrow keys; the costlier the operator, the more that pays.
#: "same" keeps the width of the dtype. "narrow" turns few distinct values into their
#: ranks: 0 and 1 for two, uint8 for up to 256, uint16 for up to 65,536. "ranked" also
#: sorts many 64-bit values into uint32, and may then give equal values different keys.
KeyWidth = Literal["same", "narrow", "ranked"]


class Keys(NamedTuple):
    """An image as C-contiguous keys. `array` may be the user's memory: do not write."""

    array: Array
    decode: Callable[[Array], Array]


def to_keys(values: Array, reverse: bool = False) -> Array:
    """Return C-contiguous keys of the same width; the map depends on the dtype alone.

    Bool gives uint8 0 and 1. The result may be a view of `values`.
    """
    values = np.require(values, values.dtype.newbyteorder("="), ["C", "A"])
    kind, size = values.dtype.kind, values.itemsize
    bits = values.view(f"u{size}")
    if kind == "b":
        # Comparing also mends bools that were made from bytes other than 0 and 1.
        return (bits == 0 if reverse else bits != 0).view(np.uint8)
    if kind == "u":
        return ~bits if reverse else bits
    sign = _sign_bit(bits.dtype)
    if kind == "i":
        return bits ^ (~sign if reverse else sign)
    # A negative float flips all its bits, any other its sign bit.
    keys = (values.view(f"i{size}") >> (8 * size - 1)).view(bits.dtype)
    keys |= sign
    keys ^= bits
    return np.invert(keys, out=keys) if reverse else keys


def from_keys(keys: Array, dtype: np.dtype[Any], reverse: bool = False) -> Array:
    """Undo `to_keys`. The result is in native byte order and may be a view."""
    dtype = dtype.newbyteorder("=")
    if dtype.kind == "b":
        return keys == 0 if reverse else keys != 0
    if dtype.kind == "u":
        return ~keys if reverse else keys
    sign = _sign_bit(keys.dtype)
    bits = keys ^ (~sign if reverse else sign)
    if dtype.kind == "f":
        negative = bits.view(f"i{keys.itemsize}") >> (8 * keys.itemsize - 1)
        flips = negative.view(keys.dtype)
        flips &= ~sign
        bits ^= flips
    return bits.view(dtype)


def encode(values: Array, reverse: bool, width: KeyWidth) -> Keys:
    """Return the keys of `values`, as narrow as `width` asks, and their way back."""
    dtype = values.dtype.newbyteorder("=")
    values = np.require(values, dtype, ["C", "A"])
    if width != "same" and dtype.kind != "b" and (few := _rank_few(values, reverse)):
        return few
    bits = values.view(f"u{dtype.itemsize}")
    if dtype.kind == "f" and bits.max(initial=0) < _sign_bit(bits.dtype):
        values = bits  # floats without a sign are in the order of their bits
    keys, read_as = to_keys(values, reverse), values.dtype

    def decode(result: Array) -> Array:
        return from_keys(result, read_as, reverse).view(dtype)

    if width == "ranked" and dtype.itemsize == 8 and 0 < values.size <= 2**32:
        return run_interruptibly(partial(_rank_all, keys, decode), keys.size)
    return Keys(keys, decode)


def sort_order(keys: Array) -> Array:
    """Return the flat positions of the keys from lowest to highest, ties in order."""
    flat = keys.ravel()
    if flat.itemsize <= 2 or flat.size == 0:
        radix_sort = partial(np.argsort, flat, kind="stable")
        return run_interruptibly(radix_sort, flat.size)
    return run_interruptibly(partial(_sort, flat), flat.size)[0]


def _sign_bit(dtype: np.dtype[Any]) -> Any:
    return dtype.type(1 << (8 * dtype.itemsize - 1))


def _sort(keys: Array) -> tuple[Array, Array]:
    """Return the stable order of flat keys of 32 or 64 bits, and them in that order."""
    kernel = kernels.ordering
    bits, low = keys.size.bit_length(), int(keys.min())
    dropped = max((int(keys.max()) - low).bit_length() + bits - 64, 0)
    packed, ordered = np.empty(keys.size, np.uint64), np.empty_like(keys)
    kernel.pack(keys, packed, low, dropped, bits)
    packed.sort()
    mended = kernel.unpack(keys, packed, ordered, bits)
    order = packed.view(np.int64).astype(np.intp, copy=False)
    rest = slice(None) if mended else np.argsort(ordered, kind="stable")
    return order[rest], ordered[rest]


def _rank_all(keys: Array, decode: Callable[[Array], Array]) -> Keys:
    # Equal values get different ranks: they decode alike, and the decoding is
    # monotone, which is all that a flat operator needs.
    order, ordered = _sort(keys.ravel())
    ranks = np.empty(keys.shape, np.uint32)
    kernels.ordering.invert(order, ranks.ravel())
    return Keys(ranks, partial(_look_up, decode(ordered)))


def _look_up(table: Array, keys: Array) -> Array:
    result = np.empty(keys.shape, table.dtype)
    bits = f"u{table.itemsize}"
    kernels.distinct.look_up(
        table.view(bits), np.ravel(keys), result.reshape(-1).view(bits)
    )
    return result


def _rank_few(values: Array, reverse: bool) -> Keys | None:
    """Rank the values by hashing, unless there are too many for narrower keys."""
    kernel = kernels.distinct
    bits = values.reshape(-1).view(f"u{values.itemsize}")
    # A failed attempt stops at the first value too many, so it costs little. The
    # largest costs more, so a sample goes first: with few values, 3 % of it repeats.
    limits = {1: [2], 2: [256]}.get(values.itemsize, [256, 65536])
    if len(limits) > 1 and bits.size > 2**18:
        sample = np.sort(bits[:: bits.size // 4096 | 1])
        if np.mean(sample[1:] == sample[:-1]) < 0.02:
            return None
    for limit in limits:
        codes = np.empty(bits.size, np.min_scalar_type(limit - 1))
        table = np.empty(min(limit, max(bits.size, 1)), bits.dtype)
        count = kernel.number(bits, codes, table)
        if count >= 0:
            break
    else:
        return None
    order = np.argsort(to_keys(table[:count].view(values.dtype), reverse))
    kernel.look_up(np.argsort(order).astype(codes.dtype), codes, codes)
    decode = partial(_look_up, table[order].view(values.dtype))
    return Keys(codes.reshape(values.shape), decode)
