"""Path openings and the scale-invariant operators, chunk by chunk."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._core.channels import ChannelAxis, channels_beside
from .._core.checks import Array, Shape, check_axis
from .._core.residues import difference
from .._grid.adjacency import Adjacency, is_periodic
from .._paths.borders import Border, joint_reach
from .._paths.engine import Paths
from .._paths.path_filter import PathFilter, PathOptions, check_path_filter
from .._paths.span_filter import SpanOptions, check_span_filter
from .._scored.generalized import generalized_path_closing
from .blocks import Block, Channel, Lazy, LazyImage, check_lazy_image


def no_exact_form(what: str, reason: str) -> ValueError:
    """Return the error for a request that chunks could only approximate."""
    return ValueError(
        f"{what} has no exact chunked form: {reason}. Use the in-memory function of "
        "`skimage_paths` on the computed array."
    )


def lazy_path_filter(
    image: Any,
    length: float,
    adjacency: Any,
    *,
    closing: bool,
    residue: bool = False,
    mask: Any = None,
    channel_axis: ChannelAxis = None,
    workers: int | None = 1,
    **options: Any,
) -> Lazy:
    """Return a lazy path opening, closing or top-hat."""
    source = check_lazy_image(image, mask, channel_axis)
    paths = PathOptions(length, adjacency, **options)
    whole = check_path_filter(source.shape, source.dtype, closing, paths, workers)
    if not all(isinstance(term.adjacency, Adjacency) for term in whole.terms):
        raise no_exact_form("A sparse `adjacency`", "an edge can join any two chunks")
    return _lazy_filter(source, whole, residue)


def lazy_span_filter(
    image: Any,
    length: float,
    adjacency: Any,
    *,
    closing: bool,
    mask: Any = None,
    channel_axis: ChannelAxis = None,
    workers: int | None = 1,
    **options: Any,
) -> Lazy:
    """Return a lazy span opening or closing."""
    source = check_lazy_image(image, mask, channel_axis)
    spans = SpanOptions(length, adjacency, **options)
    whole = check_span_filter(source.shape, closing, spans, workers)
    return _lazy_filter(source, whole, residue=False)


def _lazy_filter(source: LazyImage, whole: PathFilter, residue: bool) -> Lazy:
    dtype, closing, shape = source.dtype, whole.closing, source.shape

    def on_block(local: PathFilter, block: Block, floor: Any) -> Array:
        block = block.with_floor(floor)
        result = local.at(block.origin)(block.values, block.mask)[block.core]
        if not residue:
            return result.astype(dtype)
        pair = result, block.values[block.core]
        return difference(*(pair if closing else pair[::-1]), dtype)

    def on_channel(channel: Channel) -> Lazy:
        chunks, local = channel.values.chunks, whole
        covered = channel.mask is None and any(covers(t, shape) for t in whole.terms)
        floor = None if covered else channel.floor(closing)
        depth = [reach + (floor is not None) for reach in joint_reach(whole.terms)]
        # Every other mode extends the image from pixels that are in the halo.
        if whole.border.mode == "wrap":
            channel, local = _unwrap(channel.merged(depth), whole)
        result = channel.map(partial(on_block, local), depth, dtype, floor)
        return result.rechunk(chunks)

    return source.deliver(source.map(on_channel))


def covers(term: Paths, shape: Shape) -> bool:
    """Tell whether every pixel is sure to lie on a path, namely one along an axis."""
    assert isinstance(term.adjacency, Adjacency)
    steps = np.array(term.adjacency.offsets)
    if term.recurrence.is_constrained:
        steps = np.sign(steps.sum(axis=0, keepdims=True))
    axes = np.nonzero(steps[np.abs(steps).sum(axis=1) == 1])[1]
    return not is_periodic(term.adjacency) and any(
        shape[a] >= term.length for a in axes
    )


def _unwrap(channel: Channel, whole: PathFilter) -> tuple[Channel, PathFilter]:
    """Return a channel whose halos wrap around, and the filter for its blocks."""
    shape = channel.values.shape
    widths = whole.border.widths(whole.terms, len(shape))
    if any(width > 8 * side + 1024 for width, side in zip(widths, shape, strict=True)):
        # Such paths pass every pixel many times over, so one chunk has to see them all.
        channel = channel.merged(shape)
    if max(channel.values.numblocks) == 1:
        return channel, whole
    return replace(channel, wrap=widths), replace(whole, border=Border("inside"))


def lazy_along_axis(
    function: Callable[..., Array],
    image: Any,
    length: Any,
    fill_fraction: Any,
    adjacency: Any,
    *,
    axis: int | None = None,
    weights: Any = None,
    mask: Any = None,
    channel_axis: ChannelAxis = None,
    workers: int | None = 1,
) -> Lazy:
    """Return a lazy scale-invariant operator; each chunk gets whole lines."""
    source = check_lazy_image(image, mask, channels_beside(axis, channel_axis))
    shape, dtype = source.full_shape, source.dtype
    if adjacency is not None or (axis is None and len(source.shape) > 1):
        how = "without `axis`" if adjacency is None else "with an `adjacency`"
        raise no_exact_form(
            f"`{function.__name__}` {how}", "its paths have no longest length"
        )
    if axis is None:
        axis = source.spatial_axes[0]
    axis = check_axis(axis, "axis", len(shape))
    line = source.axis_in_channel(axis)
    closing = function is generalized_path_closing
    function = partial(
        function, length=length, fill_fraction=fill_fraction, workers=workers
    )
    function(np.empty(0, dtype))  # checks those arguments now
    if weights is not None:
        source = source.with_extra(weights, "weights", axis)

    def on_block(block: Block, *limits: Any) -> Array:
        measure = block.extras[0] if block.extras else None
        if measure is not None and block.mask is not None:
            measure = np.ma.where(block.mask, measure, 0)  # the floor unmasks a pixel
        for inset, limit in enumerate(limits):
            block = block.with_floor(limit, inset)
        result = function(block.values, axis=line, weights=measure, mask=block.mask)
        return result[block.core].astype(dtype)

    def on_channel(channel: Channel) -> Lazy:
        plain = channel.mask is None and weights is None
        covered = plain and length <= shape[axis]
        limits = [] if covered else [channel.floor(closing)]
        if weights is not None:
            # A path of weight 0 can pass at every level, up to the image's highest.
            limits.append(channel.floor(not closing))
        depth = [len(limits)] * len(source.shape)
        depth[line] = shape[axis]
        return channel.map(on_block, depth, dtype, *limits)

    return source.deliver(source.map(on_channel))
