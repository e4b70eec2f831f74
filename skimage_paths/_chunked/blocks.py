"""Lazy images, and exact local operators on their chunks by means of halos."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import dask.array as da
import numpy as np

from .._core.arrays import count_nan, is_picture
from .._core.channels import (
    EACH_CHANNEL,
    ChannelAxis,
    Stack,
    align_channels,
    check_channel_axes,
)
from .._core.checks import Array, Shape
from .._core.extremes import dtype_limit, extreme
from .._core.images import Image, nan_error
from .._core.named_axes import align, axis_names
from .halos import Extent
from .masks import copy_mask, lazy_mask, take_mask
from .sources import Lazy, as_lazy, is_masked, merge
from .tasks import Tasks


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
    #: An axis, and whether its first end, where the halo lies within the image.
    rim: tuple[int, bool] | None

    @property
    def start(self) -> Shape:
        """Where the chunk, without its halo, starts in the image."""
        pairs = zip(self.origin, self.core, strict=True)
        return tuple(origin + part.start for origin, part in pairs)

    def with_floor(self, floor: Any, inset: int = 0) -> "Block":
        """Put the image's value for "nothing fits" on the outer rim of the halo.

        An operator takes that value from the pixels it sees. One pixel beyond its reach
        tells it the value for the whole image, and changes nothing else in the core.
        `inset` moves that pixel inwards, to place a second value.
        """
        if floor is None or self.rim is None:
            return self
        axis, first = self.rim
        end = inset if first else -1 - inset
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
    #: Each with the name of the argument that it came as.
    extras: tuple[tuple[str, Lazy], ...] = ()
    #: How far halos go on beyond the image, from its opposite side.
    wrap: Shape | None = None

    def floor(self, closing: bool) -> Any:
        """Return the lowest value under the mask, or the highest for a closing."""
        if self.values.dtype == bool:
            return dtype_limit(self.values.dtype, closing)

        def lowest(block: Block) -> Any:
            return extreme(block.values, block.mask, closing)

        depth = [0] * self.values.ndim
        plain = Channel(self.values, self.mask)
        return plain.reduce(lowest, depth, max if closing else min)

    def merged(self, depth: Sequence[int]) -> "Channel":
        """Join chunks until each is as thick as the halo that it has to supply."""
        chunks = tuple(map(merge, self.values.chunks, depth))
        return self.transform(lambda array: _chunk_like(array, chunks))

    def transform(self, function: Callable[[Lazy], Lazy]) -> "Channel":
        """Apply `function` to every array."""
        mask = None if self.mask is None else function(self.mask)
        extras = tuple((name, function(extra)) for name, extra in self.extras)
        return Channel(function(self.values), mask, extras, self.wrap)

    def map(
        self,
        function: Callable[..., Array],
        depth: Sequence[int],
        dtype: Any,
        *args: Any,
    ) -> Lazy:
        """Join the cores that ``function(block, *args)`` returns, chunked as before.

        `function` is pickled, so it should hold on to no array.
        """
        result = self._tasks(function, depth, args).array(dtype)
        return result.rechunk(self.values.chunks)

    def reduce(
        self,
        function: Callable[..., Any],
        depth: Sequence[int],
        combine: Callable[[list[Any]], Any],
        *args: Any,
    ) -> Any:
        """Return a Delayed `combine` of ``function(block, *args)`` for all chunks."""
        return self._tasks(function, depth, args).reduce(combine)

    def _tasks(
        self, function: Callable[..., Any], depth: Sequence[int], args: tuple[Any, ...]
    ) -> Tasks:
        merged = self.merged(depth)
        masks = [] if merged.mask is None else [("mask", merged.mask)]
        return Tasks(
            partial(_on_block, function, bool(masks), merged.values.numblocks),
            [("image", merged.values), *masks, *merged.extras],
            args,
            tuple(map(int, depth)),
            self.wrap,
        )


def _on_block(
    function: Callable[..., Any],
    has_mask: bool,
    counts: Shape,
    site: Sequence[Extent],
    windows: list[Array],
    *args: Any,
) -> Any:
    if np.ma.is_masked(windows[0]):
        raise ValueError(
            "`image` has chunks with masked values, but does not say so. Give it a "
            "masked array as `meta` where it is made, or pass `mask`."
        )
    image = Image((), np.asarray(windows[0]), windows[1] if has_mask else None)
    if count_nan(image.array, image.mask):
        raise nan_error("image", "some")  # a chunk cannot count those of the others
    ((values, mask),) = image.channels()
    place, origin, core, _, _ = zip(*site, strict=True)
    rims = [
        (axis, extent.place > 0)
        for axis, extent in enumerate(site)
        if counts[axis] > 1 and len(extent.runs) > 1
    ]
    extras, rim = tuple(windows[1 + has_mask :]), rims[0] if rims else None
    return function(Block(values, mask, extras, core, origin, place, rim), *args)


@dataclass(frozen=True)
class LazyImage(Stack):
    """A user's lazy image, checked."""

    #: All channels together. The mask and the extras may have sides of 1.
    whole: Channel
    #: The image as it came, if it carries a mask, which its result keeps.
    masked_array: Lazy | None

    @property
    def full_shape(self) -> Shape:
        """The shape of all channels together."""
        return self.whole.values.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        """The dtype of the values."""
        return self.whole.values.dtype

    def with_extra(self, value: Any, name: str, axis: int | None = None) -> "LazyImage":
        """Add an array shaped like the image, one channel, or a line along `axis`."""
        extra = as_lazy(self.aligned(value, name), name, classes=name == "labels")
        extra = align_channels(extra, name, self.full_shape, self.channel_axes, axis)
        extras = (*self.whole.extras, (name, extra))
        return replace(self, whole=replace(self.whole, extras=extras))

    def channels(self) -> Iterator[Channel]:
        """Yield each channel."""
        for index in self.channel_indices():
            yield self.whole.transform(partial(_channel_of, index))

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
        carrier = self.masked_array
        return result if carrier is None else copy_mask(result, carrier)


def check_lazy_image(
    image: Any, mask: Any, channel_axis: ChannelAxis, advice: str = EACH_CHANNEL
) -> LazyImage:
    """Check all but the values, which are checked chunk by chunk."""
    values, names = as_lazy(image, "image"), axis_names(image)
    picture = is_picture(image)
    axes = check_channel_axes(channel_axis, values.shape, "image", picture, advice)
    if mask is not None:
        mask = lazy_mask(align(mask, "mask", names, axes))
        mask = align_channels(mask, "mask", values.shape, axes)
        mask = _chunk_like(mask, values.chunks)
    if is_masked(values) and values.size:
        return LazyImage(axes, Channel(*take_mask(values, mask)), values, names=names)
    return LazyImage(axes, Channel(values, mask), None, names=names)


def _channel_of(index: tuple[Any, ...], array: Lazy) -> Lazy:
    pairs = zip(index, array.shape, strict=True)
    return array[
        tuple(0 if side == 1 and at != slice(None) else at for at, side in pairs)
    ]


def _chunk_like(array: Lazy, chunks: tuple[Shape, ...]) -> Lazy:
    """Give an array `chunks`, but for the axes along which it is broadcast."""
    pairs = zip(chunks, array.shape, strict=True)
    return array.rechunk(tuple((1,) if side == 1 else sizes for sizes, side in pairs))
