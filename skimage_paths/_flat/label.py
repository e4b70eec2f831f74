"""Connected components under the connectivity that an opening defines."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .._core.arrays import check_array, check_filtered
from .._core.binary import check_binary, foreground_of
from .._core.checks import Array
from .._core.docstrings import document
from .._core.limits import require_memory
from .._core.threads import run_interruptibly
from .._grid.lattice import long_axes
from .footprints import check_connectivity


@document()
def label_by_opening(
    image: ArrayLike,
    opening: Callable[[Array], ArrayLike],
    connectivity: int | None = None,
) -> Array:
    """Label the parts of a binary image that an opening separates.

    Each connected component of ``opening(image)`` is one part, and each pixel that
    the opening removes is a part on its own (section 4.2 of [1]_).

    Parameters
    ----------
    image : array_like
        A binary image: bool, or 0 and one other value.
    opening : callable
        A function of one boolean image. Every component of its result should be left
        unchanged by it, as with plain openings and with
        `opening_with_reconstruction_criteria` in its default order.
    connectivity : int, optional
        Along how many axes neighbours may differ. Default: all, as in
        `skimage.measure.label`.

    Returns
    -------
    ndarray of int
        0 on the background. The components of the opening have the labels from 1 on,
        and the single pixels those after them, both in raster order.

    References
    ----------
    .. [1] {terol}

    Examples
    --------
    >>> image = np.array([[1, 1, 0, 1, 1], [1, 1, 1, 1, 1], [1, 1, 0, 1, 1]])
    >>> label_by_opening(image, lambda x: line_opening(x, 3, angles=[90]))
    array([[1, 1, 0, 2, 2],
           [1, 1, 3, 2, 2],
           [1, 1, 0, 2, 2]])
    """
    array = check_array(image, "image")
    require_memory(11 * array.size, "the size of `image`")
    check_binary(foreground_of(array), "image", signed=True)
    members = array != 0
    if not callable(opening):
        raise TypeError(f"`opening` must be a function of one image; got {opening!r}.")
    connectivity = check_connectivity(connectivity, array.ndim)
    labels = np.zeros(array.shape, np.intp)
    if not members.any():
        return labels
    opened = check_filtered(opening(members.copy()), members, "opening")
    if added := np.count_nonzero(opened > members):
        raise ValueError(f"`opening` must only remove pixels; it added {added}.")
    shape = [array.shape[axis] for axis in long_axes(array.shape)]
    structure = ndimage.generate_binary_structure(len(shape), connectivity)
    label = partial(
        ndimage.label, opened.reshape(shape), structure, labels.reshape(shape)
    )
    count = run_interruptibly(label, array.size)
    removed = members > opened
    labels[removed] = count + 1 + np.arange(np.count_nonzero(removed))
    return labels
