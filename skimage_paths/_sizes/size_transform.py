"""The size transform: a map of the size of the structure at each pixel."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array, convert_exactly
from .._core.docstrings import document
from .._core.extremes import extreme, fill_masked
from .._core.images import check_masked_image
from .._core.limits import require_memory
from .._core.residues import difference
from .families import Family, FamilyLike, check_family
from .size_lists import Sizes, check_sizes, size_array, sort_sizes, split_sizes


@document()
def size_transform(
    image: ArrayLike,
    sizes: int | Iterable[float],
    family: FamilyLike = "disk",
    *,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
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
    sizes : int or sequence of float
        The sizes, in any order; a number n stands for 1 to n. Negative sizes are
        closings, and mark dark structures. They are whole pixels, or any physical sizes
        with `spacing`.
    family : str or callable, optional
        The openings, as in `granulometry`.
    mask : array_like of bool, optional
        Where this is False nothing fits and the result is 0; NaN is allowed there.
    {channel_axis}
    out : ndarray, optional
        Where to put the result, in any dtype that holds each of `sizes` exactly. It may
        be or overlap an input.
    {workers}
    **kwargs
        Options of the family, such as `spacing` for ``"disk"``, ``"path"`` and
        ``"span"``.

    Returns
    -------
    ndarray
        One of `sizes` at each pixel, or 0 on the background and where most is lost
        to the very first size. A pixel that loses nothing gets the last size. The
        dtype is int64 if the sizes are all whole, or else float64.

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
    checked = check_masked_image(image, mask, channel_axis)
    used = sort_sizes(check_sizes(sizes, kwargs))
    filters = check_family(family, checked.shape, checked.array.dtype, workers, kwargs)
    return checked.map(
        lambda values, usable: _size_of_largest_loss(values, usable, used, filters),
        out,
        _result_dtype(used, out),
    )


def _telling(sizes: Sizes) -> Array:
    """Return enough of the increasing sizes to show which dtypes hold them all."""
    return size_array([*sizes[:2], *sizes[-2:]] if isinstance(sizes, range) else sizes)


def _result_dtype(sizes: Sizes, out: Any) -> np.dtype[Any]:
    telling = _telling(sizes)
    if not isinstance(out, np.ndarray) or out.dtype.kind not in "biuf":
        return telling.dtype
    if convert_exactly(telling, out.dtype) is None:
        raise TypeError(
            f"`out` must have a dtype that holds each of `sizes` exactly, from "
            f"{sizes[0]} to {sizes[-1]}; got {out.dtype}."
        )
    return out.dtype


def _size_of_largest_loss(
    values: Array, mask: Array | None, sizes: Sizes, family: Family
) -> Array:
    kind, narrow = values.dtype.kind, _telling(sizes).dtype
    dtype = np.dtype(np.float64 if kind == "f" else f"u{values.itemsize}")
    if narrow.kind == "i":
        narrow = np.min_scalar_type(-max(-sizes[0], sizes[-1]) - 1)
    each = 2 * (dtype.itemsize + narrow.itemsize) + 5 * values.itemsize + 3
    require_memory(each * values.size, "the size of `image`")
    best, result = np.zeros(values.shape, dtype), np.zeros(values.shape, narrow)

    def compare(size: Any, before: Array, after: Array, closing: bool) -> None:
        loss = difference(*((after, before) if closing else (before, after)), dtype)
        tied = (loss == best) & (loss > 0) & (np.abs(result) < size)
        np.copyto(result, -size if closing else size, where=(loss > best) | tied)
        np.maximum(best, loss, out=best)

    for closing, side in split_sizes(sizes) if mask is None or mask.any() else ():
        source = fill_masked(values, mask, closing)
        background = closing if kind == "b" else extreme(source, None, top=closing)
        untouched = (best == 0) & (result == 0) & (source != background)
        result[untouched] = -side[-1] if closing else side[-1]
        # A family yields its sizes in either order, so neighbours are sorted here.
        previous, needed = None, family.changing(source, side, closing)
        for size, (keys, decode) in family.sieve(source, needed, closing):
            current = size, decode(keys).copy()
            if size == side[0]:
                first = current[1]
            if previous is not None:
                smaller, larger = sorted([previous, current], key=lambda pair: pair[0])
                compare(*smaller, larger[1], closing)
            previous = current
        compare(0, source, first, closing)
    if mask is not None:
        result[~mask] = 0
    return result
