"""Remove what thinning makes of a rough outline: spurs, tiny loops, split junctions."""

import heapq
import math
from collections.abc import Callable
from itertools import count, islice
from typing import Any

import numpy as np

from ..._kernels.cancellation import raise_if_cancelled
from ..geometry.curves import norms, unit
from ..geometry.solid import Solid
from .graph import Edge, Node, SkeletonGraph

#: The pixels by which the rough outline of a mask may stick out.
ROUGHNESS = 3
#: A pit in the outline may lie just at a junction, so its size is the largest among
#: this many pixels of each branch.
AROUND = 5
#: A spur that sticks out by this many of its own radii is a twig, on any ridge.
TWIG = 6
#: Junctions are one if their distance is below this share of their radii together plus
#: this many pixels: their inscribed balls then overlap well.
OVERLAP, OVERLAP_PIXELS = 0.75, 2
#: A way that is this many times as long as a link is no other arm of the same channel.
DETOUR = 3
#: Behind a frail wall, a hole must be this many times as large to make a loop.
FRAIL = 3


def is_bump(reach: Any, own: Any, extent: Any, step: float) -> Any:
    """Tell whether what reaches so far from the middle of a ridge is only a bump on it.

    `own` is its radius outside the ridge, whose greatest radius is `extent`. All may be
    arrays.
    """
    return reach - extent - ROUGHNESS * step < np.minimum(TWIG * own, extent)


def simplify(solid: Solid, graph: SkeletonGraph, most: float = math.inf) -> None:
    """Clean `graph` by the local width, but keep the spurs of length `most` or more."""
    most = min(most, 2 * (2 * graph.extents.max() + ROUGHNESS * solid.step))

    def is_noise(spur: Edge) -> bool:
        tip, root = _tip_and_root(spur)
        if spur.length + tip.radius >= most:
            return False
        extent = graph.extents[_around(root)].max()
        distances = norms(graph.places(spur.pixels) - graph.points[root.pixel])
        furthest = distances.max()
        own = graph.extents.take(spur.pixels)[distances >= min(extent, furthest)].mean()
        return is_bump(furthest + tip.radius, own, extent, solid.step)

    def overlap(link: Edge) -> bool:
        radii = sum(graph.radii[_around(n)].max() for n in (link.head, link.tail))
        return link.length < OVERLAP * radii + OVERLAP_PIXELS * solid.step

    # A spur behind a knot of adjacent junctions would outlast the true end beside it.
    merge_junctions(solid, graph, [e for e in graph.edges if len(e.pixels) == 2])
    before = None
    while before != graph.edges:
        raise_if_cancelled()
        before = graph.edges.copy()
        prune(graph, is_noise)
        merge_junctions(
            solid, graph, [e for e in graph.edges if e.is_link and overlap(e)]
        )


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


def _around(node: Node) -> list[int]:
    return [p for edge in node.edges for p in islice(edge.pixels_from(node), AROUND)]


def _tip_and_root(spur: Edge) -> tuple[Node, Node]:
    free = len(spur.head.edges) == 1
    return (spur.head, spur.tail) if free else (spur.tail, spur.head)


def merge_junctions(solid: Solid, graph: SkeletonGraph, edges: list[Edge]) -> bool:
    """Contract those `edges` that are links, the shortest first; tell if any was.

    The two ways round a hole stay two links, and loops round no hole are removed.
    """
    count = len(graph.edges)
    for link in sorted(edges, key=lambda edge: edge.length):
        if link in graph.edges and link.is_link:
            twins = set(link.head.edges).intersection(link.tail.edges) - {link}
            middle = link.pixels[len(link.pixels) // 2]
            arms = [twin for twin in twins if twin.length < DETOUR * link.length]
            if all(_in_sight(solid, graph, middle, arm) for arm in arms):
                graph.contract(link)
    for loop in [edge for edge in graph.edges if edge.head is edge.tail]:
        if _in_sight(solid, graph, (node := loop.head).pixel, loop):
            graph.remove(loop)
            if not node.edges:
                graph.add_dot(node)
            graph.dissolve(node)
    return len(graph.edges) < count


def _in_sight(solid: Solid, graph: SkeletonGraph, pixel: int, edge: Edge) -> bool:
    """Tell whether no hole lies between a pixel and any of an edge."""
    ways = graph.places(edge.pixels) - graph.points[pixel]
    # In a thin, rough ridge, even pixels that are close have no straight way between.
    slack = ROUGHNESS * solid.grain
    # A hole behind a wall of one pixel may be a bay that roughness has closed.
    if graph.radii.take(edge.pixels).min() < min(solid.grain, graph.radii[pixel] / 2):
        slack *= FRAIL
    needed = norms(ways) - slack
    if needed.max() <= 0:
        return True
    runs = solid.cast(graph.points[[pixel]], unit(ways)[:, None], needed[:, None]).runs
    return bool((runs[:, 0] >= needed).all())
