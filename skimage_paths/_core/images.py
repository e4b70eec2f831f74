"""The way in and out that every operator shares: image, mask, channels and `out`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .arrays import (
    TOO_LARGE,
    check_array,
    count_nan,
    is_picture,
    read_array,
)
from .binary import read_mask
from .channels import (
    EACH_CHANNEL,
    ChannelAxis,
    Stack,
    align_channels,
    check_channel_axes,
)
from .checks import Array, Shape, check_out
from .limits import explaining_memory, require_memory
from .named_axes import align, axis_names


@dataclass(frozen=True)
class Image(Stack):
    """A user's image, checked. `mask` is None or has the shape of `array`."""

    array: Array
    mask: Array | None = None
    #: The image as a `numpy.ma` array if it carried a mask, which its result keeps.
    masked_array: Array | None = None
    #: The argument that it came as.
    name: str = "image"

    @property
    def full_shape(self) -> Shape:
        """The shape of all channels together."""
        return self.array.shape

    def split(self, array: Array) -> list[Array]:
        """Return a view of each channel of an array that is shaped like the image."""
        return [array[index] for index in self.channel_indices()]

    def broadcast(self, array: Array, name: str, axis: int | None = None) -> Array:
        """Give the image's shape to a channel's worth, or to a line along `axis`."""
        shape = self.array.shape
        aligned = align_channels(array, name, shape, self.channel_axes, axis)
        return aligned if aligned.shape == shape else np.broadcast_to(aligned, shape)

    def channels(self) -> Iterator[tuple[Array, Array | None]]:
        """Yield each channel, in native byte order, and its mask (None if all True)."""
        native = self.array.dtype.newbyteorder("=")
        for index in self.channel_indices():
            mask = None if self.mask is None else self.mask[index]
            values = self.array[index].astype(native, copy=False)
            yield values, None if mask is None or mask.all() else mask

    def map(
        self,
        function: Callable[[Array, Array | None], Array],
        out: Array | None,
        dtype: DTypeLike | None = None,
    ) -> Array:
        """Apply ``function(values, mask)`` to each channel and deliver the result.

        `function` never sees an empty array, leaves its arguments as they are, and
        returns an array of `dtype` (default: the image's). `out` is checked first and
        written last, so it may overlap the image and an error leaves it untouched.
        """
        dtype = np.dtype(self.array.dtype if dtype is None else dtype)
        shape = self.array.shape
        check_out(out, shape, dtype)
        if self.array.size == 0:
            return self.deliver(np.empty(shape, dtype), out)
        single = math.prod(self.channel_shape) == 1
        require_memory(self._least_bytes(dtype, single), TOO_LARGE.format(self.name))
        with explaining_memory(TOO_LARGE.format(self.name)):
            if single:
                result = function(*next(self.channels()))
                if out is None and np.may_share_memory(result, self.array):
                    result = result.copy()
                result = np.ascontiguousarray(result, dtype).reshape(shape)
            else:
                result = np.empty(shape, dtype)
                for index, channel in zip(
                    self.channel_indices(), self.channels(), strict=True
                ):
                    result[index] = function(*channel)
        return self.deliver(result, out)

    def deliver(self, result: Array, out: Array | None) -> Array:
        """Return a finished result in `out`, or as the kind of array that came in."""
        if self.masked_array is not None:
            result = np.ma.masked_array(result, np.ma.getmask(self.masked_array).copy())
        if out is None:
            return result
        out[...] = result
        return out

    def _least_bytes(self, dtype: np.dtype[Any], single: bool) -> int:
        """Return the memory for the result and the copies that no operator avoids."""
        pixels = math.prod(self.shape)
        needed = (self.array.size + (0 if single else pixels)) * dtype.itemsize
        if not self.array.dtype.isnative:
            needed += pixels * self.array.itemsize
        return needed


def check_image(
    image: ArrayLike, channel_axis: ChannelAxis = None, name: str = "image"
) -> Image:
    """Check the image of an operator that has no `mask`."""
    array, axes = _read_image(image, channel_axis, name, by_channel=False)
    return Image(axes, check_array(array, name), name=name, names=axis_names(image))


def check_masked_image(
    image: ArrayLike,
    mask: ArrayLike | None,
    channel_axis: ChannelAxis = None,
    name: str = "image",
    by_channel: bool = False,
    advice: str = EACH_CHANNEL,
) -> Image:
    """Check the image and the `mask` of an operator that can leave pixels out.

    `by_channel` says that the operator never holds more than one channel. `advice` says
    what to do with a colour image.
    """
    carried, axes = _read_image(image, channel_axis, name, by_channel, advice)
    array, usable, names = np.asarray(carried), None, axis_names(image)
    if mask is not None:
        mask = align(mask, "mask", names, axes)
        usable = Image(axes, array).broadcast(read_mask(mask), "mask")
    if np.ma.is_masked(carried):
        present = ~np.ma.getmaskarray(carried)
        usable = present if usable is None else usable & present
    if count := count_nan(array, usable):
        raise nan_error(name, count)
    masked = carried if np.ma.isMA(carried) else None
    return Image(axes, array, usable, masked, name, names=names)


def nan_error(name: str, count: int | str) -> ValueError:
    """Return the error for NaN in the image of an operator that has a `mask`."""
    return ValueError(
        f"`{name}` has {count} NaN value(s), which have no order. Leave them out "
        f"with `mask=~np.isnan({name})`, or replace them."
    )


def _read_image(
    image: ArrayLike,
    channel_axis: ChannelAxis,
    name: str,
    by_channel: bool,
    advice: str = EACH_CHANNEL,
) -> tuple[Array, Shape]:
    array = read_array(image, name)
    axes = check_channel_axes(
        channel_axis, array.shape, name, is_picture(image), advice
    )
    # Refuse a huge memory map before the search for NaN reads all of it.
    held = math.prod(Image(axes, array).shape) if by_channel else array.size
    require_memory(held * array.itemsize, TOO_LARGE.format(name))
    return array, axes
