"""The probability and the mask of ridges, chunk by chunk."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._core.channels import ONE_CHANNEL, ChannelAxis
from .._core.checks import Array
from .._segmentation.channel import Operator, apply, halos
from .._segmentation.growth import check_ridge_mask
from .._segmentation.scales import check_ridge_probability
from .blocks import Block, Lazy, LazyImage, check_lazy_image


def lazy_ridge_probability(
    image: Any,
    width: Any,
    *,
    mask: Any = None,
    channel_axis: ChannelAxis = None,
    **options: Any,
) -> Lazy:
    """Return a lazy probability."""
    source = check_lazy_image(image, mask, channel_axis, ONE_CHANNEL)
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
    source = check_lazy_image(image, mask, channel_axis, ONE_CHANNEL)
    probability = check_ridge_probability(source.shape, width, **options)
    operator = check_ridge_mask(probability, length, sensitivity)
    return _map(source, operator, bool)


def _map(source: LazyImage, operator: Operator, dtype: DTypeLike) -> Lazy:
    on_block = partial(_on_block, operator, dtype)
    depth = halos(operator, len(source.shape))
    return source.deliver(source.map(lambda c: c.map(on_block, depth, dtype), dtype))


def _on_block(operator: Operator, dtype: DTypeLike, block: Block) -> Array:
    return apply(operator, dtype, block.values, block.mask, block.origin, block.core)
