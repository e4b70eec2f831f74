"""Give a trunk back its end where a thin branch leaves it close to that end.

The last radius of a trunk has no skeleton of its own, so trunk and twig thin to one
bent line.
"""

from collections import defaultdict

import numpy as np

from ..geometry.arms import fit_ends
from ..geometry.curves import angles, norms, unit
from ..geometry.solid import Solid
from .graph import Node, SkeletonGraph
from .pruning import ROUGHNESS, is_bump

#: A trunk has over this share of the greatest radius of its chain.
THICK = 0.85
#: A thin part that turns less than this is the same ridge, grown narrow.
LEAST_TURN = np.radians(35)


def restore_trunks(solid: Solid, graph: SkeletonGraph) -> None:
    """Make a junction of each elbow, with a short branch to the end of the trunk.

    A trunk is at least as long as it is wide, and twice as wide as its twig.
    """
    chains, edges = graph.chains(), list(graph.edges)
    radii = chains.reduce(np.maximum, chains.radii)
    extents = chains.reduce(np.maximum, graph.chains(extents=True).radii)
    near = chains.to_first(chains.radii > THICK * radii[chains.owners])
    # The bend takes the radius after the last thick pixel, and half of one before it.
    trunks = fit_ends(chains, near + radii / 2, 2.5 * radii, np.inf)
    arcs = chains.arc[chains.ends] + [[1], [-1]] * np.maximum([near, near - radii], 0)
    elbows, twigs = np.rint(
        np.interp(arcs, chains.arc, np.arange(len(chains.arc)))
    ).astype(int)
    own = chains.radii[twigs]
    reach = norms(chains.points[chains.ends] - chains.points[elbows]) + own
    turns = angles(
        trunks.tangents, unit(chains.at(near - 3 * radii) - chains.at(near - radii))
    )
    # Below this radius, the roughness of the outline would pass for an elbow.
    found = (radii > ROUGHNESS * solid.step) & (own < radii / 2) & (turns > LEAST_TURN)
    found &= chains.lengths - near.sum(axis=0) > 2 * radii
    found &= ~is_bump(reach, own, extents, solid.step)
    starts, headings = chains.points[elbows[found]], trunks.tangents[found]
    tips = starts + headings * solid.cast(starts, headings[None], np.inf).runs.T / 2
    wanted = defaultdict(list)
    for elbow, tip in zip(elbows[found], tips, strict=True):
        owner = chains.owners[elbow]
        wanted[edges[owner]].append((elbow - chains.ends[0, owner], tip))
    for edge, pairs in wanted.items():
        nodes = graph.split(edge, [index for index, _ in pairs])
        for node, (_, tip) in zip(nodes, pairs, strict=True):
            (pixel,) = graph.add_points(tip[None], node.radius)
            length = float(norms(tip - graph.points[node.pixel]))
            graph.add(node, Node(pixel, node.radius), [node.pixel, pixel], length)
