"""Reconstruction and levelings: operators that take a second image to start from."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array, check_choice, check_integer
from .._core.docstrings import document
from .._core.image_pairs import check_pair
from .._core.keys import from_keys, to_keys
from .._core.threads import count_workers
from .footprints import box
from .geodesic import ORDERS, grow, growth_copies, reconstruct
from .memory import require_copies
from .read_footprint import FootprintLike, check_footprint


@document()
def reconstruction(
    seed: ArrayLike,
    mask: ArrayLike,
    method: str = "dilation",
    footprint: FootprintLike | None = None,
    offset: ArrayLike | None = None,
    *,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Spread the values of a seed image as far as a mask image lets them.

    The reconstruction by dilation is the limit of
    ``seed = minimum(dilation(seed), mask)``, and that by erosion is its dual. The
    values are those of `skimage.morphology.reconstruction`, but the dtype is kept.

    Parameters
    ----------
    seed : array_like
        The values to spread: at most `mask` everywhere for a dilation, at least
        `mask` for an erosion.
    mask : array_like
        The limit at each pixel, of the same shape.
    method : {"dilation", "erosion"}, optional
        Whether high or low values spread.
    footprint : array_like or sequence of (array_like, int), optional
        The pixels that a value passes to in one step. Default: the box of side 3.
    offset : sequence of int, optional
        The index of the origin in `footprint`. Default: ``(side - 1) // 2``.
    {channel_axis}
    {out}
    workers : int, optional
        Accepted like everywhere else; one reconstruction runs on one thread.

    Returns
    -------
    ndarray
        The reconstruction, in the common dtype of `seed` and `mask`.

    See Also
    --------
    opening_by_reconstruction, leveling

    References
    ----------
    .. [1] L. Vincent, "Morphological grayscale reconstruction in image analysis:
           applications and efficient algorithms", IEEE Transactions on Image
           Processing 2(2), 176-201, 1993. :DOI:`10.1109/83.217222`

    Examples
    --------
    >>> mask = np.array([3, 5, 4, 1, 6, 6], dtype=np.uint8)
    >>> seed = np.array([0, 4, 0, 0, 0, 0], dtype=np.uint8)
    >>> reconstruction(seed, mask)
    array([3, 4, 4, 1, 1, 1], dtype=uint8)
    """
    reverse = check_choice(method, "method", ("dilation", "erosion")) == "erosion"
    pair = check_pair(mask, seed, ("mask", "seed"), channel_axis)
    element = check_footprint(footprint, pair.image.shape, offset)
    count_workers(workers)
    beyond = np.less if reverse else np.greater
    if count := np.count_nonzero(beyond(pair.other, pair.image.array)):
        side, mend = ("below", "maximum") if reverse else ("above", "minimum")
        raise ValueError(
            f"`seed` must not be {side} `mask` in a reconstruction by {method}; it is "
            f"at {count} pixel(s). Pass `np.{mend}(seed, mask)`, or change `method`."
        )

    def spread(limits: Array, start: Array) -> Array:
        encoded = reverse or limits.dtype.kind != "u"
        require_copies(limits, 2 + 2 * encoded, "mask")
        keys = reconstruct(to_keys(start, reverse), to_keys(limits, reverse), element)
        return from_keys(keys, limits.dtype, reverse)

    return pair.map(spread, out)


@document()
def leveling(
    image: ArrayLike,
    marker: ArrayLike,
    *,
    criterion_size: int = 0,
    order: str = "open-dilate",
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Flatten an image towards a marker without moving its contours.

    Meyer's leveling [1]_ is the limit of
    ``g = maximum(minimum(image, dilation(g)), erosion(g))`` from ``g = marker``, with
    the box of side 3. It grows the marker where that is below the image and shrinks
    it where it is above, and treats bright and dark alike.

    Parameters
    ----------
    image : array_like
        The image whose contours are kept.
    marker : array_like
        A simplified image of the same shape, such as a blurred copy.
    criterion_size : int, optional
        Above 0, the marker advances only where a box of side
        ``2 * criterion_size + 1`` can follow, which gives the extended levelings of
        [2]_. Growing and shrinking are then done apart, each from the unchanged marker.
    order : {"open-dilate", "dilate-open"}, optional
        Whether each step opens and then dilates (criterion 3 of [2]_), or dilates
        and then opens (criterion 2).
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray
        An image between `marker` and `image`, in their common dtype.

    See Also
    --------
    reconstruction, opening_with_reconstruction_criteria

    References
    ----------
    .. [1] F. Meyer, "The levelings", Mathematical Morphology and its Applications to
           Image and Signal Processing, 199-206, Kluwer, 1998.
    .. [2] {terol}

    Examples
    --------
    >>> leveling([1, 0, 1, 8, 9, 8], [2, 2, 3, 6, 7, 7])
    array([2, 2, 2, 7, 7, 7])
    """
    pair = check_pair(image, marker, ("image", "marker"), channel_axis)
    criterion_size = check_integer(criterion_size, "criterion_size")
    check_choice(order, "order", ORDERS)
    unit, threads = box(1, len(pair.image.shape)), count_workers(workers)

    def advance(values: Array, start: Array, reverse: bool) -> Array:
        seed = to_keys(start, reverse)
        limits = np.maximum(to_keys(values, reverse), seed)
        keys = grow(seed, limits, unit, criterion_size, order, threads)
        return from_keys(keys, values.dtype, reverse)

    def level(values: Array, start: Array) -> Array:
        require_copies(values, 3 + growth_copies(criterion_size, order))
        # No pixel crosses the image, and a pixel on the other side offers most in the
        # first step. So the two sides of Meyer's iteration can be run apart.
        raised, lowered = (advance(values, start, side) for side in (False, True))
        return np.where(start < values, raised, lowered)

    return pair.map(level, out)
