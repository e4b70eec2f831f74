"""Annular openings: keep the pixels that have a partner at some offset."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array
from .._core.docstrings import document
from .._core.images import check_image
from .._core.threads import count_workers
from .erosion import dilate
from .footprints import BoxFootprint, Points
from .memory import map_opening
from .read_footprint import FootprintLike, check_footprint

_DOCS = {
    "annular": """
        image : array_like
            A binary or grey image of any number of dimensions.
        footprint : array_like or sequence of (array_like, int)
            Where to look for a partner, usually a ring; it is used together with its
            reflection. Leave its centre False, or each pixel is its own partner and
            nothing changes.
        {channel_axis}
        {out}
        {workers}""",
}


@document(**_DOCS)
def annular_opening(
    image: ArrayLike,
    footprint: FootprintLike,
    *,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Remove the bright pixels that have no partner at an offset in `footprint`.

    The result is the minimum of the image and its dilation by the footprint made
    symmetric [1]_: the opening by paths of two pixels. A pixel with no partner inside
    the image gets the minimum of the image.

    Parameters
    ----------
    {annular}

    Returns
    -------
    ndarray
        The opening, with the shape and dtype of `image`.

    See Also
    --------
    annular_closing, rank_max_opening

    References
    ----------
    .. [1] {heijmans}
           Section 4.1.

    Examples
    --------
    >>> annular_opening([5, 0, 7, 0, 0, 9, 0], [1, 0, 0, 0, 1])
    array([5, 0, 5, 0, 0, 0, 0])
    """
    return _annular(image, footprint, channel_axis, out, workers, closing=False)


@document(**_DOCS)
def annular_closing(
    image: ArrayLike,
    footprint: FootprintLike,
    *,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Fill the dark pixels that have no partner at an offset in `footprint`.

    The result is the maximum of the image and its erosion by the footprint made
    symmetric, the dual of `annular_opening` [1]_.

    Parameters
    ----------
    {annular}

    Returns
    -------
    ndarray
        The closing, with the shape and dtype of `image`.

    See Also
    --------
    annular_opening, rank_max_closing

    References
    ----------
    .. [1] {heijmans}
           Section 4.1.

    Examples
    --------
    >>> annular_closing([4, 9, 2, 9, 9, 0, 9], [1, 0, 0, 0, 1])
    array([4, 9, 4, 9, 9, 9, 9])
    """
    return _annular(image, footprint, channel_axis, out, workers, closing=True)


def _annular(
    image: ArrayLike,
    footprint: FootprintLike,
    channel_axis: ChannelAxis,
    out: Array | None,
    workers: int | None,
    *,
    closing: bool,
) -> Array:
    checked = check_image(image, channel_axis)
    element = check_footprint(footprint, checked.shape)
    threads = count_workers(workers)

    def opening(keys: Array) -> Array:
        if isinstance(element, BoxFootprint) or not element.points.any(axis=1).all():
            return keys.copy()  # each pixel is its own partner
        ring = Points(np.vstack([element.points, -element.points]))
        partners = dilate(keys, ring, threads)
        return np.minimum(partners, keys, out=partners)

    return map_opening(checked, opening, 1, closing, "same", out)
