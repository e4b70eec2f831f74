"""`measure_ridges`: its arguments, and the order of its steps."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arrays import check_array
from ..._core.checks import Array, as_number, warn
from ..._core.limits import require_memory
from ..._grid.step_costs import read_spacing
from ..._kernels.cancellation import raise_if_cancelled
from .centre_lines import fit_centre_lines
from .curves import Curves
from .drawing import draw
from .graph import Graph
from .junctions import merge_crossings
from .network import RidgeNetwork, empty_network, spatial_axes
from .pinholes import fill_pinholes, plug_tunnels
from .pruning import prune, simplify
from .solid import Solid
from .table import number_nodes, tabulate
from .thinning import thin
from .tracing import trace

#: The result takes 8, a labelling 4, and the copies of the mask the rest.
_BYTES_PER_PIXEL = 16


def measure_ridges(
    binary: ArrayLike,
    *,
    spacing: float | Sequence[float] | None = None,
    min_branch_length: float | None = None,
    intensity_image: ArrayLike | None = None,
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
        than this, and the branches that they split are joined. By default those go
        that reach less than the local width plus three pixels; 0 keeps every spur.
    intensity_image : array_like, optional
        An image of the same shape, to average along each centre line.

    Returns
    -------
    RidgeNetwork
        The centre lines, their junctions and ends, and the table `branches`:

        ``length``
            Along the smoothed centre line, to the junction or the end of the mask.
        ``width``, ``min_width``, ``max_width``
            The mean and the extremes of the local width: the chord across the ridge,
            or in 3-D the diameter of a disk with the area of its cross-section.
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

    See Also
    --------
    segment_ridges : Makes the mask.

    Notes
    -----
    Pinholes, and in 3-D all closed cavities, are filled first. A crossing is one
    junction, a ring is one branch, a blob is one branch about as wide as it is long,
    and a lone pixel is none.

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
    mask = _check_binary(binary)
    sizes = np.array(read_spacing(1 if spacing is None else spacing, mask.ndim).sizes)
    shortest = _check_min_branch_length(min_branch_length)
    intensity = _check_intensity_image(intensity_image, mask.shape)

    # The work is done in units of the finest spacing, so tolerances need no scale.
    axes = list(spatial_axes(mask.shape))
    scale = sizes[axes].min()
    if sizes[axes].max() / 1e6 > scale:
        raise ValueError(
            f"`spacing` must differ by a factor of at most 1e6; got {spacing!r}."
        )
    relative = sizes[axes] / scale
    squeezed = mask.reshape([mask.shape[axis] for axis in axes])
    empty = partial(empty_network, mask.shape, tuple(sizes.tolist()))
    if not mask.size:
        return empty(intensity is not None)
    solid = Solid(fill_pinholes(squeezed, relative), relative)
    graph = _skeleton_graph(solid)
    if not graph.edges:
        return empty(intensity is not None)
    curves = _centre_lines(solid, graph, None if shortest is None else shortest / scale)
    ends = graph.ends()
    nodes = number_nodes(ends)
    branches = tabulate(curves, nodes, solid.grain)
    for name in ("length", "width", "min_width", "max_width"):
        branches[name] = branches[name] * scale

    chains = draw(solid, curves, squeezed)
    pixels = np.zeros((len(chains.points), mask.ndim), np.intp)
    pixels[:, axes] = chains.points - 1  # less the frame
    skeleton = np.zeros(mask.shape)
    np.maximum.at(skeleton, tuple(pixels.T), 2 * scale * chains.radii)
    if intensity is not None:
        branches["intensity_mean"] = chains.mean(intensity[tuple(pixels.T)])
    an_end = np.unique(nodes, return_index=True)[1]
    places, degrees = pixels[chains.ends.flat[an_end]], ends.degrees.flat[an_end]
    return RidgeNetwork(
        skeleton,
        branches,
        [pixels[first : last + 1] for first, last in chains.ends.T],
        places[degrees > 2],
        places[degrees == 1],
        tuple(sizes.tolist()),
    )


def _skeleton_graph(solid: Solid) -> Graph:
    if solid.mask.ndim == 3:
        # Plugs spare the skeleton false loops, but would add to the widths.
        plugged = plug_tunnels(plug_tunnels(solid.mask[1:-1, 1:-1, 1:-1]))
        solid = Solid(fill_pinholes(plugged, solid.spacing), solid.spacing)
    return trace(solid, thin(solid))


def _centre_lines(solid: Solid, graph: Graph, shortest: float | None) -> Curves:
    """Return the branches, less the spurs that are noise or under `shortest`."""
    simplify(graph, solid.grain, math.inf if shortest is None else shortest)
    while True:
        raise_if_cancelled()
        merge_crossings(solid, graph)
        curves, count = fit_centre_lines(solid, graph), len(graph.edges)
        if shortest is not None:
            graph.set_lengths(curves.lengths)
            prune(graph, lambda spur: spur.length < shortest)
        if len(graph.edges) == count:
            return replace(curves, radii=np.maximum(curves.radii, 0.5))


def _check_binary(binary: ArrayLike) -> Array:
    array = check_array(binary, "binary", classes=True)
    require_memory(_BYTES_PER_PIXEL * array.size, "the size of `binary`")
    mask = array != 0
    if array.dtype != bool and (mask & (array != array.max(initial=0))).any():
        raise ValueError(
            "`binary` must be a mask: bool, or 0 and one positive value; got "
            f"{array.dtype} values from {array.min()} to {array.max()}. Of a grey "
            "image make one with `segment_ridges`, and of labels with `labels > 0`."
        )
    if mask.ndim < 2 or len(spatial_axes(mask.shape)) > 3:
        raise ValueError(
            f"`binary` must be a 2-D or 3-D mask; got shape {mask.shape}. Measure each "
            "channel or time point on its own."
        )
    if mask.ndim == 3 and mask.shape[-1] in (3, 4):
        warn(
            f"`binary` has shape {mask.shape} and is measured as a volume. If it is a "
            "colour image, pass one channel: `binary[..., 0]`."
        )
    return mask


def _check_min_branch_length(value: float | None) -> float | None:
    if value is None:
        return None
    message = f"`min_branch_length` must be None or a number >= 0; got {value!r}."
    if not as_number(value, message) >= 0:
        raise ValueError(message)
    return float(value)


def _check_intensity_image(
    image: ArrayLike | None, shape: tuple[int, ...]
) -> Array | None:
    if image is None:
        return None
    array = check_array(image, "intensity_image")
    if array.shape != shape:
        raise ValueError(
            f"`intensity_image` must have the shape of `binary`, {shape}; got "
            f"{array.shape}. Of a colour image, pass one channel."
        )
    return array
