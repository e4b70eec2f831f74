"""Direct lines away from their roots, and cut their loops open.

Each branch that starts at a root gets that `root` and its `soma`: the place and the
radius. All else about a tree follows from those and the directions, as in `orders`.
"""

import math
from typing import Any

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from ..._core.arrays import check_array, is_lazy, read_array
from ..._core.checks import Array, Shape
from ..._grid.lattice import Lattice
from ..geometry.curves import TINY
from ..lines import Lines
from ..pieces import cut, follow, rejoin
from .reading import LabelImage, each_block
from .regions import split

#: Two ways that meet within this many pixels of a junction meet at it.
SHORTEST_PIECE = 0.5


def unrooted(lines: Lines, lattice: Lattice) -> Lines:
    """Return the lines without their roots, and whole where one had parted them."""
    if "root" not in lines.branches:
        return lines
    branches = {k: a for k, a in lines.branches.items() if k not in ("root", "soma")}
    return rejoin(lines._replace(branches=branches), lattice)


def grow_trees(lines: Lines, lattice: Lattice, roots: Any) -> Lines:
    """Return `RidgeNetwork.tree`."""
    given = roots if is_lazy(roots) else read_array(roots, "roots", classes=True)
    lines = unrooted(lines, lattice)
    could_be_points = given.ndim <= 2 and given.shape[-1] == len(lattice.full_shape)
    if could_be_points and (
        given.shape != lattice.full_shape or given.dtype.kind == "f"
    ):
        found = _at_points(lines, lattice, _check_points(lattice, given))
    elif given.shape == lattice.full_shape:
        found = _at_bodies(lines, lattice, given)
    else:
        raise ValueError(
            f"`roots` must be a point of {len(lattice.full_shape)} coordinates, such "
            "points in rows, or an integer image with the shape of the mask that was "
            f"measured, {lattice.full_shape}; got shape {given.shape}."
        )
    return _direct(lattice, *found)


def _check_points(lattice: Lattice, given: Any) -> Array:
    points = np.atleast_2d(check_array(given, "roots")).astype(float)
    outside = (points < -0.5) | (points > np.subtract(lattice.full_shape, 0.5))
    if outside.any():
        raise ValueError(
            f"`roots` must lie in the image of shape {lattice.full_shape}, as indices "
            f"of pixels; got {points[outside.any(axis=1)][0].tolist()}."
        )
    return points[:, lattice.axes]


def _at_points(
    lines: Lines, lattice: Lattice, points: Array
) -> tuple[Lines, Array, Array, Array]:
    """Return lines with a node at each root, and those nodes with their root and soma.

    A root is the nearest point of the lines, or a node within a width of that.
    """
    curves = lines.curves(lattice)
    points = points[: len(points) * bool(len(curves.sizes))]
    away, nearest = KDTree(curves.points).query(points * lattice.spacing)
    owners, to_ends = curves.owners[nearest], curves.from_ends[:, nearest]
    snapped = to_ends.min(axis=0) <= 2 * curves.radii[nearest] + lattice.grain
    snapped &= ~curves.closed[owners] | (to_ends.min(axis=0) == 0)
    nearest = np.where(snapped, curves.ends[to_ends.argmin(axis=0), owners], nearest)

    stops = np.unique(np.r_[curves.ends.ravel(), nearest])
    marks = np.array([stops[:-1], stops[1:]])[:, np.diff(curves.owners[stops]) == 0]
    pieces = cut(lines, lattice, 1.0 * marks)
    nodes = pieces.branches["nodes"]
    later = np.flatnonzero(marks[0, 1:] == marks[1, :-1]) + 1
    nodes[later, 0] = nodes[later - 1, 1]
    node_at = np.zeros(len(curves.radii), np.intp)
    node_at[marks.T] = nodes
    # Of two roots at one node, the nearer comes last and counts.
    order = np.argsort(away, kind="stable")[::-1]
    somas = np.c_[lines.points["place"][nearest], curves.radii[nearest]]
    return pieces, node_at[nearest[order]], order, somas[order]


def _at_bodies(
    lines: Lines, lattice: Lattice, image: Any
) -> tuple[Lines, Array, Array, Array]:
    """Return the lines outside the bodies, and the nodes at them with root and soma."""
    if image.dtype == bool:
        if is_lazy(image):
            raise TypeError("`roots` must hold a label for each body; got lazy bool.")
        image = ndimage.label(np.ma.filled(image, 0), np.ones((3,) * image.ndim))[0]
    bodies = LabelImage.of_labels(lattice, image, "roots")
    pieces, labels, beyond = split(lines, lattice, bodies)
    touching = (labels == 0) & (beyond != 0)
    nodes, roots = pieces.branches["nodes"].T[touching], beyond[touching]

    def sums(block: Array, corner: Shape) -> Array:
        rows, pixels = bodies.present.searchsorted(block[block != 0]), block.nonzero()
        return np.array(
            [
                np.bincount(rows, along + start, len(bodies.present))
                for along, start in zip(pixels, corner, strict=True)
            ]
        )

    centres = sum(each_block(bodies.image, sums)) / bodies.sizes
    ndim, sizes = len(lattice.shape), bodies.sizes * lattice.spacing.prod()
    radii = (sizes / (math.pi if ndim == 2 else 4 / 3 * math.pi)) ** (1 / ndim)
    somas = np.c_[centres.T, radii][bodies.present.searchsorted(roots)]
    outside = follow(pieces, lattice, np.argwhere(labels == 0).tolist())
    return outside, nodes, roots, somas


def _direct(
    lattice: Lattice, lines: Lines, nodes: Array, roots: Array, somas: Array
) -> Lines:
    """Turn each branch away from the nearest of the `nodes`, and open the loops."""
    count = len(lines.closed)
    size = 1 + max(lines.branches["nodes"].max(initial=0), nodes.max(initial=0))
    distances, previous = _shortest_ways(lines, lattice, nodes, size)
    heads, tails = distances[lines.branches["nodes"].T]
    turned = np.arange(count) + count * (heads > tails)
    lines = follow(lines, lattice, turned[:, None].tolist())

    curves, ends = lines.curves(lattice), lines.branches["nodes"].T.copy()
    (heads, tails), reached = distances[ends], distances[ends[0]] < np.inf
    # A tail keeps its node only if the shortest way there comes along this branch.
    order = np.lexsort((curves.lengths, ends[1]))
    order = order[previous[ends[1, order]] == ends[0, order]]
    loose = reached.copy()
    loose[order[np.unique(ends[1, order], return_index=True)[1]]] = False
    # The other ways meet it this far before the tail.
    rest = np.zeros(count)
    rest[loose] = (heads[loose] + curves.lengths[loose] - tails[loose]) / 2
    halved = rest > SHORTEST_PIECE * lattice.step
    lines.branches["nodes"][loose & ~halved, 1] = size + np.flatnonzero(loose & ~halved)

    owners = np.repeat(np.arange(count), 1 + halved)
    marks, second = 1.0 * curves.ends[:, owners], np.diff(owners, prepend=-1) == 0
    if halved.any():
        arcs = (curves.arc[curves.ends[1]] - rest)[halved]
        meeting = np.interp(arcs, curves.arc, np.arange(len(curves.arc)))
        marks[1, np.roll(second, -1)] = marks[0, second] = meeting
    lines = cut(lines, lattice, marks)
    turned = np.arange(len(owners)) + len(owners) * second
    lines = follow(lines, lattice, turned[:, None].tolist())

    rows = np.full(1 + max(size, lines.branches["nodes"].max(initial=0)), -1)
    rows[nodes] = np.arange(len(nodes))
    rows = rows[lines.branches["nodes"][:, 0]]
    lines.branches["root"] = np.r_[roots, -1][rows]
    lines.branches["soma"] = np.r_[somas, np.zeros((1, somas.shape[1]))][rows]
    return rejoin(lines, lattice)


def _shortest_ways(
    lines: Lines, lattice: Lattice, sources: Array, size: int
) -> tuple[Array, Array]:
    """Return how far each node is from a source, and the node before it on the way."""
    if not len(sources):
        return np.full(size, np.inf), np.full(size, -1)
    lengths, pairs = lines.curves(lattice).lengths, np.sort(lines.branches["nodes"])
    # A sparse matrix would add up the branches between the same two nodes.
    order = np.argsort(lengths)
    rows = order[np.unique(pairs[order] @ [size, 1], return_index=True)[1]]
    links = sparse.coo_matrix(
        (lengths[rows] + TINY, tuple(pairs[rows].T)), (size, size)
    )
    found = dijkstra(links, False, np.unique(sources), True, min_only=True)
    return found[0], found[1]
