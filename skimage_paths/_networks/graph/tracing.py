"""Follow the pixels of a skeleton from node to node."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import sparse

from ..._core.checks import Array
from ..._grid.neighbours import forward_steps, neighbour_steps
from ..._kernels.cancellation import raise_if_cancelled
from ..geometry.curves import unit
from ..geometry.solid import Solid
from ..skeleton.thinning import Skeleton
from .graph import Node, SkeletonGraph

#: Chords of this many pixels do not count the staircase of a skeleton.
CHORD = 4
#: A round blob is measured along an axis, where its outline has no corners.
AXIS_BONUS = 1.15


def trace(solid: Solid, skeleton: Skeleton) -> SkeletonGraph:
    """Return the graph of a skeleton, with an edge for each step between junctions."""
    repeats, layers = solid.lattice.repeats, skeleton.cells[:, 0]
    places = skeleton.cells[:, 1:] - solid.atlas.origins[layers] * repeats
    lone = np.arange(len(places))  # a lone pixel is no ridge
    for step in neighbour_steps(len(repeats)):
        lone = lone[~solid.has(places[lone] // repeats + step)]
    links = _neighbours(places)
    # Later steps settle ties by this order, which no flip or transposition changes.
    order = np.argsort(skeleton.ties, kind="stable")
    order = order[~np.isin(order, lone)]
    links, places = links[order][:, order].sorted_indices(), places[order]
    degrees = np.diff(links.indptr)
    depths, extents = skeleton.depths[order], skeleton.extents[order]
    flat = (degrees > 1) & (places.shape[1] == 3)
    radii = np.where(flat, np.sqrt(depths * extents), depths)
    points = ((places + 0.5) / solid.lattice.repeats - 0.5) * solid.spacing
    graph = SkeletonGraph(np.ascontiguousarray(points), radii, extents)
    reaches = np.where(degrees == 1, extents, radii).data
    nodes = {p: Node(p, reaches[p]) for p in np.flatnonzero(degrees != 2).tolist()}
    for pixels in _chains(links):
        if pixels[0] not in nodes:  # the start of a ring
            nodes[pixels[0]] = Node(pixels[0], reaches[pixels[0]])
        graph.add(nodes[pixels[0]], nodes[pixels[-1]], pixels, 0.0)
    if graph.edges:
        graph.set_lengths(graph.chains().resample(CHORD * solid.step).lengths.round(6))
    for pixel in np.flatnonzero(degrees == 0).tolist():  # what is left of a blob
        graph.add_dot(nodes[pixel])
    return graph


def blob_axes(solid: Solid, points: Array) -> Array:
    """Return the direction in which the mask reaches furthest through each point."""
    rays = unit(np.array(neighbour_steps(points.shape[1])) * solid.spacing)
    fan = np.broadcast_to(rays[:, None], (len(rays), *points.shape))
    runs = solid.cast(points, fan, np.inf).runs
    chords = np.round(runs + runs[::-1], 6)  # the opposite steps are in reverse order
    chords[np.count_nonzero(rays, axis=1) == 1] *= AXIS_BONUS
    return rays[chords.argmax(axis=0)]


def _chains(links: sparse.csr_array) -> Iterator[list[int]]:
    """Yield each run of pixels with two neighbours, and the pixels at its ends."""
    plain = np.diff(links.indptr) == 2
    # Memory views give Python integers, without a list of them all.
    starts, neighbours = links.indptr.data, links.indices.data
    # One neighbour of a plain pixel is the sum of both less the other.
    sums = (links @ np.arange(len(plain))).data
    ahead, done = bytearray(plain.data), bytearray(len(plain))
    for origin in np.argsort(plain, kind="stable").data:  # nodes, then rings
        if done[origin]:
            continue
        ahead[origin] = False
        for here in neighbours[starts[origin] : starts[origin + 1]]:
            if not done[here]:
                before, pixels = origin, [origin, here]
                while ahead[here]:
                    done[here] = True
                    before, here = here, sums[here] - before
                    pixels.append(here)
                yield pixels
        done[origin] = True


def _neighbours(places: Array) -> sparse.csr_array:
    """Link adjacent pixels, except across a corner that two shorter steps go round.

    `skimage.graph.pixel_graph` takes longer for the links than thinning does.
    """
    # With one pixel to spare along each axis, no step wraps round to another pixel.
    places = places - places.min(axis=0, initial=0)
    sides = places.max(axis=0, initial=0) + 2
    strides = np.r_[np.cumprod(sides[:0:-1])[::-1], 1]
    steps, indices, present = neighbour_steps(len(sides)), places @ strides, {}
    for step in steps:
        raise_if_cancelled()
        wanted = indices + step @ strides
        present[step] = (
            indices.take(indices.searchsorted(wanted), mode="clip") == wanted
        )
    pairs = []
    for step in forward_steps(len(sides)):
        linked = present[step].copy()
        for corner in product(*({0, move} for move in step)):
            if any(corner) and corner != step:
                linked &= ~present[corner]
        here = np.flatnonzero(linked)
        pairs.append([here, indices.searchsorted(indices[here] + step @ strides)])
    ends = np.hstack(pairs)
    rows, columns = np.hstack([ends, ends[::-1]])
    return sparse.csr_array(
        (np.ones(len(rows), bool), (rows, columns)), (len(indices),) * 2
    )
