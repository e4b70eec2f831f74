"""Decide which branches continue each other, for all ends of a tangle together.

An *end* is ``side * branches + branch``, where side 0 is the head. Two ends may
continue each other at a junction, or by way of *connectors*: links between junctions
that are too short to have a direction, that two fibres seem to share, or that lead
round a hole.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..._core.checks import Array
from ..geometry.arms import Arms, continuation, match
from ..geometry.curves import Curves, angles
from ..lines import Lines, rows_along
from ..nodes import pairs_at_nodes
from .strands import TOO_WIDE, own_radii, strand_arms

#: A link of under this many widths has no direction of its own.
SHORT_LINK = 2
#: Two fibres share a link if it is too wide, or if at both its ends two branches leave
#: it within this angle. It is at most this many widths long.
MERGING, LONGEST_SHARED = np.radians(40), 30
#: A fibre passes at most this many connectors in a row.
MOST_CONNECTORS = 5

#: The ends by which a fibre enters its branches.
Walk = list[int]


def find_walks(
    lines: Lines, curves: Curves, grain: float, max_angle: float
) -> list[tuple[Walk, bool]]:
    """Return the walk of each fibre, and whether it is closed.

    The ends are paired twice: the fibres of the first time give them longer arms.
    """
    count, clear = len(curves.sizes), lines.points["clear"]
    arms = _arms(curves, clear, [[end] for end in range(count)], grain)
    connectors = _connectors(lines, curves, arms, grain)
    onward, passed = _pair(lines, arms, connectors, grain, max_angle)
    walks = [walk for walk, _ in _walks(onward, passed, lines.closed)]
    arms = _arms(curves, clear, walks + [[end] for end in passed], grain)
    return list(_walks(*_pair(lines, arms, connectors, grain, max_angle), lines.closed))


def _arms(curves: Curves, clear: Array, walks: list[Walk], grain: float) -> Arms:
    """Return the arm of each end, along the last of the `walks` through its branch."""
    count, (rows, sizes) = len(curves.sizes), rows_along(curves, walks)
    strands = Curves(curves.points[rows], curves.radii[rows], sizes, sizes < 0)
    entered = np.fromiter(chain.from_iterable(walks), np.intp)
    steps = curves.sizes[entered % count] - 1
    stops = np.cumsum(steps) + np.repeat(np.arange(len(walks)), list(map(len, walks)))
    left = (entered + count) % (2 * count)
    starts, ways = np.zeros((2, 2 * count), np.intp)
    both = np.c_[entered, left].ravel()
    starts[both], ways[both] = np.c_[stops - steps, stops].ravel(), [1, -1] * len(left)
    return strand_arms(strands, clear[rows], starts, ways, grain)


def _connectors(lines: Lines, curves: Curves, arms: Arms, grain: float) -> Array:
    """Tell which branches are connectors."""
    nodes, radii = lines.branches["nodes"].T, curves.quantile(curves.radii, 0.5)
    pairs = pairs_at_nodes(nodes.ravel())
    merging = angles(arms.tangents[pairs[0]], -arms.tangents[pairs[1]]) < MERGING
    continuations = np.bincount(pairs[:, merging].ravel(), minlength=nodes.size)
    # The thinnest branch at a junction sets the scale, as a link may be two fibres.
    thinnest = np.full(nodes.max() + 1, np.inf)
    np.minimum.at(thinnest, nodes.ravel(), np.tile(radii, 2))
    own = thinnest[nodes].max(axis=0)
    shared = (continuations >= 2).reshape(2, -1).all(axis=0)
    shared |= own_radii(curves, grain) > TOO_WIDE * own
    # Where a fibre parts around a hole, either side leads on.
    ways = np.unique(np.sort(nodes, 0), axis=1, return_inverse=True)[1].ravel()
    shared |= (np.bincount(ways)[ways] > 1) & (lines.degrees == 3).all(axis=0)
    links = (lines.degrees > 2).all(axis=0) & (nodes[0] != nodes[1])
    widths = np.maximum(2 * own, 3 * grain)
    return links & (
        curves.lengths < np.where(shared, LONGEST_SHARED, SHORT_LINK) * widths
    )


def _pair(
    lines: Lines,
    arms: Arms,
    connectors: Array,
    grain: float,
    max_angle: float,
) -> tuple[dict[int, Walk], set[int]]:
    """Match the ends across connectors, and then the connectors that are left.

    Returns how a fibre goes on that leaves by an end, and the connectors passed.
    """
    count = len(connectors)
    onward, passed = dict[int, Walk](), set[int]()
    for through in connectors, np.zeros_like(connectors):
        loose = ~through & (lines.degrees > 2)
        loose.flat[list(onward)] = loose[:, list(passed)] = False
        routes = list(
            _routes(lines.branches["nodes"].T.ravel(), loose.ravel(), through)
        )
        if not routes:
            continue
        pairs = np.array([(route[0], route[-1]) for route in routes]).T
        turns, costs = continuation(arms.take(pairs[0]), arms.take(pairs[1]), grain)
        allowed = np.flatnonzero(turns <= max_angle)
        for index in allowed[match(pairs[:, allowed], costs[allowed])]:
            start, *between, stop = routes[index]
            back = [(end + count) % (2 * count) for end in reversed(between)]
            onward[start], onward[stop] = [*between, stop], [*back, start]
            passed.update(end % count for end in between)
    return onward, passed


def _routes(nodes: Array, loose: Array, connectors: Array) -> Iterator[list[int]]:
    """Yield two `loose` ends, with the ends that enter connectors between them."""
    at_node, here = defaultdict(list), nodes.tolist()
    there = np.roll(nodes, len(connectors)).tolist()
    for end in np.flatnonzero(loose | np.tile(connectors, 2)).tolist():
        at_node[here[end]].append(end)
    for first in np.flatnonzero(loose).tolist():
        seen, ways = {here[first]}, [(here[first], [first])]
        for node, way in ways:  # which grows, so the fewest connectors come first
            for end in at_node[node]:
                if loose[end]:
                    if end > first:
                        yield [*way, end]
                elif len(way) <= MOST_CONNECTORS and there[end] not in seen:
                    seen.add(there[end])
                    ways.append((there[end], [*way, end]))


def _walks(
    onward: dict[int, Walk], passed: set[int], rings: Array
) -> Iterator[tuple[Walk, bool]]:
    count, done = len(rings), set(passed)
    ends = np.arange(2 * count).reshape(2, -1).T.ravel().tolist()
    for first in sorted(ends, key=lambda end: end in onward):
        walk, end = [], first
        while end % count not in done:
            done.add(end % count)
            walk.append(end)
            if (leaving := (end + count) % (2 * count)) not in onward:
                yield walk, bool(rings[first % count])
                break
            *between, end = onward[leaving]
            walk += between
        else:
            if walk:
                yield walk, True
