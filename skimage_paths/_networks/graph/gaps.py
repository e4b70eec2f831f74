"""Bridge the gaps between free ends that face each other, or that point at a ridge."""

from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

from ..._core.checks import Array
from ..._kernels.cancellation import raise_if_cancelled
from ..geometry.arms import Arms, continuation, end_arms, match
from ..geometry.curves import TINY, Curves, dot, norms
from ..geometry.solid import Solid
from .graph import Node, SkeletonGraph
from .tracing import CHORD

#: Two ends face each other if each lies within this angle of the other's direction,
#: give or take a radius.
FACING = np.radians(25)
#: An end that meets a ridge at a smaller angle than this runs beside it.
LEAST_INCIDENCE = np.radians(20)
#: The ends that are tried around each point ahead, and the pairs in a batch.
NEAREST, BATCH = 4, 4096


def bridge_gaps(
    solid: Solid, graph: SkeletonGraph, curves: Curves, max_gap: float
) -> Array:
    """Join the ends of `curves` in their `graph`; return the points of the bridges."""
    radii = np.tile(curves.mean(curves.radii), (2, 1))
    degrees = graph.ends().degrees
    # A piece that is no longer than it is wide has no direction.
    aimed = (curves.lengths > solid.grain + 2 * radii) | (degrees[::-1] > 1)
    free = np.flatnonzero((degrees == 1) & aimed)
    arms = end_arms(curves, solid.grain).take(np.unravel_index(free, radii.shape))
    tips, radii = curves.points[curves.ends.ravel()[free]], radii.ravel()[free]
    headings = arms.ahead(radii)[1]
    every = graph.nodes_at_ends()
    nodes = [every[end] for end in free]

    pairs = _facing_pairs(solid, tips, arms, max_gap)
    links = [(nodes[a], nodes[b], min(radii[a], radii[b])) for a, b in pairs]
    single = np.setdiff1d(np.arange(len(free)), pairs)
    hits = _ridges_ahead(solid, graph, tips[single], headings[single], max_gap)
    # Two ends may have found each other.
    found = {
        frozenset([nodes[single[i]], node]): (nodes[single[i]], node, radii[single[i]])
        for i, node in hits
    }
    links += found.values()

    bridges = [tips[:0]]
    for first, second, radius in links:
        start, stop = graph.points[[first.pixel, second.pixel]]
        length = float(norms(stop - start))
        bridges.append(np.linspace(start, stop, int(length / solid.step) + 2))
        pixels = [
            first.pixel,
            *graph.add_points(bridges[-1][1:-1], radius),
            second.pixel,
        ]
        graph.add(first, second, pixels, length)
    for node in [node for link in links for node in link[:2]]:
        graph.dissolve(node)
    return np.concatenate(bridges)


def _facing_pairs(solid: Solid, tips: Array, arms: Arms, max_gap: float) -> Array:
    """Return rows of two ends that continue each other, with no end twice."""
    tree, found, distance = KDTree(tips), [np.empty((2, 0), np.intp)], max_gap
    # Only the ends nearest to a few points ahead are tried, however many are in reach.
    while len(tips) and distance > 0:
        raise_if_cancelled()
        others = tree.query(tips + distance * arms.tangents, NEAREST)[1].clip(
            max=len(tips) - 1
        )
        pairs = np.array([np.arange(len(tips)).repeat(NEAREST), others.ravel()])
        offsets = tips[pairs[::-1]] - tips[pairs]
        ahead = dot(offsets, arms.tangents[pairs])
        aside = norms(offsets - ahead * arms.tangents[pairs]) - arms.radii[pairs].max(
            axis=0
        )
        facing = (np.maximum(aside, 0) < np.tan(FACING) * ahead[..., 0]).all(axis=0)
        found.append(
            np.sort(
                pairs[:, facing & (norms(offsets[0]) < max_gap + TINY**0.5)], axis=0
            )
        )
        distance = distance / 2 * (distance > 2 * solid.step)
    pairs = np.array(
        divmod(np.unique([len(tips), 1] @ np.hstack(found)), max(len(tips), 1))
    )
    turns, costs = np.empty((2, pairs.shape[1]))
    for start in range(0, len(costs), BATCH):
        raise_if_cancelled()
        part = slice(start, start + BATCH)
        first, second = map(arms.take, pairs[:, part])
        turns[part], costs[part] = continuation(first, second, solid.grain)
    costs = (1 + costs) * (norms(tips[pairs[0]] - tips[pairs[1]]) + solid.step) ** 2
    facing = turns <= 2 * FACING
    return pairs.T[facing][match(pairs[:, facing], costs[facing])]


def _ridges_ahead(
    solid: Solid, graph: SkeletonGraph, tips: Array, headings: Array, max_gap: float
) -> list[tuple[int, Node]]:
    """Return the ends that point at a ridge, each with a node on that ridge."""
    # The ray starts a pixel out, clear of the steps in the outline of its own end.
    starts, limit = (
        tips + solid.step * headings,
        max(max_gap - solid.step, 0) + TINY**0.5,
    )
    (runs,), (at_border,) = solid.cast(starts, headings[None], limit, inside=False)
    ends = np.flatnonzero((runs < limit) & (runs > 0) & ~at_border)
    chains, edges = graph.chains(), list(graph.edges)
    tree, hits = KDTree(chains.points), starts[ends] + runs[ends, None] * headings[ends]
    depths = chains.radii[tree.query(hits)[1]]
    nearest = tree.query(hits + depths[:, None] * headings[ends])[1]
    owners = chains.owners[nearest]
    behind, ahead = (
        chains.points[np.clip(nearest + step, *chains.ends[:, owners])]
        for step in (-CHORD, CHORD)
    )
    along = abs(((ahead - behind) * headings[ends]).sum(axis=-1))
    steep = along <= np.cos(LEAST_INCIDENCE) * norms(ahead - behind)
    # At a junction or an end there is nothing to run beside, and the node is the
    # target.
    sides = chains.from_ends[:, nearest].argmin(axis=0)
    at_node = (
        chains.from_ends[sides, nearest]
        < 2 * chains.mean(chains.radii)[owners] + solid.step
    )
    at_node &= ~chains.closed[owners]
    nearest = np.where(at_node & ~steep, chains.ends[sides, owners], nearest)
    steep |= at_node
    steep &= ((chains.points[nearest] - starts[ends]) * headings[ends]).sum(axis=-1) > 0
    places = defaultdict(list)
    for end, owner, index in zip(
        ends[steep], owners[steep], nearest[steep], strict=True
    ):
        places[owner].append((int(index - chains.ends[0, owner]), int(end)))
    found: list[tuple[int, Node]] = []
    for owner, wanted in places.items():
        indices, sources = zip(*sorted(wanted), strict=True)
        found += zip(sources, graph.split(edges[owner], list(indices)), strict=True)
    return found
