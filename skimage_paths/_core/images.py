"""The way in and out that every operator shares: image, mask, channels and `out`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .checks import (
    Array,
    Shape,
    as_array,
    check_array,
    check_axis,
    check_out,
    count_nan,
    warn,
)


@dataclass(frozen=True)
class Image:
    """A user's image, checked. `mask` is None or has the shape of `array`."""

    array: Array
    mask: Array | None
    channel_axis: int | None
    masked_array: "np.ma.MaskedArray[Any, Any] | None" = None

    @property
    def shape(self) -> Shape:
        """The shape of one channel."""
        return without_axis(self.array.shape, self.channel_axis)

    def split(self, array: Array) -> list[Array]:
        """Return a view of each channel of an array that is shaped like the image."""
        if self.channel_axis is None:
            return [array]
        return list(np.moveaxis(array, self.channel_axis, 0))

    def broadcast(self, array: Array, name: str) -> Array:
        """Give the image's shape to an array that has it, or that of one channel."""
        return broadcast_channels(array, name, self.array.shape, self.channel_axis)

    def channels(self) -> Iterator[tuple[Array, Array | None]]:
        """Yield each channel, in native byte order, and its mask (None if all True)."""
        masks = None if self.mask is None else self.split(self.mask)
        for index, values in enumerate(self.split(self.array)):
            mask = None if masks is None or masks[index].all() else masks[index]
            yield values.astype(values.dtype.newbyteorder("="), copy=False), mask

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
        dtype = self.array.dtype if dtype is None else dtype
        check_out(out, self.array.shape, dtype)
        if self.array.size == 0:
            return self.deliver(np.empty(self.array.shape, dtype), out)
        results = [function(values, mask) for values, mask in self.channels()]
        if self.channel_axis is not None:
            result = np.stack(results, self.channel_axis)
        elif out is None and np.may_share_memory(results[0], self.array):
            result = results[0].copy()
        else:
            result = results[0]
        return self.deliver(np.ascontiguousarray(result, dtype), out)

    def deliver(self, result: Array, out: Array | None) -> Array:
        """Return a finished result in `out`, or as the kind of array that came in."""
        if self.masked_array is not None:
            result = np.ma.masked_array(result, np.ma.getmask(self.masked_array).copy())
        if out is None:
            return result
        out[...] = result
        return out


def check_image(
    image: ArrayLike, channel_axis: int | None = None, name: str = "image"
) -> Image:
    """Check the image of an operator that has no `mask`."""
    array = check_array(image, name)
    return Image(array, None, check_channel_axis(channel_axis, array.shape, name))


def check_masked_image(
    image: ArrayLike,
    mask: ArrayLike | None,
    channel_axis: int | None = None,
    name: str = "image",
) -> Image:
    """Check the image and the `mask` of an operator that can leave pixels out."""
    array = as_array(image, name)
    channel_axis = check_channel_axis(channel_axis, array.shape, name)
    usable = None
    if mask is not None:
        usable = broadcast_channels(as_mask(mask), "mask", array.shape, channel_axis)
    masked_array = image if isinstance(image, np.ma.MaskedArray) else None
    if masked_array is not None:
        present = ~np.ma.getmaskarray(masked_array)
        usable = present if usable is None else usable & present
    if count := count_nan(array, usable):
        raise ValueError(
            f"`{name}` has {count} NaN value(s), which have no order. Leave them out "
            f"with `mask=~np.isnan({name})`, or replace them."
        )
    return Image(array, usable, channel_axis, masked_array)


def check_channel_axis(
    channel_axis: int | None, shape: Shape, name: str = "image"
) -> int | None:
    """Return `channel_axis` counted from the front; warn if it seems forgotten."""
    if channel_axis is None:
        if len(shape) == 3 and shape[-1] in (3, 4):
            warn(
                f"`{name}` has shape {shape} and is filtered as a volume. If it is a "
                "colour image, pass `channel_axis=-1`."
            )
        return None
    if len(shape) < 2:
        raise ValueError(
            f"`channel_axis` needs `{name}` to have 2 or more dimensions; "
            f"got shape {shape}."
        )
    return check_axis(channel_axis, "channel_axis", len(shape))


def without_axis(shape: Shape, axis: int | None) -> Shape:
    """Return `shape` less the side at `axis`, if there is one."""
    return tuple(side for index, side in enumerate(shape) if index != axis)


def axis_in_channel(axis: int, channel_axis: int | None) -> int:
    """Return where a checked `axis` of the image lies in one of its channels."""
    if axis == channel_axis:
        raise ValueError(f"`axis` must differ from `channel_axis`; both are {axis}.")
    return axis - (channel_axis is not None and channel_axis < axis)


def broadcast_line(array: Array, shape: Shape, axis: int | None) -> Array:
    """Give `shape` to an array that is one line along `axis`; leave any other."""
    if axis is None or array.shape != (shape[axis],):
        return array
    others = tuple(other for other in range(len(shape)) if other != axis)
    return np.broadcast_to(np.expand_dims(array, others), shape)


def broadcast_channels(
    array: Array, name: str, shape: Shape, channel_axis: int | None
) -> Array:
    """Give `shape` to an array that has it already, or lacks only the channel axis."""
    if array.shape == shape:
        return array
    spatial = without_axis(shape, channel_axis)
    if channel_axis is not None and array.shape == spatial:
        return np.broadcast_to(np.expand_dims(array, channel_axis), shape)
    accepted = shape if channel_axis is None else f"{shape} or {spatial}"
    raise ValueError(f"`{name}` must have shape {accepted}; got {array.shape}.")


def as_mask(mask: ArrayLike) -> Array:
    """Accept bool, or integers as image files store masks: 0 and one other value."""
    array = as_array(np.ma.filled(mask, 0) if np.ma.isMA(mask) else mask, "mask")
    if array.dtype.kind == "f":
        raise TypeError(f"`mask` must be a boolean array; got dtype {array.dtype}.")
    usable = array != 0
    if array.dtype.kind != "b" and (usable & (array != array.max(initial=0))).any():
        raise ValueError(
            "`mask` must be a boolean array, or hold only 0 and one positive value; "
            f"got {array.dtype} values from {array.min()} to {array.max()}."
        )
    return usable
