"""Follow the pixels of a skeleton from node to node."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from skimage.graph import pixel_graph

from ..._core.checks import Array
from .curves import Curves
from .graph import Graph, Node
from .solid import Solid


def trace(solid: Solid, skeleton: Array) -> Graph:
    """Return the graph of a skeleton, with an edge for each step between junctions."""
    links, indices = _neighbours(skeleton)
    points = solid.locate(indices)
    graph = Graph(points, solid.depth(points))
    degrees, radii = np.diff(links.indptr), graph.radii.tolist()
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
    around = np.argwhere(np.ones((3,) * skeleton.ndim)) - 1
    alone = np.flatnonzero(degrees == 0)
    company = solid.mask.ravel()[indices[alone, None] + around @ solid.strides]
    for pixel in alone[company.sum(axis=1) > 1].tolist():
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
    starts, neighbours = links.indptr.tolist(), links.indices.tolist()
    # One neighbour of a plain pixel is the sum of both less the other.
    sums, ahead = (links @ np.arange(len(plain))).tolist(), plain.tolist()
    done = [False] * len(plain)
    for origin in np.argsort(plain, kind="stable").tolist():  # nodes, then rings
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


def _neighbours(skeleton: Array) -> tuple[sparse.csr_array, Array]:
    """Link adjacent pixels, except across a corner that two shorter steps go round."""
    steps, indices = pixel_graph(skeleton, connectivity=skeleton.ndim)
    steps = sparse.csr_array(steps)
    steps.data = np.rint(steps.data**2)  # the number of axes that a step moves along
    links = shorter = steps == 1
    for axes in range(2, skeleton.ndim + 1):
        links = links + ((steps == axes) > shorter @ shorter)
        shorter = shorter + (steps == axes)
    return links, indices
