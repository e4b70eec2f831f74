"""The lowest and highest values of a dtype or an image: where nothing fits."""

from typing import Any

import numpy as np

from .checks import Array


def dtype_limit(dtype: np.dtype[Any], top: bool) -> Any:
    """Return the highest or the lowest value of `dtype`, infinite for floats."""
    if dtype.kind in "iu":
        return dtype.type(np.iinfo(dtype).max if top else np.iinfo(dtype).min)
    return dtype.type(top if dtype.kind == "b" else np.inf if top else -np.inf)


def extreme(values: Array, mask: Array | None, top: bool) -> Any:
    """Return the highest or the lowest of the values where `mask` is True."""
    reduce = np.max if top else np.min
    initial = dtype_limit(values.dtype, not top)
    return reduce(values if mask is None else values[mask], initial=initial)


def fill_masked(values: Array, mask: Array | None, closing: bool) -> Array:
    """Give the value for "nothing fits" to the masked pixels, which stops any path."""
    if mask is None:
        return values
    floor = closing if values.dtype == bool else extreme(values, mask, closing)
    return np.where(mask, values, floor)
