"""Any recurrence on any graph, one whole level after another.

It asks nothing of the order of the pixels, so it takes cycles, sparse matrices and
images that wrap around. It skips the states that can no longer matter, so it is also
the cheapest way to allow gaps that are longer than the path.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..._kernels.cancellation import raise_if_cancelled
from .checkpoints import depths, fanout_for, first_within
from .recurrence import Recurrence, Rule
from .spaces import Space

#: The plane of each state that still matters.
Level = dict[int, Array]
#: The last levels, as many as the costliest step costs, newest last.
History = tuple[Level, ...]

#: How many levels pass between two looks at whether they still change.
PATIENCE = 8


class LevelwisePlan(NamedTuple):
    """How many levels are kept at a time, and how longer runs are split."""

    kept: int
    fanout: int
    #: The bytes that it takes, and how many planes it computes.
    memory: int
    planes: int


def plan_levelwise(
    recurrence: Recurrence, length: int, highest_cost: int, plane: int, memory: float
) -> LevelwisePlan:
    """Choose as few rounds of recomputation as `memory` allows; `plane` is in bytes."""
    waits = [wait for wait in recurrence.waits() if wait < length]
    history, paired = len(waits) * highest_cost * plane, len(recurrence.pairs) * plane
    kept = int(min(max(memory / 2 // paired, 1), length))
    blocks, planes = -(-length // kept), sum(length - wait for wait in waits)
    # Beside the checkpoints: both directions, the level being made, gates and result.
    fixed = kept * paired + 2 * history + (len(waits) + 4) * plane

    def plan(depth: int) -> LevelwisePlan:
        fanout = fanout_for(blocks, depth) if depth else 1
        checkpoints = depth * (fanout - 1) * history
        computed = planes * (2 + depth) + 2 * recurrence.states
        return LevelwisePlan(kept, fanout, fixed + checkpoints, computed)

    return first_within(map(plan, depths(blocks) if blocks > 1 else [0]), 2 * memory)


class _Half:
    """The levels of the paths that end (`sign` 1) or start (-1) at each pixel."""

    def __init__(
        self,
        space: Space,
        gates: Sequence[Array],
        sign: int,
        recurrence: Recurrence,
        length: int,
    ) -> None:
        self.space, self.gates, self.sign, self.length = space, gates, sign, length
        self.recurrence, self.waits = recurrence, recurrence.waits()
        self.first: History = (self._begin(),)

    def _begin(self) -> Level:
        """Return the level of one pixel; a lead runs through the rules in order."""
        rules, level = self.recurrence.rules, Level()
        last_read = {state: i for i, r in enumerate(rules) for state, _ in r.sources}
        for index, rule in enumerate(rules):
            if rule.starts or not self.recurrence.lead:
                start = self.gates[rule.on_gap]
                start = start if rule.starts else np.zeros_like(start)
                if rule.also is not None:
                    start = np.maximum(start, level[rule.also])
                level[rule.state] = start
                continue
            level[rule.state] = self._apply(rule, (level,), level)
            for state, _ in rule.sources:
                if last_read[state] == index and self.waits[state] >= self.length:
                    level.pop(state, None)
        return level

    def _apply(self, rule: Rule, history: History, level: Level) -> Array:
        raise_if_cancelled()
        sources = [
            (history[-min(cost, len(history))][state], step)
            for state, step, cost in self.space.sources(rule)
        ]
        also = None if rule.also is None else level[rule.also]
        return self.space.advance(self.gates[rule.on_gap], sources, also, self.sign)

    def advance(self, history: History, index: int, count: int = 1) -> History:
        """Go `count` levels on from the one of `index`, which counts from 0."""
        for left in range(self.length - index - 1, self.length - index - 1 - count, -1):
            level = Level()
            for rule in self.recurrence.rules:
                if self.waits[rule.state] < left:
                    level[rule.state] = self._apply(rule, history, level)
            history = (*history, level)[-self.space.highest_cost :]
        return history

    def limit(self, most: int) -> tuple[int, Level]:
        """Return a length from which the levels stop changing, or `most`."""
        history, index = self.first, 0
        while index + PATIENCE < most:
            before = self.advance(history, index, PATIENCE - 1)
            index += PATIENCE
            history = self.advance(before, index - 1)
            last, oldest = history[-1], before[0]
            if all(np.array_equal(last[state], oldest[state]) for state in last):
                return index + 1, last
        return most, history[-1]

    def reversed(
        self, history: History, index: int, count: int, plan: LevelwisePlan
    ) -> Iterator[Level]:
        """Yield the paired states of `count` levels from `index` on, last first."""
        if count <= plan.kept:
            levels = []
            for offset in range(count):
                if offset:
                    history = self.advance(history, index + offset - 1)
                levels.append({s: history[-1][s] for s, _ in self.recurrence.pairs})
            del history
            while levels:
                yield levels.pop()
            return
        size = plan.kept
        while size * plan.fanout < count:
            size *= plan.fanout
        parts = [(history, index, size)]
        for first in range(size, count, size):
            history = self.advance(history, index + first - size, size)
            parts.append((history, index + first, min(size, count - first)))
        del history
        while parts:
            yield from self.reversed(*parts.pop(), plan)


def open_levelwise(
    space: Space,
    gates: Sequence[Array],
    recurrence: Recurrence,
    length: int,
    plan: LevelwisePlan,
) -> Array:
    """Return the opening of the plane ``gates[0]``."""
    behind, ahead = (_Half(space, gates, s, recurrence, length) for s in (1, -1))
    result = np.zeros_like(gates[0])

    def join(forward: Level, backward: Level) -> None:
        for one, other in recurrence.pairs:
            space.join(forward[one], backward[other], result)

    if recurrence.decreases and length > math.isqrt(result.size):
        # Once both halves have stopped changing, the best split is at an end.
        settled, last_behind = behind.limit(length)
        rest, last_ahead = ahead.limit(length + 1 - settled)
        if settled + rest <= length:
            join(last_behind, ahead.first[0])
            join(behind.first[0], last_ahead)
            return np.minimum(result, gates[0], out=result)

    backward = ahead.first
    for index, forward in enumerate(behind.reversed(behind.first, 0, length, plan)):
        if index:
            backward = ahead.advance(backward, index - 1)
        join(forward, backward[-1])
    return np.minimum(result, gates[0], out=result)
