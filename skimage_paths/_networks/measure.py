"""`measure_ridges` for arrays in memory."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._core.arrays import check_array
from .._core.binary import foreground_of
from .._core.checks import Array, Shape
from .._core.limits import require_memory
from .._core.named_axes import align, axis_names
from .._grid.lattice import Lattice
from .arguments import (
    check_companion,
    check_fitting,
    check_label_values,
    check_mask_values,
    warn_of_colour,
)
from .assembly import no_lines
from .canvas import Chunks
from .centres.profiles import add_grey
from .fitting import Fitting
from .geometry.runs import find_runs
from .geometry.solid import Solid
from .network import RidgeNetwork, assemble
from .skeleton.windows import PIXEL_BYTES, Tiling


def measure_ridges(
    binary: ArrayLike,
    *,
    spacing: float | Sequence[float] | None = None,
    min_branch_length: float | None = None,
    intensity_image: ArrayLike | None = None,
    max_gap: float = 0,
    labels: ArrayLike | None = None,
) -> RidgeNetwork:
    """Measure the length, width and branching of the ridges in a mask.

    Parameters
    ----------
    binary : array_like of bool
        A 2-D or 3-D mask, such as `segment_ridges` gives. Axes of side 1 do not count.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis. Lengths and widths are in its units.
    min_branch_length : float, optional
        Spurs, which run from a junction to a free end, are removed if they are shorter
        than this, and the branches that they split are joined. The default removes
        those that are only bumps in the outline; 0 keeps every spur.
    intensity_image : array_like, optional
        A grey image of the same shape, for the columns that describe its values along
        and across each centre line.
    max_gap : float, optional
        Free ends that face each other, and an end that points at a ridge, are joined
        across gaps of at most this length. Ridges that run side by side are not.
    labels : array_like of int, optional
        Objects or regions of interest, in the shape of `binary`. The mask within each
        label is measured apart, even where two touch, and 0 is left out.

    Returns
    -------
    RidgeNetwork
        The centre lines, their junctions and ends, and the table `branches`:

        ``length``
            Along the smoothed centre line, to the junction or the end of the mask.
        ``width``, ``min_width``, ``max_width``
            The mean and the extremes of the local width: the chord across the ridge,
            or in 3-D the diameter of a disk with the area of its cross-section. The
            mean leaves out blobs on a ridge, such as the body of a cell.
        ``tortuosity``
            The length over the distance between the ends; infinite for a loop.
        ``orientation``
            The angle in radians from axis 0 to the branch's principal axis: from -pi/2
            to pi/2 as in `skimage.measure.regionprops`, and from 0 to pi/2 in 3-D.
        ``network``
            The number of the connected part, from 0.
        ``start``, ``end``
            The numbers of the nodes: rows of the junctions followed by the endpoints.
            A ring with no junction has one number of its own, after those.
        ``intensity_mean``
            The mean of `intensity_image` on the centre line, if it is given.
        ``curvature``
            The mean absolute curvature: one over the radius, for an arc.
        ``touches_border``
            Whether the border of the image cuts the branch. Its length is then a lower
            bound.
        ``label``
            The label in which the branch lies, if `labels` is given.
        ``contrast``, ``fwhm``, ``integrated_contrast``
            With `intensity_image`, from the grey profile across the centre line: its
            height over the flanks, its full width at half of that height, and its area
            (grey levels times length, or times area in 3-D). Height and area are
            negative for a dark ridge. Blur keeps the area, so the area over the full
            contrast is the width, even of a crack thinner than a pixel. Sections near
            a junction or another ridge are left out; where none is left, these are NaN,
            but one free flank is enough for ``contrast``.

    See Also
    --------
    segment_ridges : Makes the mask.

    Notes
    -----
    Pinholes, and in 3-D all closed cavities, are filled first. A crossing is one
    junction, a ring is one branch, a blob is one branch about as wide as it is long,
    and a lone pixel is none. :doc:`/measuring` has the rules and their limits.

    Examples
    --------
    >>> cross = np.zeros((61, 61), bool)
    >>> cross[28:33, :] = cross[:, 29:32] = True
    >>> network = measure_ridges(cross, spacing=0.1)
    >>> network.junctions
    array([[30, 30]])
    >>> round(network.total_length, 1)
    12.2
    >>> np.sort(network.branches["width"]).round(2)
    array([0.3, 0.3, 0.5, 0.5])
    """
    array = check_array(binary, "binary", classes=True)
    warn_of_colour(array.shape)
    image = align(intensity_image, "intensity_image", axis_names(binary))
    labels = align(labels, "labels", axis_names(binary))
    return measure_array(array, spacing, min_branch_length, image, max_gap, labels)


def measure_array(
    array: Array,
    spacing: Any,
    min_branch_length: Any,
    intensity_image: ArrayLike | None,
    max_gap: Any,
    labels: ArrayLike | None = None,
) -> RidgeNetwork:
    """Return `measure_ridges` of a plain array that is known to be no colour image."""
    require_memory(PIXEL_BYTES * array.size, "the size of `binary`")
    check_mask_values(foreground_of(array))
    labelled, shape = labels is not None, array.shape
    fitting = check_fitting(shape, spacing, min_branch_length, max_gap, labelled)
    lattice = fitting.lattice
    image = _companion(intensity_image, "intensity_image", shape)
    regions = _companion(labels, "labels", shape)
    origin = (0,) * len(lattice.shape)
    runs, outline = mask_runs(lattice, array, regions, origin)
    return measure_runs(fitting, runs, outline, image, Tiling(), None)


def measure_runs(
    fitting: Fitting,
    runs: Array,
    outline: Array,
    image: Any,
    tiling: Tiling,
    chunks: Chunks | None,
) -> RidgeNetwork:
    """Return the network of what `mask_runs` found. The grey `image` may be lazy."""
    lines, lattice = fitting(runs, tiling), fitting.lattice
    if lines is None:
        lines = no_lines(lattice, fitting.labelled, image is not None)
    elif image is not None:
        add_grey(lines, Solid(lattice, outline), lattice.squeeze(image))
    return assemble(lines, lattice, chunks)


def mask_runs(
    lattice: Lattice, mask: Array, labels: Array | None, origin: Shape
) -> tuple[Array, Array]:
    """Return the runs of each label in a part of the mask, and the changes of all."""
    mask = lattice.squeeze(mask) != 0
    runs = whole = find_runs(mask, origin, lattice.shape)
    if labels is not None:
        check_label_values(labels := lattice.squeeze(labels))
        runs = find_runs(labels * mask, origin, lattice.shape)
    return runs, whole[:, :2].ravel()


def _companion(value: ArrayLike | None, name: str, shape: Shape) -> Array | None:
    if value is None:
        return None
    array = check_array(value, name, classes=name == "labels")
    check_companion(array, name, shape)
    return array
