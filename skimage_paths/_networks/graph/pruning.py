"""Remove what thinning makes of a rough outline: spurs, tiny loops, split junctions."""

import heapq
import math
from collections.abc import Callable
from itertools import count

from ..._core.checks import Array
from ..._grid.lattice import Lattice
from ..._kernels.cancellation import raise_if_cancelled
from ..geometry.curves import norms
from .graph import Edge, Node, SkeletonGraph

#: The pixels by which the rough outline of a mask may stick out.
ROUGHNESS = 3
#: A pit in the outline may lie just at a junction, so its size is the largest among
#: this many pixels of each branch.
AROUND = 5
#: The corner of a square end sticks out by 0.4 of its radius, and that of a cube by
#: 0.7.
CORNER = 0.6
#: Junctions are one if their distance is below this share of their radii together plus
#: this many pixels: their inscribed balls then overlap well.
OVERLAP, OVERLAP_PIXELS = 0.75, 1.5


def is_bump(
    reach: float, own: float, radius: float, extent: float, step: float
) -> bool:
    """Tell whether what reaches so far from the middle of a ridge is only a bump on it.

    `own` is its radius outside the ridge, which has a `radius` and an `extent`. A thin
    twig needs less length than a thick one.
    """
    corner = CORNER * extent
    needed = min(corner + 2 * own, max(radius, corner))
    return reach < extent + ROUGHNESS * step + needed


def simplify(graph: SkeletonGraph, lattice: Lattice, most: float = math.inf) -> None:
    """Clean `graph` by the local width, but keep the spurs of length `most` or more."""
    most = min(most, 2 * (2 * graph.extents.max() + ROUGHNESS * lattice.step))

    def is_noise(spur: Edge) -> bool:
        tip, root = _tip_and_root(spur)
        if spur.length + tip.radius >= most:
            return False
        near = [
            pixel
            for edge in root.edges
            for pixel in (
                edge.pixels[:AROUND] if edge.head is root else edge.pixels[-AROUND:]
            )
        ]
        radius, extent = graph.radii[near].max(), graph.extents[near].max()
        distances = _distances(graph, spur, root)
        furthest = distances.max()
        own = graph.extents.take(spur.pixels)[distances >= min(extent, furthest)].max()
        return is_bump(furthest + tip.radius, own, radius, extent, lattice.step)

    # A spur behind a knot of adjacent junctions would outlast the true end beside it.
    for link in [e for e in graph.edges if len(e.pixels) == 2]:
        if link in graph.edges and link.is_link:
            graph.contract(link)
    remove_tiny_loops(graph, lattice.step)
    before = None
    while before != graph.edges:
        raise_if_cancelled()
        before = graph.edges.copy()
        prune(graph, is_noise)
        remove_tiny_loops(graph, lattice.step)
        _merge_close_junctions(graph, lattice.step)


def prune(graph: SkeletonGraph, is_short: Callable[[Edge], bool]) -> None:
    """Remove spurs, the shortest first, and join the edges that each one split.

    Of two short prongs the longer thus stays, as the end of the branch that forked.
    """
    order = count()
    spurs = [(edge.length, next(order), edge) for edge in graph.edges if edge.is_spur]
    heapq.heapify(spurs)
    while spurs:
        edge = heapq.heappop(spurs)[-1]
        if edge in graph.edges and is_short(edge):
            _, root = _tip_and_root(edge)
            graph.remove(edge)
            if (joined := graph.dissolve(root)) and joined.is_spur:
                heapq.heappush(spurs, (joined.length, next(order), joined))


def _tip_and_root(spur: Edge) -> tuple[Node, Node]:
    free = len(spur.head.edges) == 1
    return (spur.head, spur.tail) if free else (spur.tail, spur.head)


def _distances(graph: SkeletonGraph, edge: Edge, node: Node) -> Array:
    return norms(graph.places(edge.pixels) - graph.points[node.pixel])


def remove_tiny_loops(graph: SkeletonGraph, step: float) -> None:
    """Remove each loop that stays within the width of its node."""
    for loop in [edge for edge in graph.edges if edge.head is edge.tail]:
        node, distances = loop.head, _distances(graph, loop, loop.head)
        if distances.max() >= 2 * (node.radius + step):
            continue
        graph.remove(loop)
        if distances.max() > node.radius + step:  # it may be all that an arm has
            way = loop.pixels[: distances.argmax() + 1]
            graph.add(node, Node(way[-1], graph.radii[way[-1]]), way, loop.length / 2)
        elif not node.edges:
            graph.add_dot(node)
        graph.dissolve(node)


def _merge_close_junctions(graph: SkeletonGraph, step: float) -> None:
    """Merge junctions whose inscribed balls overlap well, the closest first."""
    for link in sorted((e for e in graph.edges if e.is_link), key=lambda e: e.length):
        radii = graph.radii[link.head.pixel] + graph.radii[link.tail.pixel]
        if (
            link in graph.edges
            and link.length < OVERLAP * radii + OVERLAP_PIXELS * step
        ):
            graph.contract(link)
