"""Rank-max openings, which ask for only part of a footprint."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array, check_integer
from .._core.docstrings import document
from .._core.images import check_image
from .._core.threads import count_workers
from .erosion import dilate
from .memory import map_opening
from .rank_filter import erode_sparing
from .read_footprint import FAR, FootprintLike, check_footprint

_DOCS = {
    "rank_max": """
        image : array_like
            A binary or grey image of any number of dimensions.
        footprint : array_like or sequence of (array_like, int)
            The window. Its pixels outside the image count as present.
        rank : int
            How many pixels of the window must be present: from 1, which changes
            nothing, to all of them, which gives the plain opening or closing.
        {channel_axis}
        {out}
        {workers}""",
}


@document(**_DOCS)
def rank_max_opening(
    image: ArrayLike,
    footprint: FootprintLike,
    rank: int,
    *,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Open by a footprint of which only `rank` pixels need to fit.

    The result is the minimum of the image and the dilation of its `rank`-th largest
    value in each window [1]_. That is the supremum of the openings by every subset of
    `rank` pixels of the footprint, so it tolerates dark noise inside objects.

    Parameters
    ----------
    {rank_max}

    Returns
    -------
    ndarray
        The opening, with the shape and dtype of `image`.

    See Also
    --------
    rank_max_closing, annular_opening

    References
    ----------
    .. [1] {gronde}
           Section 2.

    Examples
    --------
    >>> rank_max_opening([0, 0, 5, 6, 0, 7, 0, 0, 0, 9, 0, 0, 0], np.ones(4), 3)
    array([0, 0, 5, 5, 0, 5, 0, 0, 0, 0, 0, 0, 0])
    """
    return _rank_max(image, footprint, rank, channel_axis, out, workers, closing=False)


@document(**_DOCS)
def rank_max_closing(
    image: ArrayLike,
    footprint: FootprintLike,
    rank: int,
    *,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Close by a footprint of which only `rank` pixels need to fit.

    The result is the maximum of the image and the erosion of its `rank`-th smallest
    value in each window [1]_, the dual of `rank_max_opening`.

    Parameters
    ----------
    {rank_max}

    Returns
    -------
    ndarray
        The closing, with the shape and dtype of `image`.

    See Also
    --------
    rank_max_opening, annular_closing

    References
    ----------
    .. [1] {gronde}
           Section 2.

    Examples
    --------
    >>> rank_max_closing([9, 9, 4, 3, 9, 2, 9, 9, 9, 0, 9, 9, 9], np.ones(4), 3)
    array([9, 9, 4, 4, 9, 4, 9, 9, 9, 9, 9, 9, 9])
    """
    return _rank_max(image, footprint, rank, channel_axis, out, workers, closing=True)


def _rank_max(
    image: ArrayLike,
    footprint: FootprintLike,
    rank: int,
    channel_axis: ChannelAxis,
    out: Array | None,
    workers: int | None,
    *,
    closing: bool,
) -> Array:
    checked = check_image(image, channel_axis)
    element = check_footprint(footprint, checked.shape)
    rank = check_integer(rank, "rank", minimum=1)
    # The offsets that leave the image count too, unless a window is sure to pass.
    count, boundless = element.count(checked.shape), (FAR,) * len(checked.shape)
    if count - rank < math.prod(checked.shape):
        count = check_footprint(footprint, boundless).count(boundless)
    if rank > count:
        raise ValueError(
            f"`rank` must be from 1 to {count}, the number of pixels in `footprint`; "
            f"got {rank}."
        )
    threads = count_workers(workers)

    def opening(keys: Array) -> Array:
        ranked = erode_sparing(keys, element, count - rank, threads)
        return np.minimum(dilate(ranked, element, threads), keys, out=ranked)

    return map_opening(checked, opening, 2, closing, "ranked", out)
