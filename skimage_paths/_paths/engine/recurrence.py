"""What makes a path admissible, as rules that every algorithm of the engine can run.

Level k of a state holds, per pixel, the value of the best path of k pixels that ends
there in that state. For plain paths there is one state and one rule (Heijmans eq. 4.4):

    level[k](x) = min(image(x), max of level[k - 1] over the predecessors of x)

The same rules, run against the steps, give the paths that start at each pixel. The
opening is the best join of two such halves whose lengths add up (eq. 4.3).

If steps have different costs, level k stands for a cost of k - 1 or more, and a step
looks as many levels back as it costs, or to the first.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array

#: Which steps lead from a source state: all, a cone's own direction, or the others.
ALL, STRAIGHT, SIDEWAYS = range(3)


class Rule(NamedTuple):
    """``state = max(also, min(gate, max of the sources one level and step back))``."""

    state: int
    #: Pairs of a state and a kind of steps.
    sources: tuple[tuple[int, int], ...]
    #: The gate is the image; on a gap it is any pixel that paths may use.
    on_gap: bool = False
    #: Whether a path may begin here.
    starts: bool = True
    #: A state of the same level, set by an earlier rule.
    also: int | None = None


class Recurrence(NamedTuple):
    """The rules of one kind of path."""

    rules: tuple[Rule, ...]
    #: The forward and backward states that join into an admissible path.
    pairs: tuple[tuple[int, int], ...]
    #: How many levels come before length 1. Paths also begin on each of them.
    lead: int = 0
    #: Whether a longer path is never better, so that the levels decrease to a limit.
    decreases: bool = True

    @property
    def states(self) -> int:
        """The number of states."""
        return max(rule.state for rule in self.rules) + 1

    @property
    def has_gaps(self) -> bool:
        """Whether a path may leave the set."""
        return any(rule.on_gap for rule in self.rules)

    @property
    def is_constrained(self) -> bool:
        """Whether the rules tell straight steps from sideways ones."""
        return any(kind != ALL for rule in self.rules for _, kind in rule.sources)

    def waits(self) -> list[int]:
        """Return the fewest levels after which each state can affect a paired one."""
        waits = [self.states] * self.states
        for state in itertools.chain(*self.pairs):
            waits[state] = 0
        # The first pass reaches the top states, and the second runs down from them.
        for rule in 2 * self.rules[::-1]:
            for state, _ in rule.sources:
                waits[state] = min(waits[state], waits[rule.state] + 1)
            if rule.also is not None:
                waits[rule.also] = min(waits[rule.also], waits[rule.state])
        return waits


PLAIN = Recurrence((Rule(0, ((0, ALL),)),), ((0, 0),))


def incomplete(max_missing: int) -> Recurrence:
    """State m: at most m pixels are missing so far."""
    rules = list(PLAIN.rules)
    for missing in range(1, max_missing + 1):
        rules.append(Rule(missing, ((missing - 1, ALL),), on_gap=True))
        rules.append(Rule(missing, ((missing, ALL),), also=missing))
    pairs = tuple((m, max_missing - m) for m in range(max_missing + 1))
    return Recurrence(tuple(rules), pairs)


def at_least(present: int) -> Recurrence:
    """State p: at least p pixels are present so far.

    These are the incomplete paths, in fewer states if most pixels may be missing.
    """
    rules = [Rule(0, ((0, ALL),), on_gap=True)]
    for count in range(1, present + 1):
        rules.append(Rule(count, ((count, ALL),), on_gap=True, starts=False))
        rules.append(Rule(count, ((count - 1, ALL),), starts=count == 1, also=count))
    # Both halves count the pixel that they share.
    pairs = tuple((p, present + 1 - p) for p in range(1, present + 1))
    return Recurrence(tuple(rules), pairs, decreases=False)


def robust(max_gap: int) -> Recurrence:
    """State g: the last pixel of the set is at most g steps back.

    A path may have to be longer than asked to begin in the set. The lead levels let it
    begin up to `max_gap` pixels early, so level k stands for k pixels or more.
    """
    rules = [Rule(0, ((max_gap, ALL),))] + [
        Rule(gap, ((gap - 1, ALL),), on_gap=True, starts=False, also=0)
        for gap in range(1, max_gap + 1)
    ]
    return Recurrence(tuple(rules), PLAIN.pairs, lead=max_gap)


def constrain(recurrence: Recurrence) -> Recurrence:
    """Forbid two sideways steps in a row.

    State s splits in two: 2s if the last step was straight, 2s + 1 for any last step.
    """
    rules = []
    for rule in recurrence.rules:
        straight = tuple((2 * state + 1, STRAIGHT) for state, _ in rule.sources)
        sideways = tuple((2 * state, SIDEWAYS) for state, _ in rule.sources)
        for half, sources in enumerate([straight, straight + sideways]):
            also = None if rule.also is None else 2 * rule.also + half
            state = 2 * rule.state + half
            if half and also is None:
                # The straight steps are in the other half, and taking that step from
                # too few paths does no harm. All steps alike are faster to take.
                sources, also = tuple((s, ALL) for s, _ in sideways), state - 1
            rules.append(rule._replace(state=state, sources=sources, also=also))
    pairs = tuple(
        (2 * forward + half, 2 * backward + 1 - half)
        for forward, backward in recurrence.pairs
        for half in (0, 1)
    )
    return recurrence._replace(rules=tuple(rules), pairs=pairs)


def gates(keys: Array, usable: Array | None, gaps: bool) -> list[Array]:
    """Return the image, and the gate of `gaps`: the top key wherever paths may go."""
    if not gaps:
        return [keys]
    top = keys.dtype.type(np.iinfo(keys.dtype).max)
    return [keys, np.broadcast_to(top, keys.shape) if usable is None else usable * top]
