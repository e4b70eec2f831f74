"""Morphological interpolation between two images."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .._core.channels import ChannelAxis
from .._core.checks import Array, as_number
from .._core.docstrings import document
from .._core.image_pairs import check_pair
from .._core.keys import from_keys, to_keys
from .._core.threads import count_workers
from .._kernels.cancellation import raise_if_cancelled
from .erosion import dilate, erode
from .footprints import box
from .memory import require_copies


@document()
def median_set(
    first: ArrayLike,
    second: ArrayLike,
    weight: float | Fraction = 0.5,
    *,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Return the shape, or the grey image, that lies between two others.

    With X the minimum and Y the maximum of the two images, this is the supremum over
    all real t >= 0 of the minimum of X dilated by ``weight * t`` and Y eroded by
    ``(1 - weight) * t`` (eq. 1.20 of [1]_). Distances are those of the chessboard,
    and pixels outside the image are ignored.

    Parameters
    ----------
    first, second : array_like
        Binary or grey images of one shape. Their order does not matter. Shapes must
        overlap: the median of disjoint sets is empty.
    weight : float or Fraction, optional
        How far to go, from the intersection at 0 to the union at 1.
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray
        An image between the two, in their common dtype.

    References
    ----------
    .. [1] {najman}

    Examples
    --------
    >>> median_set([1, 1, 0, 0, 0, 0, 0], [1, 1, 1, 1, 1, 1, 0])
    array([1, 1, 1, 1, 0, 0, 0])
    """
    pair = check_pair(first, second, ("first", "second"), channel_axis)
    share, threads = _check_weight(weight), count_workers(workers)

    def interpolate(one: Array, other: Array) -> Array:
        require_copies(one, 5 + 2 * (one.dtype.kind != "u"), "first")
        keys = to_keys(one), to_keys(other)
        result = _median(np.minimum(*keys), np.maximum(*keys), share, threads)
        return from_keys(result, one.dtype)

    return pair.map(interpolate, out)


def _check_weight(weight: float | Fraction) -> Fraction:
    """Return the simple fraction that `weight` stands for, so that ties are exact."""
    message = f"`weight` must be a number from 0 to 1; got {weight!r}."
    if not 0 <= as_number(weight, message) <= 1:
        raise ValueError(message)
    if isinstance(weight, Fraction):
        return weight
    return Fraction(float(weight)).limit_denominator(10**6)


def _median(inner: Array, outer: Array, weight: Fraction, workers: int) -> Array:
    result, unit, eroded_by = inner.copy(), box(1, inner.ndim), 0
    # Only the first t at which the dilation reaches each radius can add anything.
    for radius in range(1, max(inner.shape) if weight else 0):
        step = radius * (1 - weight) // weight - eroded_by
        outer, eroded_by = erode(outer, unit.scaled(step), workers), eroded_by + step
        if (outer <= result).all():
            break
        inner, previous = dilate(inner, unit, workers), inner
        if np.array_equal(inner, previous):
            break
        np.maximum(result, np.minimum(inner, outer), out=result)
        raise_if_cancelled()
    return result
