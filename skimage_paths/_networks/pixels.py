"""What a network says about the pixels of a mask that comes with it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from skimage import measure

from .._core.arrays import check_array
from .._core.binary import foreground_of
from .._core.checks import Array
from .._grid.lattice import Lattice
from .._kernels.cancellation import raise_if_cancelled
from .arguments import check_mask_values
from .geometry.curves import Curves, ranks
from .lines import Lines
from .questions.reading import check_shape

#: The pixels that look for their branch at once.
BATCH = 1 << 16


def label_branches(
    lattice: Lattice, paths: Curves, lines: Lines | None, binary: ArrayLike
) -> Array:
    """Return `RidgeNetwork.label_branches`.

    A pixel goes to the point of its connected part with the least ``distance**2 -
    radius**2``, so a trunk keeps its flank where a twig leaves it.
    Parts end where labels do.
    """
    array = check_array(binary, "binary", classes=True)
    check_shape(lattice, array.shape, "binary")
    check_mask_values(foreground_of(array))
    mask, labels = lattice.squeeze(array) != 0, np.zeros(lattice.shape, np.int32)
    centres = tuple(np.rint(paths.points / lattice.spacing).astype(np.intp).T)
    if len(paths.sizes):
        parts = measure.label(mask * _regions(lattice, lines))
        # Two more coordinates give that order, and put the parts far from each other.
        squares = paths.radii**2
        heights = np.sqrt(squares.max() - squares)
        apart = 2 * (lattice.shape @ lattice.spacing + paths.radii.max())
        tree = KDTree(np.c_[paths.points, heights, apart * parts[centres]])
        wanted = np.flatnonzero((parts > 0) & np.isin(parts, parts[centres]))
        for flat in np.split(wanted, range(BATCH, len(wanted), BATCH)):
            raise_if_cancelled()
            points = np.transpose(np.unravel_index(flat, mask.shape)) * lattice.spacing
            nearest = tree.query(np.c_[points, 0 * flat, apart * parts.flat[flat]])[1]
            labels.flat[flat] = paths.owners[nearest] + 1
        labels[centres] = (paths.owners + 1) * (parts[centres] > 0)
    return labels.reshape(array.shape)


def _regions(lattice: Lattice, lines: Lines | None) -> Array | bool:
    """Return an image that is 0 outside the labels that were measured, if any were."""
    if lines is None or "label" not in lines.branches:
        return True
    runs = lines.outline.get("labels")
    if runs is None:  # a pickle from before they were stored has only their union
        runs = np.insert(np.sort(lines.outline["runs"]).reshape(-1, 2), 2, 1, axis=1)
    image, lengths = np.zeros(lattice.shape, np.int64), runs[:, 1] - runs[:, 0]
    image.flat[runs[:, 0].repeat(lengths) + ranks(lengths)] = runs[:, 2].repeat(lengths)
    return image
