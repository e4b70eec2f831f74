"""Turn an operator on keys into one on a user's values, of any dtype and polarity."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .checks import Array
from .extremes import fill_masked
from .images import Image
from .keys import from_keys, narrow_keys, to_keys


def map_opening(
    image: Image,
    opening: Callable[[Array], Array],
    closing: bool,
    out: Array | None,
    narrow: bool = False,
) -> Array:
    """Apply `opening`, which returns new keys, 0 where nothing fits, to each channel.

    `narrow` looks for narrower keys first, which pays before a costly opening.
    """

    def apply(values: Array, _: Array | None) -> Array:
        if narrow:
            keys, decode = narrow_keys(values, closing, rank=True)
            return decode(raise_floor(opening(keys), keys, values.dtype))
        keys = to_keys(values, closing)
        opened = raise_floor(opening(keys), keys, values.dtype)
        return from_keys(opened, values.dtype, closing)

    return image.map(apply, out)


def raise_floor(opened: Array, keys: Array, dtype: np.dtype[Any]) -> Array:
    """Give the lowest of `keys` to the pixels where nothing fits; bool keeps False."""
    if dtype.kind == "b" or opened.min() >= (lowest := keys.min()):
        return opened
    return np.maximum(opened, lowest, out=opened)


def on_levels(
    operator: Callable[[Array, int], Array],
    values: Array,
    mask: Array | None,
    closing: bool,
    rank: bool = True,
) -> Array:
    """Return the values that ``operator(levels, highest)`` selects.

    Level 0 is the value of a pixel where nothing fits, and of those outside `mask`,
    which the result copies. With `rank`, levels fit in 32 bits but ties may be broken.
    """
    if mask is not None and not mask.any():
        return values
    keys, decode = narrow_keys(fill_masked(values, mask, closing), closing, rank)
    low, high = (0, 1) if values.dtype == bool else (int(keys.min()), int(keys.max()))
    if low == high:
        return values
    if rank and high - low >= 2**32:
        raise ValueError(
            f"`image` has {values.size} pixels of 64 bits; this operator orders at "
            "most 2**32 of them. Convert it to a 32-bit dtype."
        )
    offset = keys.dtype.type(low)
    levels = operator(keys - offset if low else keys, high - low)
    levels = levels.astype(keys.dtype, copy=False)
    result = decode(levels + offset if low else levels)
    return result if mask is None else np.where(mask, result, values)
