"""Checks of single arguments. An error names the argument, what came and what fits."""

import math
import numbers
import os
import sys
import warnings
from collections.abc import Collection, Iterable
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]


def warn(message: str) -> None:
    """Issue a warning that points at the first caller outside this package."""
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def check_integer(value: Any, name: str, minimum: int | None = 0) -> int:
    """Return a whole number, which may have come as a float such as 5.0."""
    accepted = "a whole number" + ("" if minimum is None else f" >= {minimum}")
    message = f"`{name}` must be {accepted}; got {value!r}."
    value = as_number(value, message)
    if not isinstance(value, numbers.Integral) and not float(value).is_integer():
        raise ValueError(message)
    if minimum is not None and value < minimum:
        raise ValueError(message)
    return int(value)


def check_positive(value: Any, name: str, or_zero: bool = False) -> float:
    """Return a finite number above zero."""
    bound = ">= 0" if or_zero else "> 0"
    message = f"`{name}` must be a finite number {bound}; got {value!r}."
    try:
        number = float(as_number(value, message))
    except OverflowError:
        raise ValueError(message) from None
    if not (0 < number < math.inf or (or_zero and number == 0)):
        raise ValueError(message)
    return number


def as_number(value: Any, message: str) -> Any:
    """Return a real number, or raise `TypeError` with `message`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(message)
    return value


def is_sequence(value: Any) -> TypeGuard[Iterable[Any]]:
    """Tell whether `value` holds several items; text counts as one."""
    return np.iterable(value) and not isinstance(value, str | bytes)


def check_flag(value: Any, name: str) -> bool:
    """Return a truth value, refusing the likes of ``"no"``."""
    if not isinstance(value, numbers.Integral | np.bool_) or value not in (0, 1):
        raise TypeError(f"`{name}` must be True or False; got {value!r}.")
    return bool(value)


def check_choice(value: Any, name: str, choices: Collection[str]) -> str:
    """Return one of the strings in `choices`."""
    if not isinstance(value, str) or value not in choices:
        accepted = ", ".join(map(repr, choices))
        raise ValueError(f"`{name}` must be one of {accepted}; got {value!r}.")
    return value


def check_axis(value: Any, name: str, ndim: int) -> int:
    """Return an axis of an array with `ndim` dimensions, counted from the front."""
    axis = check_integer(value, name, minimum=None)
    if not -ndim <= axis < ndim:
        raise ValueError(
            f"`{name}` must be in [{-ndim}, {ndim - 1}] for {ndim} dimensions; "
            f"got {axis}."
        )
    return axis % ndim


def check_out(out: Any, shape: Shape, *dtypes: DTypeLike) -> None:
    """Make sure that `out` is None, or holds any result of one of `dtypes` exactly."""
    if out is None:
        return
    if not isinstance(out, np.ndarray):
        raise TypeError(f"`out` must be a NumPy array; got {type(out).__name__}.")
    if out.shape != shape:
        raise ValueError(f"`out` must have shape {shape}; got {out.shape}.")
    if not out.flags.writeable:
        raise ValueError("`out` must be writeable; got a read-only array.")
    if out.size and any(n > 1 and not out.strides[i] for i, n in enumerate(shape)):
        raise ValueError("`out` must own each element; got a broadcast view.")
    if getattr(out, "hardmask", False) and np.ma.is_masked(out):
        raise ValueError("`out` must be writeable; got an array with a hard mask.")
    if not any(holds(out.dtype, np.dtype(dtype)) for dtype in dtypes):
        raise TypeError(
            f"`out` must have a dtype that holds every {np.dtype(dtypes[0])} value; "
            f"got {out.dtype}, an unsafe cast."
        )


def holds(wide: np.dtype[Any], narrow: np.dtype[Any]) -> bool:
    """Tell whether every value of `narrow` is a value of `wide`."""
    # NumPy calls int64 -> float64 safe, but it rounds beyond 2**53.
    if narrow.kind in "iu" and wide.kind == "f" and wide.itemsize <= narrow.itemsize:
        return False
    return wide.kind in "biuf" and bool(np.can_cast(narrow, wide))


def convert_exactly(array: Array, dtype: np.dtype[Any]) -> Array | None:
    """Return `array` as `dtype`, or None if that would change a value."""
    with np.errstate(invalid="ignore", over="ignore"):
        converted = array.astype(dtype, copy=False)
        if holds(dtype, array.dtype):
            return converted
        # Mixed comparisons round, so go back too; the way back alone would wrap.
        back = converted.astype(array.dtype)
        same = all(np.array_equal(a, array, equal_nan=True) for a in (converted, back))
    return converted if same else None


def missing_extra(feature: str, package: str, extra: str) -> ImportError:
    """Return the error for a feature whose optional package is not installed."""
    return ImportError(
        f"{feature} needs {package}: `pip install 'skimage_paths[{extra}]'`."
    )
