"""Openings and closings by reconstruction, with and without a criterion."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array, check_choice, check_integer
from .._core.docstrings import document
from .._core.images import check_image
from .._core.keys import KeyWidth
from .._core.threads import count_workers
from .erosion import open_keys
from .geodesic import ORDERS, grow, growth_copies
from .memory import map_opening
from .read_footprint import FootprintLike, check_footprint

_DOCS = {
    "image_and_size": """
        image : array_like
            A binary or grey image of any number of dimensions.
        size : int
            How many times `footprint` is applied in the opening or closing that selects
            what stays. With the default footprint that is a box of side
            ``2 * size + 1``.""",
    "criterion_size": """
        criterion_size : int
            The size of the opening or closing in each step: the reconstruction stops at
            links too narrow for it. From 0, which gives the filter by reconstruction,
            to `size`, or to ``size + 1`` for ``"dilate-open"``.""",
    "footprint": """
        footprint : array_like or sequence of (array_like, int), optional
            The unit of size, and the neighbourhood through which values spread.
            Default: the box of side 3. Pixels outside the image are ignored.""",
    "order": """
        order : {"open-dilate", "dilate-open"}, optional
            ``"open-dilate"`` (eq. 4) applies the criterion before each step of growth.
            ``"dilate-open"`` (eq. 3) applies it after, so pinholes do not stop it.""",
}


@document(**_DOCS)
def opening_by_reconstruction(
    image: ArrayLike,
    size: int,
    footprint: FootprintLike | None = None,
    *,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Remove small bright objects and keep the others whole.

    The opening of `size` is reconstructed by dilation under the image (eq. 2 of
    [1]_), so everything connected to a part that survives it comes back.

    Parameters
    ----------
    {image_and_size}
    {footprint}
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray
        The opening, with the shape and dtype of `image`.

    See Also
    --------
    closing_by_reconstruction, opening_with_reconstruction_criteria

    References
    ----------
    .. [1] {terol}

    Examples
    --------
    >>> opening_by_reconstruction([0, 9, 0, 5, 7, 6, 2, 0], 1)
    array([0, 0, 0, 5, 5, 5, 2, 0])
    """
    return _filter(image, size, 0, footprint, channel_axis, out, workers, closing=False)


@document(**_DOCS)
def closing_by_reconstruction(
    image: ArrayLike,
    size: int,
    footprint: FootprintLike | None = None,
    *,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Fill small dark objects and keep the others whole.

    The closing of `size` is reconstructed by erosion above the image (eq. 2 of
    [1]_). This is `opening_by_reconstruction` with the order of values reversed.

    Parameters
    ----------
    {image_and_size}
    {footprint}
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray
        The closing, with the shape and dtype of `image`.

    See Also
    --------
    opening_by_reconstruction, closing_with_reconstruction_criteria

    References
    ----------
    .. [1] {terol}

    Examples
    --------
    >>> closing_by_reconstruction([9, 0, 9, 4, 2, 3, 7, 9], 1)
    array([9, 9, 9, 4, 4, 4, 7, 9])
    """
    return _filter(image, size, 0, footprint, channel_axis, out, workers, closing=True)


@document(**_DOCS)
def opening_with_reconstruction_criteria(
    image: ArrayLike,
    size: int,
    criterion_size: int,
    footprint: FootprintLike | None = None,
    *,
    order: str = "open-dilate",
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Remove small bright objects, even those tied to large ones by thin links.

    Starting from the opening of `size`, repeat
    ``g = minimum(image, dilation(opening(g, criterion_size)))``, or the same with the
    dilation first, until nothing changes [1]_. The result lies between the plain
    opening, which wears shapes down, and the opening by reconstruction, which leaks.

    Parameters
    ----------
    {image_and_size}
    {criterion_size}
    {footprint}
    {order}
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray
        The opening, with the shape and dtype of `image`.

    See Also
    --------
    closing_with_reconstruction_criteria, opening_by_reconstruction

    References
    ----------
    .. [1] {terol}

    Examples
    --------
    >>> image = np.zeros((7, 13), dtype=np.uint8)
    >>> image[1:6, 1:6] = image[3, 6:9] = image[2:5, 9:12] = 1
    >>> opening_with_reconstruction_criteria(image, 2, 1)[3]
    array([0, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0], dtype=uint8)
    >>> opening_by_reconstruction(image, 2)[3]
    array([0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0], dtype=uint8)
    """
    return _filter(
        image,
        size,
        criterion_size,
        footprint,
        channel_axis,
        out,
        workers,
        order,
        closing=False,
    )


@document(**_DOCS)
def closing_with_reconstruction_criteria(
    image: ArrayLike,
    size: int,
    criterion_size: int,
    footprint: FootprintLike | None = None,
    *,
    order: str = "open-dilate",
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Fill small dark objects, even those tied to large ones by thin links.

    Starting from the closing of `size`, repeat
    ``g = maximum(image, erosion(closing(g, criterion_size)))``, or the same with the
    erosion first, until nothing changes [1]_. This is the dual of the opening, and
    `order` keeps the opening's names.

    Parameters
    ----------
    {image_and_size}
    {criterion_size}
    {footprint}
    {order}
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray
        The closing, with the shape and dtype of `image`.

    See Also
    --------
    opening_with_reconstruction_criteria, closing_by_reconstruction

    References
    ----------
    .. [1] {terol}

    Examples
    --------
    >>> image = np.ones((7, 13), dtype=np.uint8)
    >>> image[1:6, 1:6] = image[3, 6:9] = image[2:5, 9:12] = 0
    >>> closing_with_reconstruction_criteria(image, 2, 1)[3]
    array([1, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1], dtype=uint8)
    """
    return _filter(
        image,
        size,
        criterion_size,
        footprint,
        channel_axis,
        out,
        workers,
        order,
        closing=True,
    )


def largest_criterion(size: int, order: str) -> int:
    """Return the largest criterion that an opening of `size` passes in one step."""
    return size + (order == "dilate-open")


def _filter(
    image: ArrayLike,
    size: int,
    criterion_size: int,
    footprint: FootprintLike | None,
    channel_axis: ChannelAxis,
    out: Array | None,
    workers: int | None,
    order: str = "open-dilate",
    *,
    closing: bool,
) -> Array:
    checked = check_image(image, channel_axis)
    size = check_integer(size, "size")
    criterion_size = check_integer(criterion_size, "criterion_size")
    largest = largest_criterion(size, check_choice(order, "order", ORDERS))
    if criterion_size > largest:
        raise ValueError(
            f"`criterion_size` must be from 0 to {largest} for size {size} and order "
            f"{order!r}; got {criterion_size}."
        )
    element = check_footprint(footprint, checked.shape)
    threads = count_workers(workers)

    def opening(keys: Array) -> Array:
        seed = open_keys(keys, element.scaled(size), threads)
        return grow(seed, keys, element, criterion_size, order, threads)

    # Only this order is slow enough to repay a search for 8-bit keys.
    slow = order == "dilate-open" and checked.array.itemsize > 1 and criterion_size > 1
    width: KeyWidth = "narrow" if slow else "same"
    copies = 1 + growth_copies(criterion_size, order)
    return map_opening(checked, opening, copies, closing, width, out)
