"""The door for lazy arrays: Dask's own, and arrays that live in files."""

from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.utils import SerializableLock

from .._core.arrays import check_dtype, is_lazy, is_sparse, read_array
from .._core.checks import Array, Shape, convert_exactly

#: A Dask array; Dask's own annotations are too partial to check against.
Lazy = Any
#: The netCDF library allows one thread at a time, whatever the file.
_NETCDF_LOCK = SerializableLock("skimage_paths-netCDF")


def as_lazy(value: Any, name: str, classes: bool = False) -> Lazy:
    """Return a Dask array of an ordered dtype and a known shape.

    It is a masked array if `value` may have missing values. `classes` is that of
    `read_array`.
    """
    if all(hasattr(type(value), own) for own in ("chunk", "dims", "ndim")):
        # An xarray object, which may stand for a file that it has not read yet.
        chunks = value.encoding.get("preferred_chunks") or "auto"
        value = (value if is_lazy(value) else value.chunk(chunks)).data
    if is_lazy(value):
        array = da.asanyarray(value)
    elif is_stored(value):
        check_dtype(value.dtype, name)
        array = _from_store(value)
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


def is_stored(value: Any) -> bool:
    """Tell whether `value` is read piecemeal: a memory map, Zarr, HDF5 or netCDF."""
    if not isinstance(getattr(value, "dtype", None), np.dtype):
        return False
    chunked = hasattr(value, "chunks") or hasattr(value, "chunking")
    # Without `__array__`, slices are the only way to read it.
    sliced = hasattr(value, "__getitem__") and not hasattr(value, "__array__")
    piecemeal = chunked or isinstance(value, np.memmap) or sliced
    return piecemeal and not is_sparse(value) and bool(getattr(value, "shape", ()))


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


@dataclass(frozen=True)
class _Store:
    """Only the slices of an array, as Dask would load a memory map to copy it."""

    source: Any
    shape: Shape
    ndim: int
    dtype: np.dtype[Any]

    def __getitem__(self, index: Any) -> Any:
        return self.source[index]

    def __dask_tokenize__(self) -> str:
        return tokenize(self.source)


def _from_store(store: Any) -> Lazy:
    shape, netcdf = tuple(store.shape), hasattr(store, "chunking")
    own = store.chunking() if netcdf else getattr(store, "chunks", None)
    meta = np.empty([0] * len(shape), store.dtype)
    if netcdf:
        # What it reads is masked and scaled, and so unlike what it stores.
        with _NETCDF_LOCK:
            meta = store[(slice(1),) * len(shape)][(slice(0),) * len(shape)]
    return da.from_array(
        _Store(store, shape, len(shape), meta.dtype),
        chunks=tuple(own) if isinstance(own, list | tuple) else "auto",
        lock=netcdf and _NETCDF_LOCK,
        asarray=False,
        meta=meta,
    )
