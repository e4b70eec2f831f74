"""The probability and the mask of ridges, chunk by chunk."""

from functools import partial
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import DTypeLike

from .._core.arrays import count_nan
from .._core.channels import ONE_CHANNEL, ChannelAxis
from .._core.checks import Array
from .._core.images import nan_error
from .._segmentation.arguments import (
    check_ridge_probability,
    joint_axis,
    reads_channels,
)
from .._segmentation.channel import Operator, apply, halos
from .._segmentation.growth import check_ridge_mask
from .blocks import Block, Channel, Lazy, LazyImage, check_lazy_image
from .sources import as_lazy


def lazy_ridge_probability(
    image: Any,
    width: Any,
    *,
    mask: Any = None,
    channel_axis: ChannelAxis = None,
    **options: Any,
) -> Lazy:
    """Return a lazy probability."""
    source = _check_source(image, mask, channel_axis, options.get("model"))
    operator = check_ridge_probability(source.shape, width, **options)
    return _map(source, operator, np.float32)


def lazy_segment_ridges(
    image: Any,
    length: Any,
    width: Any,
    *,
    sensitivity: Any = 1.0,
    mask: Any = None,
    channel_axis: ChannelAxis = None,
    **options: Any,
) -> Lazy:
    """Return a lazy mask."""
    source = _check_source(image, mask, channel_axis, options.get("model"))
    probability = check_ridge_probability(source.shape, width, **options)
    operator = check_ridge_mask(probability, length, sensitivity)
    return _map(source, operator, bool)


def _check_source(
    image: Any, mask: Any, channel_axis: ChannelAxis, model: Any
) -> LazyImage:
    """Return the image. Channels that `model` reads together go with the first."""
    if not reads_channels(model):
        return check_lazy_image(image, mask, channel_axis, ONE_CHANNEL)
    axis = joint_axis(model, as_lazy(image, "image").shape, channel_axis)
    source = check_lazy_image(image, mask, axis)
    first, *others = (channel.values for channel in source.channels())
    usable = None if source.whole.mask is None else source.whole.mask.all(axis)
    carried = source.masked_array
    if carried is not None:
        carried = da.ma.masked_array(first, da.ma.getmaskarray(carried).any(axis))
    extras = tuple(("image", each) for each in others)
    return LazyImage((), Channel(first, usable, extras), carried)


def _map(source: LazyImage, operator: Operator, dtype: DTypeLike) -> Lazy:
    on_block = partial(_on_block, operator, dtype)
    depth = halos(operator)
    return source.deliver(source.map(lambda c: c.map(on_block, depth, dtype), dtype))


def _on_block(operator: Operator, dtype: DTypeLike, block: Block) -> Array:
    if any(count_nan(each, block.mask) for each in block.extras):
        raise nan_error("image", "some")
    channels = [block.values, *block.extras]
    return apply(operator, dtype, channels, block.mask, block.origin, block.core)
