"""Alternating sequential filters: openings and closings of growing size."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from numpy.typing import ArrayLike

from .._core.checks import Array, check_choice
from .._core.docstrings import document
from .._core.images import check_image
from .families import FamilyLike, check_family, check_sizes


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
