"""A ridge filter for everyday use: a local measure, kept where it runs on for long."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core.channels import ONE_CHANNEL, ChannelAxis
from .._core.checks import Array
from .._core.docstrings import document
from .._core.images import check_masked_image
from .ridge_filter import check_ridge_filter, ridge_dtype

#: The docstrings of the arguments that `segment_ridges` shares.
SHARED = {
    "black_ridges": """
        black_ridges : bool, optional
            Look for dark ridges (the default) or for bright ones.""",
    "sheets": """
        sheets : bool, optional
            In 3-D, look for surfaces (cracks, membranes) in place of tubes.""",
    "spacing": """
        spacing : float or sequence of float, optional
            A pixel's size along each axis. `length` and `width` are then physical.""",
}


@document(**SHARED)
def path_ridges(
    image: ArrayLike,
    length: float = 40,
    width: float | Sequence[float] = 5,
    *,
    black_ridges: bool = True,
    relative: bool = False,
    sheets: bool = False,
    spacing: float | Sequence[float] | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Map vessels, cracks or fibres; a replacement for `skimage.filters.sato`.

    1. The *contrast* of a pixel is how far it stands out from both of its flanks, at
       several distances. An edge or a ramp has only one such flank, and gives nothing.
    2. Path openings at half, once and twice `length` keep the contrast that runs on.
       Noise and spots are too short to survive.
    3. The result is the mean over the lengths, cut down to the outline of each ridge.

    A pixel's value depends only on the pixels near it. :ref:`ridge-map` gives how near.

    Parameters
    ----------
    image : array_like
        A 2-D or 3-D image with finite values. Sides of 1 do not count.
    length : float, optional
        How far a ridge typically runs without a break; 8 times `width` suits most
        images.
    width : float or sequence of float, optional
        The full width of the ridges that get the strongest answer. Several widths give
        the maximum of their results.
    {black_ridges}
    relative : bool, optional
        Measure contrast as a share of the brighter of a ridge and its surroundings,
        which undoes uneven lighting. `image` must be >= 0, with 0 for black.
    {sheets}
    {spacing}
    mask : array_like of bool, optional
        Pixels where this is False are ignored, may be NaN or infinite, and get 0.
    {channel_axis}
    {out}
        It may be float32 for any image.
    {workers}

    Returns
    -------
    ndarray
        The strength of the ridges, >= 0 and to 12 significant bits. A clean ridge gives
        about three quarters of its contrast: in the units of `image`, or below 1 if
        `relative`. It is float32 for float16 and float32 images, and float64 for the
        rest.

    See Also
    --------
    segment_ridges, rorpo, path_opening

    References
    ----------
    .. [1] {heijmans}

    Examples
    --------
    A faint line outscores a dark spot:

    >>> image = np.ones((100, 100))
    >>> image[29:32, :] = 0.8
    >>> image[69:72, 49:52] = 0
    >>> ridges = path_ridges(image)
    >>> bool(ridges[30, 50] > 10 * ridges[70, 50])
    True
    """
    source = check_masked_image(image, mask, channel_axis, advice=ONE_CHANNEL)
    single = isinstance(out, np.ndarray) and out.dtype.newbyteorder("=") == np.float32
    dtype = ridge_dtype(np.dtype("f4") if single else source.array.dtype)
    ridge_filter = check_ridge_filter(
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
    return source.map(ridge_filter, out, dtype)
