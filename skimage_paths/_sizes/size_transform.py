"""The size transform: a map of the size of the structure at each pixel."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array
from .._core.docstrings import document
from .._core.extremes import extreme
from .._core.images import check_image
from .._core.residues import difference
from .families import Family, FamilyLike, check_family, check_sizes, split_sizes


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
