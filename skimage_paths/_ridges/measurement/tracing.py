"""Follow the pixels of a skeleton from node to node."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import sparse

from ..._core.checks import Array
from .curves import Curves
from .graph import Graph, Node
from .solid import Solid


def trace(solid: Solid, skeleton: Array) -> Graph:
    """Return the graph of a skeleton, with an edge for each step between junctions."""
    indices = np.flatnonzero(skeleton)
    links = _neighbours(solid, skeleton, indices)
    graph = Graph(solid.locate(indices), solid.depth(indices))
    degrees, radii = np.diff(links.indptr), graph.radii.data
    nodes = {p: Node(p, radii[p]) for p in np.flatnonzero(degrees != 2).tolist()}
    for pixels in _chains(links):
        if pixels[0] not in nodes:  # the start of a ring
            nodes[pixels[0]] = Node(pixels[0], radii[pixels[0]])
        graph.add(nodes[pixels[0]], nodes[pixels[-1]], pixels, 0.0)
    if graph.edges:
        chains = graph.chains()
        # Chords of several steps do not count the staircase.
        graph.set_lengths(chains.resample(4 * solid.grain).lengths)
        if np.ptp(solid.spacing):
            _reach_ends(solid, graph, chains)

    # A pixel on its own is what is left of a blob, unless the mask has no more.
    around = _steps(skeleton.ndim)
    alone = np.flatnonzero(degrees == 0)
    company = solid.mask.ravel()[indices[alone, None] + around @ solid.strides]
    for pixel in alone[company.any(axis=1)].tolist():
        graph.add_dot(nodes[pixel])
    return graph


def _reach_ends(solid: Solid, graph: Graph, chains: Curves) -> None:
    """Set the radius of each tip to the length of mask ahead of it.

    Thinning peels pixels, and so takes off more than a radius along a coarse axis.
    """
    headings = chains.headings(
        0 * chains.lengths, chains.lengths.clip(0, 4 * solid.grain)
    )
    tips, stretch = chains.ends.ravel(), solid.spacing.max() / solid.spacing.min()
    rays = headings.reshape(1, len(tips), -1)
    # The direction of a stub is no guide.
    radii, lengths = chains.radii[tips], np.tile(chains.lengths, 2)
    limits = np.minimum(stretch * radii, radii + stretch * lengths)
    runs = solid.cast(chains.points[tips], rays, limits)
    for node, run in zip(graph.nodes_at_ends(), runs[0].tolist(), strict=True):
        if len(node.edges) == 1:
            node.radius = max(node.radius, run)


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


def _neighbours(solid: Solid, skeleton: Array, indices: Array) -> sparse.csr_array:
    """Link adjacent pixels, except across a corner that two shorter steps go round.

    `skimage.graph.pixel_graph` takes longer for the links than thinning does.
    """
    steps, flat = _steps(skeleton.ndim), skeleton.ravel()
    present = {step: flat[indices + step @ solid.strides] for step in steps}
    pairs = []
    for step in steps[len(steps) // 2 :]:  # one of each two opposite steps
        linked = present[step].copy()
        for corner in product(*({0, move} for move in step)):
            if any(corner) and corner != step:
                linked &= ~present[corner]
        here = np.flatnonzero(linked)
        pairs.append([here, indices.searchsorted(indices[here] + step @ solid.strides)])
    ends = np.hstack(pairs)
    rows, columns = np.hstack([ends, ends[::-1]])
    return sparse.csr_array(
        (np.ones(len(rows), bool), (rows, columns)), (len(indices),) * 2
    )


def _steps(ndim: int) -> list[tuple[int, ...]]:
    return [step for step in product((-1, 0, 1), repeat=ndim) if any(step)]
