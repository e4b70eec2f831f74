"""Which axes of an image number its channels, and which span a channel."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from .checks import Shape, check_axis, is_sequence, warn
from .named_axes import Names, align

ChannelAxis = int | Sequence[int] | None

#: What to do with a colour image: for a filter, and to find the ridges that it shows.
EACH_CHANNEL = "pass `channel_axis=-1`"
ONE_CHANNEL = (
    "pass one channel, such as `image[..., 1]`, or the grey image, "
    "`skimage.color.rgb2gray(image[..., :3])`"
)


@dataclass(frozen=True)
class Stack:
    """The axes of an image, be it in memory or lazy."""

    #: In ascending order.
    channel_axes: Shape
    #: The names of the axes, if the image came with any.
    names: Names = field(default=(), kw_only=True)

    @property
    def full_shape(self) -> Shape:
        """The shape of all channels together."""
        raise NotImplementedError

    @property
    def spatial_axes(self) -> Shape:
        """The axes that span a channel."""
        axes = range(len(self.full_shape))
        return tuple(axis for axis in axes if axis not in self.channel_axes)

    @property
    def shape(self) -> Shape:
        """The shape of one channel."""
        return tuple(self.full_shape[axis] for axis in self.spatial_axes)

    @property
    def channel_shape(self) -> Shape:
        """The number of channels along each of their axes."""
        return tuple(self.full_shape[axis] for axis in self.channel_axes)

    def channel_indices(self) -> Iterator[tuple[Any, ...]]:
        """Return the index of each channel in the image, in C order."""
        return itertools.product(
            *(
                range(side) if axis in self.channel_axes else [slice(None)]
                for axis, side in enumerate(self.full_shape)
            )
        )

    def aligned(self, value: Any, name: str) -> Any:
        """Return another argument with its named axes in the order of the image's."""
        return align(value, name, self.names, self.channel_axes)

    def axis_in_channel(self, axis: int) -> int:
        """Return where a checked `axis` of the image lies in one of its channels."""
        if axis in self.channel_axes:
            raise ValueError(
                f"`axis` must differ from `channel_axis`; both are {axis}."
            )
        return self.spatial_axes.index(axis)

    def squeeze(self, spacing: Any = None) -> tuple[Self, Any]:
        """Return the image without its sides of 1, and a user's `spacing` to match.

        Such an axis becomes one of channels, so results keep the shape that came in.
        Two dimensions always remain. `spacing` may have left those axes out already.
        """
        axes = self.spatial_axes
        thin = [axis for axis in axes if self.full_shape[axis] == 1]
        thin = thin[: max(len(axes) - 2, 0)]
        if thin and is_sequence(spacing):
            spacing = list(spacing)
            if len(spacing) == len(axes):
                spacing = [
                    s for a, s in zip(axes, spacing, strict=True) if a not in thin
                ]
        channel_axes = tuple(sorted([*self.channel_axes, *thin]))
        return replace(self, channel_axes=channel_axes), spacing


def may_be_colour(shape: Shape) -> bool:
    """Tell whether an array is shaped like an RGB or RGBA image."""
    return len(shape) == 3 and shape[-1] in (3, 4)


def check_channel_axes(
    channel_axis: ChannelAxis,
    shape: Shape,
    name: str = "image",
    picture: bool = False,
    advice: str = EACH_CHANNEL,
) -> Shape:
    """Return the axes of the channels; warn if `channel_axis` seems forgotten.

    The third axis of a `picture` is known to hold channels.
    """
    if channel_axis is None:
        if may_be_colour(shape) or (picture and len(shape) == 3):
            warn(
                f"`{name}` has shape {shape} and is filtered as a volume. If it is a "
                f"colour image, {advice}; if not, `channel_axis=()`."
            )
        return ()
    given = list(channel_axis) if is_sequence(channel_axis) else [channel_axis]
    if len(shape) <= len(given):
        raise ValueError(
            f"`channel_axis` needs `{name}` to have {len(given) + 1} or more "
            f"dimensions; got shape {shape}."
        )
    axes = sorted(check_axis(axis, "channel_axis", len(shape)) for axis in given)
    if len(set(axes)) < len(axes):
        raise ValueError(f"`channel_axis` must not repeat an axis; got {channel_axis}.")
    return tuple(axes)


def channels_beside(axis: Any, channel_axis: ChannelAxis) -> ChannelAxis:
    """Return `channel_axis` for a call along `axis`, which cannot mix up colours."""
    return () if channel_axis is None and axis is not None else channel_axis


def align_channels(
    array: Any, name: str, shape: Shape, axes: Shape, line: int | None = None
) -> Any:
    """Return an array, lazy or not, with the sides of 1 that broadcast it to `shape`.

    It must have that shape but for channel `axes`, which may all be absent or each of
    side 1, or else be one line along the axis `line`.
    """
    every = range(len(shape))
    spatial = [axis for axis in every if axis not in axes]
    if array.ndim == len(shape) and all(
        side == shape[axis] or (side == 1 and axis in axes)
        for axis, side in enumerate(array.shape)
    ):
        return array
    for own in ([] if line is None else [[line]]) + [spatial]:
        if array.shape == tuple(shape[axis] for axis in own):
            return array[tuple(slice(None) if axis in own else None for axis in every)]
    accepted = f"{shape} or {tuple(shape[a] for a in spatial)}" if axes else shape
    raise ValueError(f"`{name}` must have shape {accepted}; got {array.shape}.")
