"""Span openings and closings, which ask how far a path gets."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array
from .._core.docstrings import document
from .._core.images import check_masked_image
from .._grid.graphs import AdjacencyLike
from .span_filter import SpanOptions, check_span_filter

_PARAMETERS = """
    image : array_like
        Bool, integers or floats, in 1 or more dimensions. A `numpy.ma` array brings its
        own mask.
    length : float
        How far a path must get along the direction of its cone, its first pixel
        included: in pixels, or in the units of `spacing`.
    adjacency : Adjacency or list of Adjacency, optional
        One or more cones. The default is ``cones(image.ndim)``.
    tolerance : float, optional
        Nothing shorter than `length` is kept, and all that spans
        ``length * (1 + tolerance)`` is. In between, the position decides. Time grows in
        proportion to ``1 + 1 / tolerance``; at 0 it grows with `length` instead.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis.
    {path_mask}
    {channel_axis}
    {out}
    {workers}"""


@document(parameters=_PARAMETERS)
def span_opening(
    image: ArrayLike,
    length: float,
    adjacency: AdjacencyLike = None,
    *,
    tolerance: float = 0.1,
    spacing: float | Sequence[float] | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the bright structures that hold a path which spans `length`.

    `path_opening` counts the pixels of a path. This opening measures the distance
    between its ends, along the direction of its cone. It takes the same time at every
    length, and a path gains nothing by zigzagging. :ref:`spans` has the definition.

    Each pixel takes the highest minimum of such a path through it, or else the minimum
    of the image (False for bool). Paths stay inside the image.

    Parameters
    ----------
    {parameters}

    Returns
    -------
    ndarray
        Same shape and dtype as `image`.

    See Also
    --------
    span_closing, path_opening, tophat

    References
    ----------
    .. [1] {heijmans}

    Examples
    --------
    Both lines have 4 pixels, but only the diagonal one spans 5:

    >>> image = np.array([[1, 0, 0, 0, 0, 0, 1],
    ...                   [0, 1, 0, 0, 0, 0, 1],
    ...                   [0, 0, 1, 0, 0, 0, 1],
    ...                   [0, 0, 0, 1, 0, 0, 1]])
    >>> span_opening(image, 5)
    array([[1, 0, 0, 0, 0, 0, 0],
           [0, 1, 0, 0, 0, 0, 0],
           [0, 0, 1, 0, 0, 0, 0],
           [0, 0, 0, 1, 0, 0, 0]])
    """
    source = check_masked_image(image, mask, channel_axis)
    options = SpanOptions(length, adjacency, tolerance, spacing)
    return source.map(check_span_filter(source.shape, False, options, workers), out)


@document(parameters=_PARAMETERS)
def span_closing(
    image: ArrayLike,
    length: float,
    adjacency: AdjacencyLike = None,
    *,
    tolerance: float = 0.1,
    spacing: float | Sequence[float] | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the dark structures that hold a path which spans `length`; fill the rest.

    The dual of `span_opening`: each pixel takes the lowest maximum of such a path
    through it, or else the maximum of the image (True for bool).

    Parameters
    ----------
    {parameters}

    Returns
    -------
    ndarray
        Same shape and dtype as `image`.

    See Also
    --------
    span_opening, path_closing, tophat

    References
    ----------
    .. [1] {heijmans}

    Examples
    --------
    >>> span_closing([9, 1, 9, 2, 3, 2, 9], 3)
    array([9, 9, 9, 3, 3, 3, 9])
    """
    source = check_masked_image(image, mask, channel_axis)
    options = SpanOptions(length, adjacency, tolerance, spacing)
    return source.map(check_span_filter(source.shape, True, options, workers), out)
