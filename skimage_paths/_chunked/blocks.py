"""Lazy images, and exact local operators on their chunks by means of halos."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from uuid import uuid4

import dask
import dask.array as da
import numpy as np

from .._core.arrays import check_dtype, read_array, read_mask
from .._core.channels import ChannelAxis, Stack, broadcast_channels, check_channel_axes
from .._core.checks import Array, Shape
from .._core.extremes import dtype_limit, extreme
from .._core.images import check_masked_image

#: A Dask array; Dask's own annotations are too partial to check against.
Lazy = Any


class Block(NamedTuple):
    """One chunk with its halo, in memory."""

    values: Array
    mask: Array | None
    #: The same pixels of further arrays.
    extras: tuple[Array, ...]
    #: Where the chunk lies in `values`, and where `values` starts in the image.
    core: tuple[slice, ...]
    origin: Shape
    #: The position of the chunk among all chunks.
    place: Shape

    def planted(self, floor: Any, inset: int = 0) -> "Block":
        """Put the image's value for "nothing fits" on the outer rim of the halo.

        An operator takes that value from the pixels it sees. One pixel beyond its reach
        tells it the value for the whole image, and changes nothing else in the core.
        `inset` moves that pixel inwards, to plant a second value.
        """
        rims = [
            (axis, inset if part.start else -1 - inset)
            for axis, part in enumerate(self.core)
            if part != slice(0, self.values.shape[axis])
        ]
        if floor is None or not rims:
            return self
        axis, end = rims[0]
        pixel = tuple(end if a == axis else 0 for a in range(self.values.ndim))
        values, mask = self.values.copy(), self.mask
        values[pixel] = floor
        if mask is not None:
            mask = mask.copy()
            mask[pixel] = True
        return self._replace(values=values, mask=mask)


@dataclass(frozen=True)
class Channel:
    """One channel of a lazy image, its mask or None, and arrays that go with it."""

    values: Lazy
    mask: Lazy | None = None
    extras: tuple[Lazy, ...] = ()

    def floor(self, closing: bool) -> Lazy:
        """Return the lowest value under the mask, or the highest for a closing."""
        limit = dtype_limit(self.values.dtype, closing)
        if self.values.dtype == bool:
            return limit

        def lowest(block: Block) -> Array:
            value = extreme(block.values, block.mask, closing)
            return np.full([1] * block.values.ndim, value)

        ones = tuple((1,) * count for count in self.values.numblocks)
        depth = [0] * self.values.ndim
        values = self._apply(lowest, depth, limit.dtype, ones)
        return values.max() if closing else values.min()

    def merged(self, depth: Sequence[int]) -> "Channel":
        """Join chunks until each is as thick as the halo that it has to supply."""
        chunks = tuple(map(_merge, self.values.chunks, depth))
        return self.transform(lambda array, _: array.rechunk(chunks))

    def transform(self, function: Callable[[Lazy, bool], Lazy]) -> "Channel":
        """Apply ``function(array, is_mask)`` to every array."""
        mask = None if self.mask is None else function(self.mask, True)
        extras = tuple(function(extra, False) for extra in self.extras)
        return Channel(function(self.values, False), mask, extras)

    def map(
        self,
        function: Callable[..., Array],
        depth: Sequence[int],
        dtype: Any,
        *args: Any,
    ) -> Lazy:
        """Join the cores that ``function(block, *args)`` returns, chunked as before."""
        merged = self.merged(depth)
        result = merged._apply(function, depth, dtype, merged.values.chunks, *args)
        return result.rechunk(self.values.chunks)

    def tasks(
        self, function: Callable[..., Any], depth: Sequence[int], *args: Any
    ) -> Array:
        """Return a Delayed ``function(block, *args)`` for each merged chunk."""

        def boxed(*arguments: Any) -> Array:
            box = np.empty([1] * len(depth), object)
            box[(0,) * len(depth)] = function(*arguments)
            return box

        merged = self.merged(depth)
        ones = tuple((1,) * count for count in merged.values.numblocks)
        boxes = merged._apply(boxed, depth, object, ones, *args).to_delayed()
        for index in np.ndindex(boxes.shape):
            boxes[index] = boxes[index].item()
        return boxes

    def _apply(
        self,
        function: Callable[..., Array],
        depth: Sequence[int],
        dtype: Any,
        chunks: tuple[Shape, ...],
        *args: Any,
    ) -> Lazy:
        """Map ``function(block, *args)`` over the chunks; its results have `chunks`."""
        sizes = self.values.chunks
        depths = {a: d if len(sizes[a]) > 1 else 0 for a, d in enumerate(depth)}
        starts = [np.cumsum([0, *side]).tolist() for side in sizes]
        masks = [] if self.mask is None else [self.mask]
        arrays = [self.values, *masks, *self.extras]
        count, hread_mask = len(arrays), bool(masks)
        if any(depths.values()):
            arrays = [da.overlap.overlap(array, depths, "none") for array in arrays]

        def run(*parts: Any, block_id: Any = None) -> Array:
            # An axis of channels keeps a thin block from looking like a colour image.
            image = check_masked_image(
                parts[0][..., None], parts[1] if hread_mask else None, channel_axis=-1
            )
            ((values, mask),) = image.channels()
            halo = [depths[a] if i else 0 for a, i in enumerate(block_id)]
            core = tuple(
                slice(halo[a], halo[a] + sizes[a][i]) for a, i in enumerate(block_id)
            )
            origin = tuple(starts[a][i] - halo[a] for a, i in enumerate(block_id))
            extras = parts[1 + hread_mask : count]
            block = Block(values, mask, extras, core, origin, block_id)
            return function(block, *parts[count:])

        meta = np.empty([0] * len(sizes), dtype)
        # A name of its own, since Dask cannot always tell two closures apart.
        name = f"skimage_paths-{uuid4().hex}"
        return da.map_blocks(
            run, *arrays, *args, chunks=chunks, dtype=dtype, meta=meta, name=name
        )


@dataclass(frozen=True)
class LazyImage(Stack):
    """A user's lazy image, checked."""

    whole: Channel
    #: The mask of a `numpy.ma` image, which its result keeps.
    missing: Lazy | None

    @property
    def full_shape(self) -> Shape:
        """The shape of all channels together."""
        return self.whole.values.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        """The dtype of the values."""
        return self.whole.values.dtype

    def with_extra(self, value: Any, name: str) -> "LazyImage":
        """Add an array with the shape of the image or of one channel."""
        extra = _alongside(value, name, self.whole.values, self.channel_axes)
        return replace(
            self, whole=replace(self.whole, extras=(*self.whole.extras, extra))
        )

    def channels(self) -> Iterator[Channel]:
        """Yield each channel."""
        for index in self.channel_indices():
            yield self.whole.transform(lambda array, _: array[index])  # noqa: B023

    def map(self, function: Callable[[Channel], Lazy], dtype: Any = None) -> Lazy:
        """Apply `function` to each channel that has pixels, and stack the results."""
        values = self.whole.values
        if values.size == 0:
            return da.empty(
                values.shape, dtype=dtype or values.dtype, chunks=values.chunks
            )
        results = [function(channel) for channel in self.channels()]
        for axis in reversed(self.channel_axes):
            side, place = values.shape[axis], sum(a < axis for a in self.spatial_axes)
            groups = (results[i : i + side] for i in range(0, len(results), side))
            results = [da.stack(group, place) for group in groups]
        return results[0].rechunk(values.chunks)

    def deliver(self, result: Lazy) -> Lazy:
        """Return a result as the kind of array that came in."""
        return (
            result if self.missing is None else da.ma.masked_array(result, self.missing)
        )


def check_lazy_image(image: Any, mask: Any, channel_axis: ChannelAxis) -> LazyImage:
    """Check all but the values, which are checked chunk by chunk."""
    values, missing = as_lazy(image, "image"), None
    axes = check_channel_axes(channel_axis, values.shape)
    usable = None
    if mask is not None:
        usable = _alongside(mask, "mask", values, axes)
        usable = usable.map_blocks(read_mask, meta=np.empty((0,) * usable.ndim, bool))
    if isinstance(da.utils.meta_from_array(values), np.ma.MaskedArray):
        missing, values = da.ma.getmaskarray(values), da.ma.getdata(values)
        usable = ~missing if usable is None else usable & ~missing
    return LazyImage(axes, Channel(values, usable), missing)


def as_lazy(value: Any, name: str) -> Lazy:
    """Return a Dask array of an ordered dtype and a known shape."""
    if not dask.is_dask_collection(value) and not hasattr(value, "shape"):
        value = read_array(value, name)
    array = da.asanyarray(value)
    check_dtype(array.dtype, name)
    if array.ndim == 0 or np.isnan(array.shape).any():
        raise ValueError(
            f"`{name}` must have 1 or more dimensions of known size (see "
            f"`compute_chunk_sizes`); got shape {array.shape}."
        )
    # Slicing can leave chunks without pixels.
    return array.rechunk(tuple(_merge(side, 1) for side in array.chunks))


def _alongside(value: Any, name: str, values: Lazy, axes: Shape) -> Lazy:
    array = broadcast_channels(as_lazy(value, name), name, values.shape, axes)
    return da.asanyarray(array).rechunk(values.chunks)


def _merge(sizes: Shape, least: int) -> Shape:
    """Join neighbouring chunk sizes until none is below `least`, or empty."""
    merged = [0]
    for size in sizes:
        if merged[-1] >= max(least, 1):
            merged.append(0)
        merged[-1] += size
    if len(merged) > 1 and merged[-1] < max(least, 1):
        merged[-2:] = [sum(merged[-2:])]
    return tuple(merged)
