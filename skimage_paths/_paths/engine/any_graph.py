"""The fallback: any recurrence on any graph, one whole level after another.

It asks nothing of the order of the pixels, so it takes cycles and sparse matrices.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ... import _kernels
from ..._core.checks import Array
from ..._grid.graphs import Graph
from ..._grid.layout import Layout
from ..._kernels.cancellation import raise_if_cancelled
from .recurrence import PLAIN, Recurrence, gates

#: ``spread(values, kind, out)`` raises `out` to the best neighbour by steps of `kind`.
Spread = Callable[[Array, int, Array], None]
Level = list[Array]

#: Bytes of levels that one round of recomputation may keep.
MEMORY = 32 << 20


def open_on_graph(
    keys: Array,
    usable: Array | None,
    graphs: Sequence[Graph],
    recurrence: Recurrence,
    length: int,
) -> Array:
    """Open along edges; `graphs` has one graph for each kind of step that is used."""
    kernel = _kernels.load("edges")
    reciprocals = [graph.reciprocal() for graph in graphs]
    flat = keys.ravel()
    if recurrence == PLAIN and length > 2 * flat.size:
        # One half of so long a walk repeats a pixel, and could go round for ever.
        behind, ahead = flat.copy(), flat.copy()
        kernel.settle(*reciprocals[0], behind)
        kernel.settle(*graphs[0], ahead)
        return np.maximum(behind, ahead).reshape(keys.shape)

    def along(edges: Sequence[Graph]) -> Spread:
        return lambda values, kind, out: kernel.gather(*edges[kind], values, out)

    images = [gate.ravel() for gate in gates(keys, usable, recurrence.has_gaps)]
    result = _open(images, along(reciprocals), along(graphs), recurrence, length)
    return result.reshape(keys.shape)


def open_on_grid(
    keys: Array,
    usable: Array | None,
    layout: Layout,
    recurrence: Recurrence,
    length: int,
) -> Array:
    """Open along steps that point any way."""
    start, stop = layout.start, layout.stop

    def along(sign: int) -> Spread:
        shifts = [sign * layout.distance(step) for step in layout.steps]

        def spread(values: Array, kind: int, out: Array) -> None:
            core = out[start:stop]
            for shift in shifts:
                np.maximum(core, values[start + shift : stop + shift], out=core)

        return spread

    images = [layout.embed(gate) for gate in gates(keys, usable, recurrence.has_gaps)]
    return layout.view(_open(images, along(-1), along(1), recurrence, length))


class _Half:
    """The levels of the paths that end (or start) at each pixel."""

    def __init__(
        self, images: Sequence[Array], spread: Spread, recurrence: Recurrence
    ) -> None:
        self.images, self.spread, self.recurrence = images, spread, recurrence
        self.first = [np.zeros_like(images[0])] * recurrence.states
        for _ in range(recurrence.lead + 1):
            self.first = self.next(self.first, begin=True)

    def next(self, previous: Level, begin: bool = False) -> Level:
        raise_if_cancelled()
        level = list(previous)
        for rule in self.recurrence.rules:
            gate = self.images[rule.on_gap]
            if begin and rule.starts:
                best = gate.copy()
            else:
                best = np.zeros_like(gate)
                for state, kind in rule.sources:
                    self.spread(previous[state], kind, best)
                np.minimum(best, gate, out=best)
            if rule.also is not None:
                np.maximum(best, level[rule.also], out=best)
            level[rule.state] = best
        return level

    def limit(self, most: int) -> tuple[int, Level]:
        """Return the length from which the levels stop changing, up to `most`."""
        level = self.first
        for length in range(1, most):
            previous, level = level, self.next(level)
            if all(map(np.array_equal, previous, level)):
                return length, level
        return most, level

    def reversed(self, level: Level, count: int, fanout: int) -> Iterator[Level]:
        """Yield `count` levels from `level` on, last first, keeping few at a time."""
        if count == 1:
            yield level
            return
        size = -(-count // fanout)
        parts = [(level, min(size, count))]
        for first in range(size, count, size):
            for _ in range(size):
                level = self.next(level)
            parts.append((level, min(size, count - first)))
        while parts:
            yield from self.reversed(*parts.pop(), fanout)


def _open(
    images: Sequence[Array],
    from_behind: Spread,
    from_ahead: Spread,
    recurrence: Recurrence,
    length: int,
) -> Array:
    behind = _Half(images, from_behind, recurrence)
    ahead = _Half(images, from_ahead, recurrence)
    result = np.zeros_like(images[0])

    def join(forward: Level, backward: Level) -> None:
        for one, other in recurrence.pairs:
            np.maximum(result, np.minimum(forward[one], backward[other]), out=result)

    if length > 2 * math.isqrt(result.size):
        # Once both halves have stopped changing, the best split is at an end.
        settled, last_behind = behind.limit(length)
        rest, last_ahead = ahead.limit(length + 1 - settled)
        if settled + rest <= length:
            join(last_behind, ahead.first)
            join(behind.first, last_ahead)
            return np.minimum(result, images[0])

    fanout = max(MEMORY // (result.nbytes * recurrence.states), 3)
    backward = ahead.first
    for forward in behind.reversed(behind.first, length, fanout):
        join(forward, backward)
        backward = ahead.next(backward)
    return np.minimum(result, images[0])
