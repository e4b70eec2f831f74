"""Alternating sequential filters: openings and closings of growing size."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array, check_choice
from .._core.docstrings import document
from .._core.images import check_image
from .families import MANY, Family, FamilyLike, check_family, is_flat
from .size_lists import LARGEST, Sizes, check_sizes, first_index, sort_sizes


@document()
def alternating_sequential_filter(
    image: ArrayLike,
    sizes: int | Iterable[float],
    family: FamilyLike = "square",
    *,
    start: str = "opening",
    channel_axis: ChannelAxis = None,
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
    sizes : int or sequence of float
        Increasing sizes; a number n stands for 1 to n. They are whole pixels, or any
        physical sizes with `spacing`.
    family : str or callable, optional
        The openings, as in `granulometry`; the closings are their duals. Each step
        uses the disk or the segments of its own size alone.
    start : {"opening", "closing"}, optional
        Which of the two comes first at each size.
    {channel_axis}
    {out}
    {workers}
    **kwargs
        Options of the family, such as `spacing` for ``"disk"``, ``"path"`` and
        ``"span"``.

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
    if isinstance(sizes, int):
        sizes = min(sizes, LARGEST)  # no image tells larger sizes apart
    used = check_sizes(sizes, kwargs, minimum=0)
    if used != sort_sizes(used):
        raise ValueError(f"`sizes` must be increasing, without repeats; got {used}.")
    closes_first = check_choice(start, "start", ("opening", "closing")) == "closing"
    filters = check_family(family, checked.shape, checked.array.dtype, workers, kwargs)
    used = filters.unsaturated(used if used[0] else used[1:])
    return checked.map(
        lambda values, _: _alternate(values, used, filters, closes_first), out
    )


def _alternate(
    values: Array, sizes: Sizes, family: Family, closes_first: bool
) -> Array:
    """Apply each size in turn, skipping those that are sure to change nothing."""

    def differs(size: Any) -> bool:
        return not (
            np.array_equal(family.apply(values, size, closes_first), halfway)
            and np.array_equal(family.apply(halfway, size, not closes_first), values)
        )

    index = 0
    while index < len(sizes):
        halfway = family.apply(values, sizes[index], closes_first)
        before, values = values, family.apply(halfway, sizes[index], not closes_first)
        index += 1
        if len(sizes) - index < MANY or not np.array_equal(before, values):
            continue
        if family.keeps_flat and is_flat(values):
            break
        if family.nests:
            # Where two sizes agree, so do all between them.
            index = first_index(sizes, index, differs)
    return values
