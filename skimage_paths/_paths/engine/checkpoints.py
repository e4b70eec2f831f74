"""Plan how to meet forward levels in reverse order without keeping them all.

A run of blocks is split into `fanout` parts, the state that enters each is noted, and
each part is recomputed from there, last part first, and split again. Each such round
costs one more forward pass. `reversal.pxi` does this for the kernels.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar


class Sized(Protocol):
    @property
    def memory(self) -> int: ...


Plan = TypeVar("Plan", bound=Sized)


def depths(blocks: int) -> Iterator[int]:
    """Yield the useful numbers of rounds for a run of `blocks`."""
    return iter(range(1, max(blocks - 1, 1).bit_length() + 1))


def fanout_for(blocks: int, depth: int) -> int:
    """Return into how many parts to split, to reach one block in `depth` rounds."""
    fanout = max(math.floor(blocks ** (1 / depth)), 2)
    while fanout**depth < blocks:
        fanout += 1
    return fanout


def first_within(plans: Iterable[Plan], memory: float) -> Plan:
    """Return the first of `plans` that fits in `memory`, or else the smallest."""
    seen = []
    for plan in plans:
        if plan.memory <= memory:
            return plan
        seen.append(plan)
    return min(seen, key=lambda plan: plan.memory)
