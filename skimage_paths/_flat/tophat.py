"""The residue of any opening or closing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import check_array, check_filtered, read_array
from .._core.checks import Array
from .._core.images import Image
from .._core.named_axes import align, axis_names
from .._core.residues import check_residue_out, difference


def tophat(
    image: ArrayLike,
    operator: Callable[..., ArrayLike],
    *args: Any,
    out: Array | None = None,
    **kwargs: Any,
) -> Array:
    """Return what an opening removes from an image, or what a closing adds to it.

    That is ``image - opening`` or ``closing - image`` [1]_; which of the two is read
    from the result of `operator`. The difference is exact: XOR for bool, and 0 where
    both sides are the same infinity.

    Parameters
    ----------
    image : array_like
        A binary or grey image of any number of dimensions.
    operator : callable
        An opening or a closing, from this package or any other. It is called as
        ``operator(image, *args, **kwargs)``.
    *args
        Passed on to `operator`.
    out : ndarray, optional
        Where to write the result. It may be `image`, or have a wider dtype.
    **kwargs
        Passed on to `operator`.

    Returns
    -------
    ndarray
        The residue, never negative, with the shape and dtype of `image`.

    Raises
    ------
    ValueError
        If `operator` raises some pixels and lowers others.
    OverflowError
        If a difference does not fit in the dtype. Pass a wider `out`.

    References
    ----------
    .. [1] J. Serra, Image Analysis and Mathematical Morphology, Academic Press, 1982,
           chapter 12.

    Examples
    --------
    >>> tophat([1, 9, 1, 5, 5, 5, 1], opening_by_reconstruction, 1)
    array([0, 8, 0, 0, 0, 0, 0])
    >>> from skimage.morphology import closing
    >>> tophat(np.array([5, 5, 2, 5, 5]), closing, np.ones(3))
    array([0, 0, 3, 0, 0])
    """
    if not callable(operator):
        raise TypeError(
            f"`operator` must be a function such as `line_opening`; got {operator!r}."
        )
    carried = read_array(image, "image")
    masked = carried if np.ma.isMA(carried) else None
    # An operator that takes a mask knows which NaN values it excuses.
    excused = masked is not None or kwargs.get("mask") is not None
    array = np.asarray(carried) if excused else check_array(carried, "image")
    dtype = check_residue_out(out, array.shape, array.dtype)
    values = array.astype(array.dtype.newbyteorder("="), copy=False)
    # The operator gets plain values, and so cannot line up named axes itself.
    kwargs = {name: align(kwargs[name], name, axis_names(image)) for name in kwargs}
    result = operator(values if masked is None else masked, *args, **kwargs)
    filtered = check_filtered(result, values, "operator", np.ma.getmask(carried))
    lowered, raised = (filtered < values).any(), (filtered > values).any()
    if lowered and raised:
        raise ValueError(
            "`operator` must be an opening or a closing; it raised some pixels and "
            "lowered others. With an asymmetric footprint, scikit-image's need "
            "`mode='ignore'`."
        )
    high, low = (filtered, values) if raised else (values, filtered)
    return Image((), array, None, masked).deliver(difference(high, low, dtype), out)
