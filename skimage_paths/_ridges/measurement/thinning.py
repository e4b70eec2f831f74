"""Thin a mask with scikit-image, and restore the parts that this erases.

Its thinning eats an object from the end once that is exactly two pixels thick, which
removes whole ridges of even width along a diagonal in 2-D, or along an axis in 3-D.
"""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree
from skimage.graph import MCP_Geometric
from skimage.morphology import skeletonize

from ..._core.checks import Array, Shape
from ..._core.threads import run_interruptibly
from ..._kernels.cancellation import raise_if_cancelled
from .curves import norms
from .graph import label_linked
from .solid import Solid, quick_tree

#: Each round restores one branch of each lost part.
_ROUNDS = 4
#: The side of the cells in which the outline is sampled, in pixels.
_CELL = 4


def thin(solid: Solid) -> Array:
    """Return a skeleton that reaches every limb of every connected part."""
    skeleton = run_interruptibly(lambda: skeletonize(solid.mask), solid.mask.size)
    around = np.ones((3,) * skeleton.ndim, bool)
    parts, _ = ndimage.label(solid.mask, around)
    _seed_erased_parts(solid, skeleton, parts.ravel())
    lost = _sample_outline(solid, skeleton)
    for _ in range(_ROUNDS if len(lost) else 0):
        lost, nearest = _out_of_reach(solid, skeleton, parts.ravel(), lost)
        grown = [
            _regrow(solid, skeleton, lost[limb], nearest[limb])
            for limb in _connected_groups(lost, skeleton.shape)
        ]
        if not any(grown):
            break
    return skeleton


def _cells(pixels: Array, shape: Shape) -> tuple[Array, ...]:
    return tuple(index // _CELL for index in np.unravel_index(pixels, shape))


def _sample_outline(solid: Solid, skeleton: Array) -> Array:
    """Return one pixel of the outline from each cell that has no skeleton."""
    samples = np.zeros([side // _CELL + 1 for side in skeleton.shape], np.intp)
    samples[_cells(solid.rim, skeleton.shape)] = solid.rim
    samples[_cells(np.flatnonzero(skeleton), skeleton.shape)] = 0
    return samples[samples > 0]


def _seed_erased_parts(solid: Solid, skeleton: Array, parts: Array) -> None:
    """Mark the deepest pixel of each part that has no skeleton."""
    erased = np.bincount(parts[solid.rim], minlength=1) > 0
    erased[parts[skeleton.ravel()]] = False
    if erased.any():
        pixels = np.flatnonzero(erased[parts])
        pixels = pixels[np.argsort(-solid.depth(pixels))]
        skeleton.flat[pixels[np.unique(parts[pixels], return_index=True)[1]]] = True


def _out_of_reach(
    solid: Solid, skeleton: Array, parts: Array, pixels: Array
) -> tuple[Array, Array]:
    """Return the `pixels` over a width from the skeleton, and its nearest points."""
    centres = np.flatnonzero(skeleton)
    points, apart = solid.locate(centres), skeleton.shape @ solid.spacing
    # One more coordinate puts the parts far from each other.
    tree = quick_tree(np.c_[points, apart * parts[centres]])
    reach, nearest = tree.query(np.c_[solid.locate(pixels), apart * parts[pixels]])
    far = np.flatnonzero(reach > 2 * solid.grain + 1)
    # The nearest point may be the thin tip of a spur, so try those around it too.
    for count in (1, min(len(points), 32)):
        around = nearest[far, None]
        if count > 1:
            _, around = tree.query(tree.data[nearest[far]], count)
        used, places = np.unique(around, return_inverse=True)
        radii = solid.depth(centres[used])[places].reshape(around.shape).max(axis=1)
        far = far[reach[far] > 2 * (radii + solid.grain)]
    return pixels[far], points[nearest[far]]


def _connected_groups(pixels: Array, shape: Shape) -> list[Array]:
    """Split flat indices into groups whose cells touch, as positions in `pixels`."""
    places = np.transpose(_cells(pixels, shape))
    pairs = KDTree(places).query_pairs(1, np.inf, output_type="ndarray")
    groups = label_linked(pairs.T, len(pixels))
    return np.split(np.argsort(groups), np.cumsum(np.bincount(groups)))[:-1]


def _regrow(solid: Solid, skeleton: Array, limb: Array, nearest: Array) -> bool:
    """Join the far end of a limb to the skeleton along its middle; tell if it was done.

    `nearest` holds the nearest point of the skeleton to each pixel of the limb.
    """
    raise_if_cancelled()
    points = solid.locate(limb)
    reach = norms(points - nearest)
    # The edge of a flat ridge is far from the skeleton too, but it runs alongside.
    if reach.max() < np.ptp(nearest, axis=0).max():
        return False
    corner = solid.pixels(points.min(axis=0) - 2 * reach.min())
    box = tuple(map(slice, corner, solid.pixels(points.max(axis=0) + 2 * reach.min())))
    inside, goals = solid.mask[box], np.argwhere(skeleton[box])
    costs = np.full(inside.shape, np.inf)
    costs[inside] = solid.depth((np.argwhere(inside) + corner) @ solid.strides) ** -2
    search = MCP_Geometric(costs, sampling=tuple(solid.spacing))
    tip = solid.pixels(points[reach.argmax()]) - corner
    totals = search.find_costs([tip], goals, find_all_ends=False)[0][tuple(goals.T)]
    if not np.isfinite(totals.min()):
        return False
    way = search.traceback(goals[totals.argmin()])
    skeleton[box][tuple(np.transpose(way))] = True
    return True
