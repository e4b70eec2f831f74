"""What a network says about the pixels of a mask that comes with it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage
from scipy.spatial import KDTree

from .._core.arrays import check_array
from .._core.binary import foreground_of
from .._core.checks import Array
from .._grid.lattice import Lattice
from .._kernels.cancellation import raise_if_cancelled
from .arguments import check_mask_values
from .geometry.curves import Curves
from .questions.reading import check_shape

#: The pixels that look for their branch at once.
BATCH = 1 << 16


def label_branches(lattice: Lattice, paths: Curves, binary: ArrayLike) -> Array:
    """Return `RidgeNetwork.label_branches`.

    A pixel goes to the point of its connected part with the least ``distance**2 -
    radius**2``, so a trunk keeps its flank where a twig leaves it.
    """
    array = check_array(binary, "binary", classes=True)
    check_shape(lattice, array.shape, "binary")
    check_mask_values(foreground_of(array))
    mask, labels = lattice.squeeze(array) != 0, np.zeros(lattice.shape, np.int32)
    centres = tuple(np.rint(paths.points / lattice.spacing).astype(np.intp).T)
    if len(paths.sizes):
        parts = ndimage.label(mask, np.ones((3,) * mask.ndim))[0]
        # Two more coordinates give that order, and put the parts far from each other.
        squares = paths.radii**2
        heights = np.sqrt(squares.max() - squares)
        apart = 2 * (lattice.shape @ lattice.spacing + paths.radii.max())
        tree = KDTree(np.c_[paths.points, heights, apart * parts[centres]])
        wanted = np.flatnonzero(mask & np.isin(parts, parts[centres]))
        for flat in np.split(wanted, range(BATCH, len(wanted), BATCH)):
            raise_if_cancelled()
            points = np.transpose(np.unravel_index(flat, mask.shape)) * lattice.spacing
            nearest = tree.query(np.c_[points, 0 * flat, apart * parts.flat[flat]])[1]
            labels.flat[flat] = paths.owners[nearest] + 1
        labels[centres] = (paths.owners + 1) * mask[centres]
    return labels.reshape(array.shape)
