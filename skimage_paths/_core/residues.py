"""Exact differences between an image and its opening or closing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .checks import Array, Shape, check_out
from .images import Image

#: Starts the last advice on an overflow, which functions without `out` cut off.
OR_OUT = " Or pass an `out`"


def check_residue_out(out: Array | None, shape: Shape, dtype: np.dtype[Any]) -> Any:
    """Check the `out` of a residue and return the dtype to compute the residue in."""
    # A residue is never negative, so it fits the unsigned twin of a signed type.
    twins = [f"u{dtype.itemsize}"] if dtype.kind == "i" else []
    check_out(out, shape, dtype, *twins)
    return dtype if out is None else out.dtype


def difference(high: Array, low: Array, dtype: np.dtype[Any]) -> Array:
    """Return ``high - low`` as `dtype`, and 0 wherever `high` is not above `low`.

    That covers XOR for bool, equal infinities, and NaN under a mask.
    """
    above = high > low
    if high.dtype.kind == "b":
        return above.astype(dtype, copy=False)
    if high.dtype.kind == "f":
        result = np.zeros(high.shape, dtype)
        try:
            with np.errstate(over="raise", invalid="ignore"):
                return np.subtract(
                    high, low, out=result, where=above, dtype=dtype.newbyteorder("=")
                )
        except FloatingPointError:
            raise _overflow(dtype, "float64" if dtype.itemsize < 8 else None) from None
    # The difference wraps around, and read as unsigned it is exact.
    result = (high - low).view(f"u{high.itemsize}")
    result *= above
    if dtype.kind == "i" and result.max(initial=0) > np.iinfo(dtype).max:
        raise _overflow(dtype, result.dtype.name)
    return result.astype(dtype, copy=False)


def map_residue(
    image: Image,
    function: Callable[[Array, Array | None], Array],
    closing: bool,
    out: Array | None,
) -> Array:
    """Like `Image.map`, but deliver what the opening or closing `function` changed."""
    dtype = check_residue_out(out, image.array.shape, image.array.dtype)

    def residue(values: Array, mask: Array | None) -> Array:
        filtered = function(values, mask)
        high, low = (filtered, values) if closing else (values, filtered)
        return difference(high, low, dtype)

    return image.map(residue, out, dtype)


def _overflow(dtype: np.dtype[Any], wider: str | None) -> OverflowError:
    advice = "Scale the image down."
    if wider:
        advice = f"Convert the image to a wider dtype.{OR_OUT} of dtype {wider}."
    return OverflowError(
        f"`image` has too wide a range. The difference does not fit in {dtype.name}. "
        f"{advice}"
    )
