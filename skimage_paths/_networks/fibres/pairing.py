"""Decide which branches continue each other, for all ends of a tangle together.

Two ends may continue each other at a junction, or by way of *connectors*: links between
junctions that are too short to have a direction, or that two fibres seem to share.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from ..._core.checks import Array
from ..._grid.lattice import Lattice
from ..._kernels.cancellation import raise_if_cancelled
from ..geometry.curves import Curves, arc_misfit, norms, unit
from ..graph.graph import label_linked
from ..graph.junctions import aim
from ..lines import Lines
from ..nodes import angles, pairs_at_nodes

#: A link of under this many widths has no direction of its own.
SHORT_LINK = 2
#: Two fibres share a link if, at both its ends, two branches leave it within this
#: angle, and it is at most this many widths long.
MERGING, LONGEST_SHARED = np.radians(40), 30
#: A fibre passes at most this many connectors in a row.
MOST_CONNECTORS = 5
#: They may be this many times as long as the straight way between the two arms.
DETOUR = 1.3
#: An arc is fitted to this many points of two arms, each up to this many widths long.
ARM_POINTS, ARM_WIDTHS = 8, 8
#: Each of these costs 1: a turn, a misfit of that arc in widths, and a ratio of widths.
TURN, MISFIT, WIDTH_RATIO = np.radians(30), 0.05, 1.6
#: What a pair gains, besides `max_angle`'s own cost. Gains fall with the logarithm of
#: the cost, so two fair pairs beat one perfect pair that leaves two ends loose.
GAIN = 1.5
#: The candidates that are given to the solver at once.
BATCH = 2000


class Pairing(NamedTuple):
    """How fibres go on."""

    #: For an end by which a fibre leaves a branch, the ends by which it enters each
    #: connector and then the next branch.
    onward: dict[int, list[int]]
    #: The connectors that fibres pass, which are no fibres of their own.
    passed: set[int]


def pair_ends(
    lines: Lines, curves: Curves, lattice: Lattice, max_angle: float
) -> Pairing:
    """Match the ends across connectors, and then the connectors that are left."""
    ends = _Ends(lines, curves, lattice)
    pairing, connectors = Pairing({}, set()), ends.connectors()
    for through in connectors, np.zeros_like(connectors):
        loose = np.tile(~through, 2) & (ends.degrees > 2)
        loose[list(pairing.onward)] = False
        loose.reshape(2, -1)[:, list(pairing.passed)] = False
        routes = list(ends.routes(loose, through))
        if not routes:
            continue
        turns, costs = ends.judge(routes)
        allowed = np.flatnonzero(turns <= max_angle)
        pairs = np.array([(route[0], route[-1]) for route in routes]).T[:, allowed]
        gains = np.maximum(
            GAIN + np.log1p((max_angle / TURN) ** 2) - np.log1p(costs), 1 / (1 + costs)
        )
        for index in allowed[match(pairs, gains[allowed])]:
            first, *between, last = routes[index]
            pairing.onward[first] = [*between, last]
            pairing.onward[last] = [*map(ends.other, reversed(between)), first]
            pairing.passed.update(end % ends.count for end in between)
    return pairing


def match(pairs: Array, gains: Array) -> Array:
    """Tell which columns of `pairs` to take for the most gain, with no item twice."""
    chosen = np.zeros(len(gains), bool)
    if not len(gains):
        return chosen
    groups = label_linked(pairs, pairs.max() + 1)[pairs[0]]
    batches = (np.cumsum(np.bincount(groups)) // BATCH)[groups]
    for batch in np.unique(batches):
        raise_if_cancelled()
        columns = np.flatnonzero(batches == batch)
        items = np.unique(pairs[:, columns].ravel(), return_inverse=True)[1]
        entries = np.ones(len(items)), (items, np.tile(np.arange(len(columns)), 2))
        solution = optimize.milp(
            -gains[columns],
            integrality=1,
            bounds=(0, 1),
            constraints=optimize.LinearConstraint(sparse.coo_matrix(entries), ub=1),
            options={"mip_rel_gap": 0},
        )
        chosen[columns] = solution.x > 0.5
    return chosen


class _Ends:
    """The node, the width, the direction and the arm of each end."""

    def __init__(self, lines: Lines, curves: Curves, lattice: Lattice) -> None:
        self.count, self.lengths = len(curves.sizes), curves.lengths
        self.nodes = lines.branches["nodes"].T.ravel()
        self.degrees = lines.degrees.ravel()
        widths = np.tile(2 * curves.quantile(curves.radii, 0.5), (2, 1))
        # Near its junction a branch was drawn to it, and not measured.
        near = np.minimum(curves.to_first(lines.points["clear"]), curves.lengths / 3)
        scale = np.maximum(widths, 3 * lattice.grain)
        far = np.minimum(near + ARM_WIDTHS * scale, curves.lengths - near[::-1])
        shares = np.linspace(0, 1, ARM_POINTS)
        arms = [np.concatenate(curves.at(near + s * (far - near))) for s in shares]
        self.arms, self.widths, self.scales = (
            np.stack(arms, 1),
            widths.ravel(),
            scale.ravel(),
        )
        self.headings = np.concatenate(aim(curves, near, near, lattice.grain))
        chords = np.concatenate(curves.headings(0 * near, far))
        short = np.tile(curves.lengths, 2) < SHORT_LINK * self.scales
        self.headings[short] = chords[short]

    def other(self, end: int) -> int:
        """Return the other end of a branch."""
        return (end + self.count) % (2 * self.count)

    def connectors(self) -> Array:
        """Tell which branches are connectors."""
        pairs = pairs_at_nodes(self.nodes)
        merging = angles(self.headings[pairs[0]], -self.headings[pairs[1]]) < MERGING
        continuations = np.bincount(pairs[:, merging].ravel(), minlength=2 * self.count)
        # The thinnest branch at a junction sets the scale, as a link may be two fibres.
        scales = np.full(self.nodes.max() + 1, np.inf)
        np.minimum.at(scales, self.nodes, self.scales)
        in_widths = self.lengths / scales[self.nodes].reshape(2, -1).max(axis=0)
        shared = (continuations >= 2).reshape(2, -1).all(axis=0)
        links = (self.degrees > 2).reshape(2, -1).all(axis=0)
        links &= np.not_equal(*self.nodes.reshape(2, -1))
        return links & (in_widths < np.where(shared, LONGEST_SHARED, SHORT_LINK))

    def routes(self, loose: Array, connectors: Array) -> Iterator[list[int]]:
        """Yield two `loose` ends, with the ends that enter connectors between them."""
        at_node, nodes = defaultdict(list), self.nodes.tolist()
        for end in np.flatnonzero(loose | np.tile(connectors, 2)).tolist():
            at_node[nodes[end]].append(end)
        for first in np.flatnonzero(loose).tolist():
            seen, ways = {nodes[first]}, [(nodes[first], [first])]
            for node, way in ways:  # which grows, so the fewest connectors come first
                for end in at_node[node]:
                    if loose[end]:
                        if end > first:
                            yield [*way, end]
                        continue
                    beyond = nodes[self.other(end)]
                    if len(way) <= MOST_CONNECTORS and beyond not in seen:
                        seen.add(beyond)
                        ways.append((beyond, [*way, end]))

    def judge(self, routes: list[list[int]]) -> tuple[Array, Array]:
        """Return the turn and the cost of each route."""
        first, last = np.array([(route[0], route[-1]) for route in routes]).T
        leaving, entering = self.headings[first], -self.headings[last]
        turns = angles(leaving, entering)
        # An arc meets its chord at equal angles; a sidestep does not.
        gap = self.arms[last, 0] - self.arms[first, 0]
        scales = np.minimum(self.scales[first], self.scales[last])
        chord = unit(gap + SHORT_LINK * scales[:, None] * unit(leaving + entering) / 2)
        bends = angles(leaving, chord), angles(chord, entering)
        long = norms(gap) > 2 * SHORT_LINK * scales
        turns = np.maximum(np.where(long, 0, turns), np.maximum(*bends))
        passed = [
            sum(self.lengths[end % self.count] for end in route[1:-1])
            for route in routes
        ]
        turns[passed > DETOUR * norms(gap)] = np.inf
        points = np.concatenate([self.arms[first, ::-1], self.arms[last]], axis=1)
        ratios = np.log(self.widths[first] / self.widths[last]) / np.log(WIDTH_RATIO)
        misfits = arc_misfit(points) / (MISFIT * scales)
        return turns, (turns / TURN) ** 2 + misfits**2 + ratios**2
