"""The one check that an array is binary, be it an image or a mask."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .arrays import read_array, without_repeats
from .checks import Array

THRESHOLD = "Compare it with a threshold, as in `{name} > 0.5`."


class Foreground(NamedTuple):
    """The least and the greatest of the values that are not 0."""

    least: Any
    greatest: Any


def foreground_of(array: Array) -> Foreground | None:
    """Return the range of a plain array; None if it is bool or all 0."""
    if array.dtype.kind == "b":
        return None
    stored = without_repeats(array)
    values = stored[stored != 0]
    return Foreground(values.min(), values.max()) if values.size else None


def join_foregrounds(parts: Iterable[Foreground | None]) -> Foreground | None:
    """Return the range of an array from those of its chunks."""
    return foreground_of(np.array([part for part in parts if part]))


def check_binary(
    values: Foreground | None, name: str, advice: str = THRESHOLD, signed: bool = False
) -> None:
    """Accept 0 and one other value, which must be positive unless `signed`."""
    if values is None or (
        values.least == values.greatest and (signed or values[0] > 0)
    ):
        return
    got = f"other values from {values.least} to {values.greatest}"
    what = {"mask": "a boolean array", "binary": "a mask: bool"}.get(
        name, "binary: bool"
    )
    raise ValueError(
        f"`{name}` must be {what}, or hold only 0 and one "
        f"{'other' if signed else 'positive'} value; got "
        f"{'NaN' if np.isnan(values.least) else got}. {advice.format(name=name)}"
    )


def read_mask(mask: Any) -> Array:
    """Return a user's `mask` as bool; where it is itself masked, it is False."""
    array = np.ma.filled(read_array(mask, "mask", classes=True), 0)
    if array.dtype.kind == "b":
        return array
    check_binary(foreground_of(array), "mask")
    return np.broadcast_to(without_repeats(array) != 0, array.shape)
