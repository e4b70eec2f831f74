"""Images made from a family of openings: size maps and alternating filters."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Array, check_choice
from ._docs import document
from ._families import Family, FamilyLike, check_family, check_sizes, split_sizes
from ._image import check_image
from ._keys import extreme
from ._residue import difference


@document()
def size_transform(
    image: ArrayLike,
    sizes: int | Iterable[int],
    family: FamilyLike = "disk",
    *,
    channel_axis: int | None = None,
    out: Array | None = None,
    workers: int | None = None,
    **kwargs: Any,
) -> Array:
    """Give each pixel the size of the structure that it belongs to.

    That is the size after which the pixel loses most, when the image is opened at
    each size in turn [1]_; among equal losses, the largest. In a binary image it is
    the largest size that the pixel survives.

    Parameters
    ----------
    image : array_like
        A binary or grey image of any number of dimensions.
    sizes : int or sequence of int
        The sizes, in any order; a number n stands for 1 to n. Negative sizes are
        closings, and mark dark structures.
    family : str or callable, optional
        The openings, as in `granulometry`.
    {channel_axis}
    {out}
    {workers}
    **kwargs
        Options of the family.

    Returns
    -------
    ndarray of int64
        One of `sizes` at each pixel, or 0 on the background and where most is lost
        to the very first size. A pixel that loses nothing gets the last size.

    See Also
    --------
    granulometry

    References
    ----------
    .. [1] S. Beucher, "Numerical residues", Image and Vision Computing 25(4),
           405-415, 2007.

    Examples
    --------
    >>> size_transform([0, 5, 5, 0, 4, 4, 9, 4, 0], 5, "line")
    array([0, 2, 2, 0, 4, 4, 1, 4, 0])
    """
    checked = check_image(image, channel_axis)
    used = check_sizes(sizes)
    filters = check_family(family, checked.shape, checked.array.dtype, workers, kwargs)
    return checked.map(
        lambda values, _: _size_of_largest_loss(values, used, filters), out, np.int64
    )


def _size_of_largest_loss(values: Array, sizes: list[int], family: Family) -> Array:
    kind = values.dtype.kind
    dtype = np.dtype(np.float64 if kind == "f" else f"u{values.itemsize}")
    best, result = np.zeros(values.shape, dtype), np.zeros(values.shape, np.int64)

    def compare(size: int, before: Array, after: Array, closing: bool) -> None:
        loss = difference(*((after, before) if closing else (before, after)), dtype)
        tied = (loss == best) & (loss > 0) & (np.abs(result) < size)
        np.copyto(result, -size if closing else size, where=(loss > best) | tied)
        np.maximum(best, loss, out=best)

    for closing, side in split_sizes(sizes):
        background = closing if kind == "b" else extreme(values, None, top=closing)
        untouched = (best == 0) & (result == 0) & (values != background)
        result[untouched] = -side[-1] if closing else side[-1]
        # A family yields its sizes in either order, so neighbours are sorted here.
        previous = None
        for size, (keys, decode) in family.sieve(values, side, closing):
            current = size, decode(keys).copy()
            if size == side[0]:
                first = current[1]
            if previous is not None:
                smaller, larger = sorted([previous, current], key=lambda pair: pair[0])
                compare(*smaller, larger[1], closing)
            previous = current
        compare(0, values, first, closing)
    return result


@document()
def alternating_sequential_filter(
    image: ArrayLike,
    sizes: int | Iterable[int],
    family: FamilyLike = "square",
    *,
    start: str = "opening",
    channel_axis: int | None = None,
    out: Array | None = None,
    workers: int | None = None,
    **kwargs: Any,
) -> Array:
    """Remove bright and dark detail by openings and closings of growing size.

    At each size in turn the image is opened and then closed, or closed and then
    opened (eqs. 1.15 and 1.16 of [1]_). Small noise goes first, so it does not break
    up the structures that the larger sizes should keep.

    Parameters
    ----------
    image : array_like
        A binary or grey image of any number of dimensions.
    sizes : int or sequence of int
        Increasing sizes; a number n stands for 1 to n.
    family : str or callable, optional
        The openings, as in `granulometry`; the closings are their duals. Each step
        uses the disk or the segments of its own size alone.
    start : {"opening", "closing"}, optional
        Which of the two comes first at each size.
    {channel_axis}
    {out}
    {workers}
    **kwargs
        Options of the family.

    Returns
    -------
    ndarray
        The filtered image, with the shape and dtype of `image`.

    References
    ----------
    .. [1] {najman}

    Examples
    --------
    >>> alternating_sequential_filter([1, 1, 9, 1, 1, 7, 7, 7, 0, 7, 7, 7], 1)
    array([1, 1, 1, 1, 1, 7, 7, 7, 7, 7, 7, 7])
    """
    checked = check_image(image, channel_axis)
    used = check_sizes(sizes, minimum=0)
    if any(later <= earlier for earlier, later in pairwise(used)):
        raise ValueError(f"`sizes` must be increasing, without repeats; got {used}.")
    closes_first = check_choice(start, "start", ("opening", "closing")) == "closing"
    filters = check_family(family, checked.shape, checked.array.dtype, workers, kwargs)

    def alternate(values: Array, _: Array | None) -> Array:
        for size in filter(None, used):
            values = filters.apply(values, size, closes_first)
            values = filters.apply(values, size, not closes_first)
        return values

    return checked.map(alternate, out)
