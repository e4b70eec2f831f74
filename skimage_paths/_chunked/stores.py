"""Arrays in files, in a form that Dask can name at once and send to other processes."""

import math
import mmap
import sys
import uuid
import weakref
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
from dask.utils import SerializableLock

from .._core.arrays import is_sparse
from .._core.checks import Array, Shape
from .open_files import OpenFile, find_open_file

#: The netCDF library allows one thread at a time, whatever the file.
_NETCDF_LOCK = SerializableLock("skimage_paths-netCDF")
#: The drivers by which HDF5 keeps its data in one ordinary file.
PLAIN_DRIVERS = "sec2", "stdio", "windows"
#: The bytes up to which a shard of a Zarr array is read whole.
LARGEST_SHARD = 256 << 20
#: The arrays that this process has open, by token. It need not open those again.
_OPEN: weakref.WeakValueDictionary[str, "_Store"] = weakref.WeakValueDictionary()
#: The latest name of each array, for as long as a graph holds it.
_NAMES: weakref.WeakValueDictionary[Hashable, "_Name"] = weakref.WeakValueDictionary()


def is_stored(value: Any) -> bool:
    """Tell whether `value` is read piecemeal: a memory map, Zarr, HDF5 or netCDF."""
    if not isinstance(getattr(value, "dtype", None), np.dtype):
        return False
    chunked = hasattr(value, "chunks") or hasattr(value, "chunking")
    # Without `__array__`, slices are the only way to read it.
    sliced = hasattr(value, "__getitem__") and not hasattr(value, "__array__")
    piecemeal = chunked or sliced or _memory_map(value) is not None
    return piecemeal and not is_sparse(value) and bool(getattr(value, "shape", ()))


def from_store(source: Any) -> Any:
    """Return a Dask array that reads `source` chunk by chunk."""
    source = _plain_hdf5(source)
    shape, netcdf = tuple(source.shape), hasattr(source, "chunking")
    own = source.chunking() if netcdf else _unit_of_reading(source)
    meta = np.empty([0] * len(shape), source.dtype)
    if netcdf:
        # What it reads is masked and scaled, and so unlike what it stores.
        with _NETCDF_LOCK:
            meta = source[(slice(1),) * len(shape)][(slice(0),) * len(shape)]
    address = _address(source)
    key = address or id(source), shape, meta.dtype
    name = _NAMES.get(key)
    if name is None or name.spent:
        name = _NAMES[key] = _Name()
    if address is None:
        source = _anchored(source)
    store = _Store(source, address, name, shape, len(shape), meta.dtype)
    if address is not None:
        _OPEN[name.token] = store
    return da.from_array(
        store,
        chunks=tuple(own) if isinstance(own, list | tuple) else "auto",
        lock=netcdf and _NETCDF_LOCK,
        asarray=False,
        meta=meta,
    )


def _plain_hdf5(source: Any) -> Any:
    """Return the h5py dataset of an h5netcdf variable that only passes it on."""
    dataset = getattr(source, "_h5ds", None) if _is_hdf5(source) else None
    # Along an unlimited dimension, h5netcdf can add values that the dataset lacks.
    return dataset if dataset is not None and dataset.shape == source.shape else source


def _unit_of_reading(source: Any) -> Any:
    """Return the shards of an array, which are far quicker to read, or its chunks."""
    chunks, shards = (getattr(source, name, None) for name in ("chunks", "shards"))
    if chunks is None or not isinstance(shards, tuple):
        return chunks
    sides = list(shards)
    while math.prod(sides) * source.dtype.itemsize > LARGEST_SHARD:
        counts = np.floor_divide(sides, chunks)
        if counts[axis := counts.argmax()] == 1:
            break
        sides[axis] = int(-(-counts[axis] // 2) * chunks[axis])
    return sides


@dataclass
class _Name:
    """What Dask calls an array. Equal calls share it, and so their work, until a read.

    From then on Dask may hold results under it, and nothing short of reading tells
    whether the values have changed: a write need not change the time of a file.
    """

    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    #: Whether the array has been read, or sent to where it may be.
    spent: bool = False


class _Address(NamedTuple):
    """How any process reads part of an array: ``read(file.path, *details, index)``."""

    read: Callable[..., Array]
    file: OpenFile
    details: tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class _Store:
    """Only the slices of an array, as Dask would load a memory map to copy it."""

    #: None in a process that has only the `address`.
    source: Any
    address: _Address | None
    name: _Name
    shape: Shape
    ndim: int
    dtype: np.dtype[Any]

    def __getitem__(self, index: Any) -> Any:
        self.name.spent = True
        if self.source is not None or self.address is None:
            return self.source[index]
        read, (path, *_), details = self.address
        try:
            return read(path, *details, index)
        except OSError as error:
            raise OSError(
                f"A worker cannot read {path!r}: {error}. Every worker must see the "
                "file at that path and have its compression filters, and it must not "
                "be open for writing. Or copy the array to Zarr first, with "
                "`dask.array.from_array(array).to_zarr`."
            ) from None

    def __dask_tokenize__(self) -> str:
        return self.name.token

    def __reduce__(self) -> tuple[Any, ...]:
        self.name.spent = True
        source, address = self.source, self.address
        if address is not None and (source is None or address.file.is_in_place()):
            source = None
        elif _is_hdf5(source) or _is_netcdf(source):
            raise TypeError(
                "This HDF5 or netCDF array is not whole in a plain file, or that was "
                "replaced or shares its name with another open one, so other processes "
                "cannot read it. Open the file again by its absolute path, use Dask's "
                "threaded scheduler, or copy it to Zarr first, with "
                "`dask.array.from_array(array).to_zarr`."
            )
        else:
            address = None
        return _receive, (source, address, self.name, self.shape, self.ndim, self.dtype)


def _receive(source: Any, address: _Address | None, name: _Name, *rest: Any) -> _Store:
    return _OPEN.get(name.token) or _Store(source, address, name, *rest)


def _anchored(source: Any) -> Any:
    """Return a Zarr array by its absolute path, and any other array as it is.

    A worker in another folder would find no chunks, and take them for the fill value.
    """
    if not type(source).__module__.startswith("zarr."):
        return source
    import zarr

    local = type(source.store) is getattr(zarr.storage, "LocalStore", None)  # of Zarr 3
    if not local or source.store.root.is_absolute():
        return source
    root, version = source.store.root.absolute(), source.metadata.zarr_format
    return zarr.open_array(root, path=source.path, mode="r", zarr_format=version)


def _is_hdf5(source: Any) -> bool:
    return type(source).__module__.startswith(("h5py.", "h5netcdf."))


def _is_netcdf(source: Any) -> bool:
    return hasattr(type(source), "set_auto_mask") and hasattr(type(source), "group")


def _memory_map(value: Any) -> Any:
    """Return the whole map of which a plain array is a view, or None."""
    while type(value) in (np.ndarray, np.memmap):
        if type(value) is np.memmap and isinstance(value.base, mmap.mmap):
            return value
        value = value.base
    return None


def _address(source: Any) -> _Address | None:
    """Return where a file holds the array, if one does and is up to date."""
    read: Callable[..., Array]
    details: tuple[Any, ...]
    descriptor = None
    if (whole := _memory_map(source)) is not None and whole.mode != "c":
        start = whole.offset + source.ctypes.data - whole.ctypes.data
        read, path = _read_memory_map, whole.filename
        details = source.shape, source.dtype, start, source.strides
    elif _is_hdf5(source):
        if not hasattr(source, "file") or source.file.driver not in PLAIN_DRIVERS:
            return None
        source.file.flush()
        read, path = _read_hdf5, source.file.filename
        details = source.name, "hdf5plugin" in sys.modules
        if source.file.driver == "sec2":
            descriptor = source.file.id.get_vfd_handle()
    elif _is_netcdf(source):
        group = source.group()
        read, path = _read_netcdf, group.filepath()
        name = f"{group.path.rstrip('/')}/{source.name}"
        details = name, source.mask, source.scale, source.always_mask
    else:
        return None
    if path is None or details[0] is None:
        return None
    file = find_open_file(str(path), descriptor)
    return None if file is None else _Address(read, file, details)


def _read_memory_map(
    path: str, shape: Shape, dtype: Any, start: int, strides: Shape, index: Any
) -> Array:
    file = np.memmap(path, mode="r")
    return np.array(np.ndarray(shape, dtype, file, start, strides)[index])


def _read_hdf5(path: str, name: str, plugins: bool, index: Any) -> Array:
    import h5py

    if plugins:
        with suppress(ImportError):  # the dataset may need none of its filters
            import_module("hdf5plugin")

    # The process that made the graph may hold a lock on the file, and has flushed it.
    try:
        file = h5py.File(path, "r", locking=False)
    except OSError:  # this may be that process, where HDF5 wants the same locking
        file = h5py.File(path, "r")
    with file:
        return file[name][index]


def _read_netcdf(
    path: str, name: str, mask: bool, scale: bool, always_mask: bool, index: Any
) -> Array:
    import netCDF4

    with netCDF4.Dataset(path) as file:
        variable = file[name]
        variable.set_auto_mask(mask)
        variable.set_auto_scale(scale)
        variable.set_always_mask(always_mask)
        return variable[index]
