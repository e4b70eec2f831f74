"""Read lazy arrays: Dask's own, and arrays that live in files."""

import uuid
from typing import Any

import dask.array as da
import numpy as np

from .._core.arrays import check_dtype, is_lazy, read_array
from .._core.checks import Array, Shape, convert_exactly
from .stores import from_store, is_stored

#: A Dask array; Dask's own annotations are too partial to check against.
Lazy = Any


def as_lazy(value: Any, name: str, classes: bool = False) -> Lazy:
    """Return a Dask array of an ordered dtype and a known shape.

    It is a masked array if `value` may have missing values. `classes` is that of
    `read_array`.
    """
    if all(hasattr(type(value), own) for own in ("chunk", "dims", "ndim")):
        # An xarray object, which may stand for a file that it has not read yet.
        value = (value if is_lazy(value) else _chunked(value)).data
    if is_lazy(value):
        array = da.asanyarray(value)
    elif is_stored(value):
        check_dtype(value.dtype, name)
        array = from_store(value)
    else:
        array = da.from_array(read_array(value, name, classes), chunks=-1)
    check_dtype(array.dtype, name)
    if array.ndim == 0 or np.isnan(array.shape).any():
        raise ValueError(
            f"`{name}` must have 1 or more dimensions of known size (see "
            f"`compute_chunk_sizes`); got shape {array.shape}."
        )
    # Slicing can leave chunks without pixels.
    return array.rechunk(tuple(merge(side, 1) for side in array.chunks))


def _chunked(labelled: Any) -> Any:
    """Return the variable of an xarray object, in chunks."""
    variable = getattr(labelled, "variable", labelled)
    # xarray names a file's array by its path, whatever has been written there since.
    unique = (
        {} if getattr(variable, "_in_memory", False) else {"name": uuid.uuid4().hex}
    )
    return variable.chunk(_file_chunks(variable), **unique)


def _file_chunks(labelled: Any) -> dict[Any, Any]:
    """Return the chunks that an xarray object has in its file, as far as they hold.

    xarray does not update them when the object is sliced or its dimensions renamed.
    """
    stored = labelled.encoding.get("preferred_chunks") or {}
    return {
        dim: int(np.max(stored[dim])) if dim in stored else "auto"
        for dim in labelled.dims
    }


def is_masked(array: Lazy) -> bool:
    """Tell whether a Dask array says that its chunks carry masks."""
    return hasattr(type(array._meta), "mask")


def read_chunk(chunk: Any, name: str, dtype: np.dtype[Any]) -> Array:
    """Read part of a chunk as `read_array` does, and hold it to its promised dtype."""
    array = read_array(chunk, name)
    if array.dtype == dtype:
        return array
    converted = convert_exactly(np.ma.filled(array, 0), dtype)
    if converted is None:
        raise TypeError(
            f"`{name}` is a Dask array of dtype {dtype}, but has a chunk of other "
            f"values, of dtype {array.dtype}. Declare its true `dtype`."
        )
    return (
        np.ma.masked_array(converted, array.mask)
        if hasattr(array, "mask")
        else converted
    )


def merge(sizes: Shape, least: int) -> Shape:
    """Join neighbouring chunk sizes until none is below `least`, or empty."""
    merged = [0]
    for size in sizes:
        if merged[-1] >= max(least, 1):
            merged.append(0)
        merged[-1] += size
    if len(merged) > 1 and merged[-1] < max(least, 1):
        merged[-2:] = [sum(merged[-2:])]
    return tuple(merged)
