"""Granulometries chunk by chunk: each chunk sums its own pixels."""

import math
from bisect import bisect_left
from typing import Any, NamedTuple

import dask
import numpy as np

from .._core.channels import ChannelAxis
from .._core.checks import Array
from .._sizes.families import FamilyLike, check_family
from .._sizes.granulometry import (
    Granulometry,
    build_granulometry,
    check_finite,
    require_curves,
)
from .._sizes.region_sums import Regions, check_labels, measure, zero_volumes
from .._sizes.size_lists import check_sizes, sort_sizes
from .blocks import Block, check_lazy_image
from .paths import no_exact_form


class Sums(NamedTuple):
    """What one chunk adds to a granulometry."""

    #: The labels in the chunk, or None.
    names: Any
    #: A row per label: the number of its pixels, their total, then the volumes.
    table: Array
    #: The lowest value if it is negative, or else 0.
    least: float


def lazy_granulometry(
    image: Any,
    sizes: Any,
    family: FamilyLike,
    labels: Any,
    mask: Any,
    channel_axis: ChannelAxis,
    workers: int | None,
    options: dict[str, Any],
) -> Any:
    """Return a Delayed `Granulometry`."""
    source = check_lazy_image(image, mask, channel_axis)
    dtype, used = source.dtype, sort_sizes(check_sizes(sizes, options))
    filters = check_family(family, source.shape, dtype, workers, options)
    require_curves(math.prod(source.channel_shape), used)
    reach = filters.reach(max(-used[0], used[-1]))
    if reach is None:
        raise no_exact_form(
            f"`family={family!r}` with these options",
            "a pixel can depend on any other",
        )
    if labels is not None:
        source = source.with_extra(labels, "labels")

    labelled, channel_shape = labels is not None, source.channel_shape
    closings, spacing = bisect_left(used, 0), filters.spacing

    def on_block(block: Block, lowest: Any, highest: Any) -> Sums:
        shape = block.values.shape
        filters = check_family(family, shape, dtype, workers, options)
        filters.origin = block.origin
        own = np.zeros(shape, bool)
        own[block.core] = True if block.mask is None else block.mask[block.core]
        owners = check_labels(block.extras[0], shape) if block.extras else None
        names = None if owners is None else np.setdiff1d(owners[block.core], [0])
        regions = Regions(shape, own, owners, names)
        least = check_finite(block.values, block.mask)
        columns = []
        for floor, side in (highest, used[:closings]), (lowest, used[closings:]):
            values, usable = block.with_floor(floor)[:2]
            total, volumes = measure(values, usable, regions, filters, side)
            columns.append(volumes)
        counts = regions.counts.astype(total.dtype)
        return Sums(names, np.column_stack([counts, total, *columns]), least)

    def join(channels: list[list[Sums]]) -> Granulometry:
        names = None
        if labelled:
            found = [part.names for parts in channels for part in parts]
            names = np.unique(np.concatenate(found)) if found else np.empty(0, int)
        rows = 1 if names is None else len(names)
        sums = zero_volumes((len(channels), rows, 2 + len(used)), dtype)
        for channel, parts in zip(sums, channels, strict=True):
            for own, table, _ in parts:
                channel[[0] if names is None else np.searchsorted(names, own)] += table
            # The count of pixels becomes the volume below the lowest value.
            channel[:, 0] *= min((part.least for part in parts), default=0)
        sums = sums.reshape(*channel_shape, *sums.shape[1:])
        sums = sums[..., 0, :] if names is None else sums
        return build_granulometry(
            used, sums[..., 2:], sums[..., 1], sums[..., 0], names, spacing
        )

    def tasks(channel: Any) -> Any:
        if channel.values.size == 0:
            return []
        floors = [None, None]
        if channel.mask is not None or not filters.covers:
            floors = [channel.floor(closing) for closing in (False, True)]
        return channel.reduce(on_block, [side + 1 for side in reach], list, *floors)

    return dask.delayed(join, pure=True)([tasks(c) for c in source.channels()])
