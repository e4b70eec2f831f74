"""Remove what thinning makes of a rough outline: spurs, tiny loops, split junctions."""

import heapq
import math
from collections.abc import Callable
from itertools import count

from ..._core.checks import Array
from .curves import norms
from .graph import Edge, Graph, Node


def simplify(graph: Graph, grain: float, most: float = math.inf) -> None:
    """Clean `graph` by the local width, but keep the spurs of length `most` or more."""

    most = min(most, 2 * (2 * graph.radii.max() + 3 * grain))

    def is_noise(spur: Edge) -> bool:
        tip, root = _tip_and_root(spur)
        if spur.length + tip.radius >= most:
            return False
        # A pit in the outline may lie just at the root, so look a little way around.
        near = [e.pixels[:5] if e.head is root else e.pixels[-5:] for e in root.edges]
        radius = graph.radii[sum(near, spur.pixels)].max()
        return _distances(graph, spur, root).max() + tip.radius < 2 * radius + 3 * grain

    before = None
    while before != graph.edges:
        before = graph.edges.copy()
        prune(graph, is_noise)
        remove_tiny_loops(graph, grain)
        _merge_close_junctions(graph, grain)


def prune(graph: Graph, is_short: Callable[[Edge], bool]) -> None:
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


def _distances(graph: Graph, edge: Edge, node: Node) -> Array:
    return norms(graph.points.take(edge.pixels, 0) - graph.points[node.pixel])


def remove_tiny_loops(graph: Graph, grain: float) -> None:
    """Remove each loop that stays within the width of its node."""
    for loop in [edge for edge in graph.edges if edge.head is edge.tail]:
        node, distances = loop.head, _distances(graph, loop, loop.head)
        if distances.max() >= 2 * (node.radius + grain):
            continue
        graph.remove(loop)
        if distances.max() > node.radius + grain:  # it may be all that an arm has
            way = loop.pixels[: distances.argmax() + 1]
            graph.add(node, Node(way[-1], graph.radii[way[-1]]), way, loop.length / 2)
        elif not node.edges:
            graph.add_dot(node)
        graph.dissolve(node)


def _merge_close_junctions(graph: Graph, grain: float) -> None:
    """Merge junctions whose inscribed balls overlap well, the closest first."""
    for link in sorted((e for e in graph.edges if e.is_link), key=lambda e: e.length):
        radii = graph.radii[link.head.pixel] + graph.radii[link.tail.pixel]
        if link in graph.edges and link.length < 0.75 * radii + 1.5 * grain:
            graph.contract(link)
