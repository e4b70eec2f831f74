"""Openings and closings by straight segments in many directions."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array, check_choice, check_integer
from .._core.docstrings import document
from .._core.images import check_image
from .._core.threads import count_workers
from .memory import map_opening
from .segments import check_angles
from .supremum import MODES, open_by_segments

_DOCS = {
    "parameters": """
        image : array_like
            A binary or grey image of any number of dimensions.
        length : int
            The number of pixels in each segment, whatever its direction.
        angles : int or array_like, optional
            None takes every digital segment of that length: ``4 * (length - 1)``
            directions in 2-D, and about ``12 * length**2`` in 3-D. An integer takes
            that many directions, evenly spread and starting with the axes; in 3-D and
            beyond, over 16,384 are rounded up to a regular grid. A sequence gives
            angles in degrees, counter-clockwise from the horizontal (2-D only). An
            array of shape ``(n, ndim)`` gives direction vectors.
        mode : {"inside", "ignore"}, optional
            Whether a segment must lie in the image, as a path does, or only its middle
            pixel, as with ``mode="ignore"`` in `skimage.morphology`.
        {channel_axis}
        {out}
        {workers}""",
}


@document(**_DOCS)
def line_opening(
    image: ArrayLike,
    length: int,
    angles: ArrayLike | None = None,
    *,
    mode: str = "inside",
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the bright structures that hold a straight segment of `length` pixels.

    This is the supremum of the openings by a segment in each direction [1]_. A pixel
    on no segment gets the minimum of the image.

    Parameters
    ----------
    {parameters}

    Returns
    -------
    ndarray
        The opening, with the shape and dtype of `image`.

    See Also
    --------
    line_closing, path_opening

    References
    ----------
    .. [1] {najman}

    Examples
    --------
    >>> line_opening([[7, 0, 0, 5], [0, 8, 0, 0], [0, 0, 9, 0]], 3)
    array([[7, 0, 0, 0],
           [0, 7, 0, 0],
           [0, 0, 7, 0]])
    """
    return _filter(
        image, length, angles, mode, channel_axis, out, workers, closing=False
    )


@document(**_DOCS)
def line_closing(
    image: ArrayLike,
    length: int,
    angles: ArrayLike | None = None,
    *,
    mode: str = "inside",
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the dark structures that hold a straight segment of `length` pixels.

    This is the infimum of the closings by a segment in each direction [1]_. A pixel
    on no segment gets the maximum of the image.

    Parameters
    ----------
    {parameters}

    Returns
    -------
    ndarray
        The closing, with the shape and dtype of `image`.

    See Also
    --------
    line_opening, path_closing

    References
    ----------
    .. [1] {najman}

    Examples
    --------
    >>> line_closing([[1, 2, 3, 9], [9, 9, 9, 0]], 3, angles=[0])
    array([[3, 3, 3, 9],
           [9, 9, 9, 9]])
    """
    return _filter(
        image, length, angles, mode, channel_axis, out, workers, closing=True
    )


def _filter(
    image: ArrayLike,
    length: int,
    angles: ArrayLike | None,
    mode: str,
    channel_axis: ChannelAxis,
    out: Array | None,
    workers: int | None,
    *,
    closing: bool,
) -> Array:
    checked = check_image(image, channel_axis)
    length = check_integer(length, "length", minimum=1)
    directions = check_angles(angles, len(checked.shape))
    check_choice(mode, "mode", MODES)
    threads = count_workers(workers)

    def opening(keys: Array) -> Array:
        return open_by_segments(keys, length, directions, mode, threads)

    return map_opening(checked, opening, 1, closing, "ranked", out)
