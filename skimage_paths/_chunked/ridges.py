"""The ridge filter, chunk by chunk."""

from functools import partial
from typing import Any

from .._core.channels import ONE_CHANNEL, ChannelAxis
from .._core.checks import Array
from .._ridges.ridge_filter import RidgeFilter, check_ridge_filter, ridge_dtype
from .blocks import Block, Lazy, check_lazy_image


def lazy_path_ridges(
    image: Any,
    length: Any,
    width: Any,
    *,
    black_ridges: bool = True,
    relative: bool = False,
    sheets: bool = False,
    spacing: Any = None,
    mask: Any = None,
    channel_axis: ChannelAxis = None,
    workers: int | None = 1,
) -> Lazy:
    """Return a lazy ridge map."""
    source = check_lazy_image(image, mask, channel_axis, ONE_CHANNEL)
    dtype = ridge_dtype(source.dtype)
    whole = check_ridge_filter(
        source.shape,
        dtype,
        length,
        width,
        black_ridges=black_ridges,
        relative=relative,
        sheets=sheets,
        spacing=spacing,
        workers=workers,
    )
    on_block, depth = partial(_on_block, whole), whole.reach()
    return source.deliver(source.map(lambda c: c.map(on_block, depth, dtype), dtype))


def _on_block(whole: RidgeFilter, block: Block) -> Array:
    return whole(block.values, block.mask, block.origin)[block.core].copy()
