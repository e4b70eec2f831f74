"""Convert a user's values to keys, apply an operator, and convert back."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .checks import Array
from .extremes import fill_masked
from .keys import KeyWidth, encode

#: Takes keys, which it must not write to, and returns new ones: 0 where nothing fits.
KeyOperator = Callable[[Array], Array]


def on_keys(
    operator: KeyOperator,
    values: Array,
    mask: Array | None,
    closing: bool,
    width: KeyWidth,
) -> Array:
    """Apply an opening of keys, or its dual, to one channel of any dtype.

    Pixels outside `mask` have the lowest key, and the result copies their values.
    """
    if mask is not None and not mask.any():
        return values
    keys, decode = encode(fill_masked(values, mask, closing), closing, width)
    result = decode(raise_floor(operator(keys), keys, values.dtype))
    if mask is not None:
        np.copyto(result, values, where=~mask)
    return result


def floor_key(keys: Array, dtype: np.dtype[Any]) -> int:
    """Return the key of a pixel where nothing fits: the lowest, or False for bool."""
    return 0 if dtype.kind == "b" else int(keys.min())


def raise_floor(opened: Array, keys: Array, dtype: np.dtype[Any]) -> Array:
    """Give `floor_key` to the pixels where nothing fits."""
    floor = floor_key(keys, dtype)
    if floor == 0 or opened.min() >= floor:
        return opened
    return np.maximum(opened, opened.dtype.type(floor), out=opened)


def from_level_zero(
    operator: Callable[[Array, int], Array], dtype: np.dtype[Any], bits: int = 32
) -> KeyOperator:
    """Adapt an ``operator(levels, highest)`` whose levels start at 0 and fit `bits`.

    `dtype` is that of the values which the keys stand for.
    """

    def shifted(keys: Array) -> Array:
        low = floor_key(keys, dtype)
        high = 1 if dtype.kind == "b" else int(keys.max())
        if low == high:
            return keys.copy()
        if high - low >= 2**bits:
            raise ValueError(
                f"`image` has {keys.size} pixels of 64 bits; this operator orders at "
                f"most 2**{bits} of them. Convert it to a {bits}-bit dtype."
            )
        offset = keys.dtype.type(low)
        levels = operator(keys - offset if low else keys, high - low)
        levels = levels.astype(keys.dtype, copy=False)
        return levels + offset if low else levels

    return shifted
