"""Read any array that a user passes, without losing its mask or its meaning.

Other libraries are recognised by what their objects offer, so none is imported.
"""

import inspect
import io
import math
import numbers
import os
import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .checks import Array, convert_exactly
from .limits import require_memory

#: What to lower when an array, or the result for it, cannot be held at all.
TOO_LARGE = "the size of `{}`, or filter it in chunks with `skimage_paths.dask`"


def read_array(value: Any, name: str, classes: bool = False) -> Array:
    """Return an array of an ordered dtype, without a copy where possible.

    It is a `numpy.ma` array if `value` is one or has missing values, and else plain.
    `classes` says that the values only name things, as a palette's indices can.
    """
    if is_lazy(value):
        raise TypeError(
            f"`{name}` is a Dask array, which this function would load whole. Use "
            "`skimage_paths.dask`, or call `.compute()` on it first."
        )
    array = _unpack(value, name, classes)
    if array.dtype.kind in "OSU" and not isinstance(value, np.ndarray):
        raise TypeError(
            f"`{name}` must be an array of bool, integers or floats; got the "
            f"{type(value).__name__} {reprlib.repr(value)}."
        )
    check_dtype(array.dtype, name)
    if array.ndim == 0:
        raise ValueError(f"`{name}` must have 1 or more dimensions; got a scalar.")
    return array


def check_array(value: Any, name: str, classes: bool = False) -> Array:
    """Return a plain array for an argument that cannot leave out missing values."""
    array = refuse_masked(read_array(value, name, classes), name)
    if count := count_nan(array):
        raise ValueError(
            f"`{name}` has {count} NaN value(s), which have no order. Replace them; "
            "only the path operators can leave pixels out, with `mask`."
        )
    return array


def refuse_masked(array: Array, name: str) -> Array:
    """Return the plain values of what `read_array` gave, if none is missing."""
    if np.ma.is_masked(array):
        raise ValueError(
            f"`{name}` has {np.ma.count_masked(array)} masked value(s), which this "
            "argument cannot leave out. Fill them first, as with `.filled(value)`."
        )
    return np.asarray(array)


def check_filtered(
    result: Any, values: Array, name: str, missing: Any = False
) -> Array:
    """Return what the user's function `name` made of `values`, in their dtype.

    It may mask only the values that were `missing` before.
    """
    carried = _unpack(result, name, False)
    array = np.asarray(carried)
    if array.shape != values.shape or array.dtype.kind not in "biuf":
        raise ValueError(
            f"`{name}` must return an image of shape {values.shape}; got "
            f"{type(result).__name__} of shape {array.shape} and dtype {array.dtype}."
        )
    if np.any(np.ma.getmask(carried) > missing):
        raise ValueError(
            f"`{name}` must return a value for each pixel; it masked some."
        )
    converted = convert_exactly(array, values.dtype)
    if converted is None:
        raise TypeError(
            f"`{name}` must return values that the image's dtype, {values.dtype}, "
            f"holds; got other values, of dtype {array.dtype}."
        )
    if converted.dtype.kind == "f" and (np.isnan(converted) > np.isnan(values)).any():
        raise ValueError(f"`{name}` must return ordered values; got NaN.")
    return converted


def check_dtype(dtype: np.dtype[Any], name: str) -> None:
    """Accept bool, every integer and floats of up to 64 bits."""
    if dtype.kind not in "biuf" or dtype.itemsize > 8:
        raise TypeError(
            f"`{name}` must hold bool, integers or floats of at most 64 bits; "
            f"got dtype {dtype}."
        )


def count_nan(array: Array, mask: Array | None = None) -> int:
    """Count the NaN values where `mask` is True."""
    # The maximum is NaN if any value is, and needs no temporary array.
    if array.dtype.kind != "f" or not np.isnan(without_repeats(array).max(initial=0)):
        return 0
    missing = np.isnan(array)
    return int(np.count_nonzero(missing if mask is None else missing & mask))


def is_lazy(value: Any) -> bool:
    """Tell whether `value` is a Dask collection, or wraps one."""
    return hasattr(value, "__dask_graph__") and value.__dask_graph__() is not None


def is_picture(value: Any) -> bool:
    """Tell whether `value` is a Pillow image."""
    return hasattr(type(value), "getbands")


def is_sparse(value: Any) -> bool:
    """Tell whether `value` is a sparse matrix or array."""
    return hasattr(type(value), "todense")


def _unpack(value: Any, name: str, classes: bool) -> Array:
    """Return a plain or a `numpy.ma` array of any dtype."""
    missing = None
    if type(value) is np.ndarray:
        array = value
    else:
        array, missing = _convert(value, name, classes)
    if array.dtype.kind == "b":
        # NumPy compares bools by their bytes, and Pillow's True is 255.
        stored = without_repeats(array).view(np.uint8)
        require_memory(stored.size, TOO_LARGE.format(name))
        if stored.max(initial=0) > 1:
            array = np.broadcast_to(stored != 0, array.shape)
    if missing is not None and (np.ma.isMA(value) or missing.any()):
        return np.ma.masked_array(array, missing)
    return array


def _convert(value: Any, name: str, classes: bool) -> tuple[Array, Any]:
    """Return the plain values of anything, and which are missing if it can tell."""
    _refuse_lookalikes(value, name)
    if is_picture(value) and value.mode in ("P", "PA"):
        return _through_palette(value, name, classes), None
    if dtype := _nullable_dtype(value):
        return value.to_numpy(dtype, na_value=0), np.asarray(value.isna())
    if not np.ma.isMA(value) and _has_mask(value):
        return _with_mask(value, name)
    if isinstance(value, Sequence) and not _only_numbers(value):
        parts = [_unpack(part, name, classes) for part in value]
        array = _as_numpy([np.asarray(part) for part in parts], name)
        if not any(map(np.ma.is_masked, parts)):
            return array, None
        return array, np.array([np.ma.getmaskarray(part) for part in parts])
    # The array of a netCDF variable, or of a lazy masked array, is a masked one.
    array = _as_numpy(value.compute() if is_lazy(value) else value, name)
    return np.asarray(array), np.ma.getmask(array) if np.ma.isMA(array) else None


def _as_numpy(value: Any, name: str) -> Array:
    dtype, shape = getattr(value, "dtype", None), getattr(value, "shape", None)
    if isinstance(dtype, np.dtype) and shape and not isinstance(value, np.ndarray):
        # Zarr and HDF5 arrays are about to be read whole.
        require_memory(math.prod(shape) * dtype.itemsize, TOO_LARGE.format(name))
    try:
        return np.asanyarray(value)
    except ValueError as error:
        raise ValueError(f"`{name}` must be a rectangular array: {error}") from None
    except (TypeError, RuntimeError) as error:
        raise TypeError(
            f"`{name}` must be an array; got a {type(value).__name__} that NumPy "
            f"cannot read: {error}"
        ) from None


def _refuse_lookalikes(value: Any, name: str) -> None:
    if isinstance(value, str | bytes | os.PathLike | io.IOBase):
        raise TypeError(
            f"`{name}` must be an array; got the {type(value).__name__} {value!r:.80}. "
            "If that is a file name or a file, read it first, as with "
            "`skimage.io.imread`."
        )
    if is_sparse(value):
        raise TypeError(
            f"`{name}` must be a dense array; got a sparse matrix, "
            f"{type(value).__name__}. Convert it with `.toarray()` or `.todense()`."
        )


def _only_numbers(items: Sequence[Any]) -> bool:
    if isinstance(items, range | memoryview | bytearray):
        return True
    kinds = set(map(type, items))
    return all(issubclass(kind, numbers.Number | np.bool_) for kind in kinds)


def _through_palette(picture: Any, name: str, classes: bool) -> Array:
    """Return the greys that a Pillow image shows, in place of its indices."""
    colours = np.asarray(picture.convert("RGBA"))
    if (colours[..., 1:3] == colours[..., :1]).all():
        return colours[..., 0] if picture.mode == "P" else colours[..., ::3]
    if classes:
        return np.asarray(picture)
    raise ValueError(
        f"`{name}` is a Pillow image with a palette of colours (mode "
        f"{picture.mode!r}), whose indices have no order. Use `.convert('L')`, or "
        "`.convert('RGB')` with `channel_axis=-1`."
    )


def _nullable_dtype(value: Any) -> np.dtype[Any] | None:
    """Return the NumPy dtype for a pandas object whose own can hold `pandas.NA`."""
    if not hasattr(type(value), "isna"):
        return None
    own = list(value.dtypes) if value.ndim == 2 else [value.dtype]
    dtypes = [getattr(dtype, "numpy_dtype", dtype) for dtype in own]
    numeric = all(isinstance(d, np.dtype) and d.kind in "biuf" for d in dtypes)
    nullable = not all(isinstance(dtype, np.dtype) for dtype in own)
    return np.result_type(*dtypes) if numeric and nullable else None


def _has_mask(value: Any) -> bool:
    # A static look-up, since xarray and netCDF serve any metadata as attributes.
    declared = inspect.getattr_static(value, "mask", None) is not None
    if not declared or hasattr(type(value), "set_auto_mask"):  # netCDF's is a switch
        return False
    return not callable(value.mask)


def _with_mask(value: Any, name: str) -> tuple[Array, Any]:
    """Read the likes of astropy's `NDData` and `Masked`, where True means missing."""
    readable = hasattr(value, "__array__") or not hasattr(value, "data")
    array = _as_numpy(value if readable else value.data, name)
    plain, missing = np.asarray(array), np.ma.getmask(array)
    if value.mask is None:
        return plain, missing
    flags = np.asarray(value.mask)
    if flags.dtype.kind not in "biuf" or flags.shape not in ((), plain.shape):
        raise TypeError(
            f"`{name}` is a {type(value).__name__} whose `mask` is no array of its "
            "shape. Pass a `numpy.ma` array instead."
        )
    return plain, np.broadcast_to(flags != 0, plain.shape) | missing


def without_repeats(array: Array) -> Array:
    """Return a view without the repeats of a broadcast array."""
    return array[(*(slice(None if step else 1) for step in array.strides), ...)]
