"""Pick the cheapest algorithm for one tile. All of them give the same result."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..._core.checks import Array
from ..._grid.adjacency import Offset, Steps
from ..._grid.layout import cached_layout
from ..._kernels.memory import LINE
from . import doubling, propagation, sweep, systolic
from .recurrence import PLAIN, Recurrence

# Costs in nanoseconds on one core, for a cone of three steps. Only their ratios matter.
WINDOW_PER_LINE = 9  # per cache line, level and state, as are the next two
CHAIN_PER_LINE = 25
SYSTOLIC_PER_LINE = 9
SYSTOLIC_PER_CELL = 4
#: On photographs, and half that for windows; noise and ramps can take far longer.
ORDERED_PER_PIXEL = 300
ORDERED_PER_UPDATE = 15
#: The bytes per pixel that ordered propagation takes.
ORDERED_BYTES = 24
#: The pixels beyond which it waits for main memory, so that it is the last resort.
ORDERED_PIXELS = 1 << 22


class Option(NamedTuple):
    """An algorithm whose time and memory are known beforehand."""

    cost: int
    memory: int
    run: Callable[[], Array]


def open_tile(
    keys: Array,
    usable: Array | None,
    steps: Steps,
    direction: Offset | None,
    recurrence: Recurrence,
    length: int,
    binary: bool,
) -> Array:
    """Open by steps that all point forward and fit in the tile."""
    layout = cached_layout(keys.shape, steps, keys.itemsize)
    if recurrence == PLAIN and len(steps) == 1:
        return doubling.open_straight(keys, layout, length)
    countable = recurrence == PLAIN and layout.size <= propagation.MOST_PIXELS
    if countable and binary:
        return propagation.open_binary(keys, layout, length)

    plan = sweep.plan_sweep(layout, recurrence, length, keys.itemsize)
    lines = plan.chunks * plan.chunk * length * plan.states // LINE
    per_line = CHAIN_PER_LINE
    if plan.shift:
        # A window goes through its table, and as much of the image and the result.
        per_line = WINDOW_PER_LINE * (2 if 3 * plan.memory > 2 * sweep.CACHE else 1)
    run = partial(sweep.sweep, keys, usable, steps, direction, recurrence, plan)
    options = [Option(per_line * lines, plan.memory, run)]
    if systolic.takes(steps, recurrence):
        blocks = systolic.plan_systolic(keys.shape, plan.states, length, keys.itemsize)
        per_cell = SYSTOLIC_PER_CELL + SYSTOLIC_PER_LINE * blocks.cell // LINE
        # Each further round of recomputation adds a pass to the usual three.
        cells = blocks.rows * blocks.columns * (2 + blocks.depth) // 3
        run = partial(systolic.systolic, keys, usable, length, blocks)
        options.append(Option(per_cell * cells, blocks.memory, run))
    room = max(2 * sweep.MEMORY, ORDERED_BYTES * keys.size)
    best = min(options, key=lambda option: (max(option.memory, room), option.cost))
    cost = best.cost if best.memory <= room else math.inf

    ordered = ORDERED_PER_PIXEL * keys.size // (2 if plan.shift else 1)
    if keys.size > ORDERED_PIXELS:
        ordered *= 3
    if countable and keys.itemsize <= 4 and cost > ordered:
        # Giving up at twice the cost of the alternative bounds the loss.
        budget = int(min(2 * cost / ORDERED_PER_UPDATE, 2**62))
        result = propagation.open_ordered(keys, layout, length, budget)
        if result is not None:
            return result
    return best.run()
