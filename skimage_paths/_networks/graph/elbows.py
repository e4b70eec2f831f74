"""Give a trunk back its end where a thin branch leaves it close to that end.

The last radius of a trunk has no skeleton of its own, so trunk and twig thin to one
bent line.
"""

import numpy as np

from ..._core.checks import Array
from ..geometry.curves import Curves, norms, unit
from ..geometry.solid import Solid
from .graph import Edge, Node, SkeletonGraph
from .pruning import ROUGHNESS, is_bump

#: A twig has under this share of the radius of its trunk, and a trunk over that share.
THIN, THICK = 0.5, 0.85
#: In radii of the trunk: its least length, and the length of the bend behind it.
TRUNK_RADII, BEND_RADII = 2, 1.5
#: A thin part that turns less than this is the same ridge, grown narrow.
LEAST_TURN = np.radians(35)


def restore_trunks(solid: Solid, graph: SkeletonGraph) -> None:
    """Make a junction of each elbow, with a short branch to the end of the trunk."""
    chains = graph.chains()
    widest = chains.reduce(np.maximum, chains.radii)
    thick, thin = (
        chains.lengths * chains.mean(part)
        for part in (
            chains.radii > THICK * widest[chains.owners],
            chains.radii < THIN * widest[chains.owners],
        )
    )
    # Below this radius, the roughness of the outline would pass for an elbow.
    likely = (widest > ROUGHNESS * solid.step) & (thick > widest) & (thin > widest / 2)
    for edge in [e for e, wanted in zip(graph.edges, likely, strict=True) if wanted]:
        line = Curves(
            graph.places(edge.pixels),
            graph.radii[edge.pixels],
            np.array([len(edge.pixels)]),
            np.array([False]),
        )
        elbows = [_elbow(solid, graph, line, edge, way) for way in (-1, 1)]
        if found := [elbow for elbow in elbows if elbow]:
            nodes = graph.split(edge, [index for index, _ in found])
            for node, (_, tip) in zip(nodes, found, strict=True):
                (pixel,) = graph.add_points(tip[None], node.radius)
                length = float(norms(tip - graph.points[node.pixel]))
                graph.add(node, Node(pixel, node.radius), [node.pixel, pixel], length)


def _elbow(
    solid: Solid, graph: SkeletonGraph, line: Curves, edge: Edge, way: int
) -> tuple[int, Array] | None:
    """Return the index of the elbow towards one end, and a point in the trunk's end."""
    radius = np.median(line.radii[line.radii > THICK * line.radii.max()])
    thick = np.flatnonzero(line.radii > THICK * radius)[::way]
    # The distance along the line from the last thick pixel, positive in the twig.
    along = way * (line.arc - line.arc[thick[-1]])
    twig = along > BEND_RADII * radius
    if -along[thick[0]] < TRUNK_RADII * radius or not twig.any():
        return None
    own = np.median(line.radii[twig & (along <= along[twig].min() + radius)])
    extent = graph.extents.take(edge.pixels)[thick].max()
    reach = norms(line.points[twig] - line.points[thick[-1]]).max() + own
    if own > THIN * radius or is_bump(reach, own, radius, extent, solid.step):
        return None

    def at(radii: float) -> Array:
        return line.points[abs(along - radii * radius).argmin()]

    heading = unit((at(-0.5) - at(-1 - TRUNK_RADII))[None])[0]
    leaving = unit((at(2 * BEND_RADII) - at(1))[None])[0]
    run = solid.cast(at(0)[None], heading[None, None], np.inf).runs.item()
    if heading @ leaving > np.cos(LEAST_TURN) or thick[-1] in (0, len(edge.pixels) - 1):
        return None
    return int(thick[-1]), at(0) + heading * run / 2
