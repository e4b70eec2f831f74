"""Pick the cheapest algorithm for one tile. All of them give the same result."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from ..._core.checks import Array, Shape
from ..._grid.layout import Layout, cached_layout
from ..._kernels.memory import LINE
from . import changes, doubling, levelwise, propagation, sweep, systolic
from .recurrence import PLAIN, gates
from .spaces import GridSpace, Space
from .terms import GridPaths, Paths
from .work import Option

# Costs in nanoseconds on one core, for a cone of three steps. Only their ratios matter.
# `benchmarks/calibrate.py` fits them.
WINDOW_PER_LINE = 7  # per cache line, level and state, as are the next two
CHAIN_PER_LINE = 17
SYSTOLIC_PER_LINE = 8
SYSTOLIC_PER_CELL = 5
LEVELWISE_PER_LINE = 16  # per cache line of each plane that it computes
LEVELWISE_PER_PLANE = 24_000
CHANGES_PER_LINE = 260
CHANGES_PER_RUN = 9  # three times that with two states
CHANGES_PER_SHEARED_PIXEL = 14  # and state
CHANGES_PER_TILE = 150_000
#: On photographs; noise and ramps can take far longer.
ORDERED_PER_PIXEL = 300
ORDERED_PER_UPDATE = 15
#: The bytes per pixel that ordered propagation takes.
ORDERED_BYTES = 24
#: The pixels up to which it stays in the caches, and costs half as much.
CACHED_PIXELS = 1 << 19
#: The pixels beyond which it waits for main memory, so that it is the last resort.
ORDERED_PIXELS = 1 << 22
#: How many times the planned memory a faster algorithm may take.
ROOM = 2.5


def choose(
    shape: Shape, itemsize: int, paths: GridPaths, binary: bool, memory: float
) -> Option:
    """Plan the opening by forward steps, with tables of about `memory` bytes."""
    layout = cached_layout(shape, paths.steps, itemsize)
    pixels, plain = layout.size, paths.recurrence == PLAIN
    if plain and len(paths.steps) == 1:
        return Option(
            pixels,
            2 * pixels * itemsize,
            lambda keys, _: doubling.open_straight(keys, layout, paths.length),
        )
    lengths = propagation.length_dtype(paths)
    countable = plain and lengths is not None and pixels <= propagation.MOST_PIXELS
    if countable and binary and lengths is not None:
        return Option(
            pixels * (1 + (layout.distances[0] == 1)),
            pixels * (1 + lengths.itemsize),
            lambda keys, _: propagation.open_binary(keys, layout, paths),
        )

    room = room_for(pixels * itemsize, memory)
    options = list(dense_options(layout, itemsize, paths, memory))
    best = min(options, key=lambda option: (max(option.memory, room), option.cost))
    if not countable or itemsize > 4:
        return best
    needed = ORDERED_BYTES * pixels
    if best.memory > max(room, needed):
        return ordered_option(layout, paths, best.never())  # too large to fall back on
    ordered = ordered_option(layout, paths, best)
    return best if best.cost <= ordered.cost or needed > 4 * room else ordered


def room_for(nbytes: int, memory: float) -> float:
    """Return the bytes that the opening of a tile of `nbytes` may take to be faster."""
    return ROOM * memory + 3 * nbytes


def choose_levelwise(
    make: Callable[[], Space], itemsize: int, paths: Paths | GridPaths, memory: float
) -> Option:
    """Plan an opening in any space. Each run makes its own, which goes when it ends."""
    recurrence, length, space = paths.recurrence, paths.length, make()
    plane = space.size * itemsize
    plan = levelwise.plan_levelwise(
        recurrence, length, space.highest_cost, plane, memory
    )

    def run(keys: Array, usable: Array | None) -> Array:
        space = make()
        planes = list(map(space.embed, gates(keys, usable, recurrence.has_gaps)))
        opened = levelwise.open_levelwise(space, planes, recurrence, length, plan)
        return space.extract(opened)

    per_plane = LEVELWISE_PER_PLANE + LEVELWISE_PER_LINE * plane // LINE
    return Option(plan.planes * per_plane, plan.memory, run)


def dense_options(
    layout: Layout, itemsize: int, paths: GridPaths, memory: float
) -> Iterator[Option]:
    """Yield the algorithms that compute every level."""
    shape, recurrence = layout.shape, paths.recurrence
    copies = (2 + recurrence.has_gaps) * layout.size * itemsize
    if not recurrence.is_constrained or paths.direction in paths.steps:
        plan = sweep.plan_sweep(layout, paths, itemsize, memory)
        lines = plan.chunks * plan.chunk * plan.levels * plan.states // LINE
        per_line = CHAIN_PER_LINE * (2 + max(plan.depth, 1)) // 3
        if plan.shift:
            # A window goes through its table, and as much of the image and the result.
            per_line = WINDOW_PER_LINE * (2 if 3 * plan.memory > 2 * sweep.CACHE else 1)
        run = partial(sweep.sweep, paths=paths, plan=plan)
        yield Option(
            per_line * lines,
            copies + plan.memory,
            run,
        )
    if systolic.cell_kind(paths) is not None:
        blocks = systolic.plan_systolic(shape, paths, itemsize, memory)
        per_cell = SYSTOLIC_PER_CELL + SYSTOLIC_PER_LINE * blocks.cell // LINE
        # Each further round of recomputation adds a pass to the usual three.
        cells = blocks.rows * blocks.columns * (2 + blocks.depth) // 3
        run = partial(systolic.systolic, length=paths.length, plan=blocks)
        yield Option(per_cell * cells, copies + blocks.memory, run)
    space = partial(GridSpace, shape, itemsize, paths)
    yield choose_levelwise(space, itemsize, paths, memory)


def ordered_option(layout: Layout, paths: GridPaths, fallback: Option) -> Option:
    """Plan ordered propagation, whose time depends on the image as well."""
    pixels = layout.size
    cost = ORDERED_PER_PIXEL * pixels * (3 if pixels > ORDERED_PIXELS else 1)
    if pixels <= CACHED_PIXELS:
        cost //= 2
    # Giving up at twice the cost of the alternative bounds the loss.
    budget = int(min(2 * fallback.cost / ORDERED_PER_UPDATE, 2**62))
    run = partial(propagation.open_ordered, layout=layout, paths=paths, budget=budget)
    return fallback.after(run, cost, ORDERED_BYTES * pixels)


def changes_option(plan: changes.ChangesPlan, fallback: Option) -> Option:
    """Plan to follow the changes, and to hand over if the rest would cost less so."""
    per_run = CHANGES_PER_RUN * (2 * plan.states - 1)
    lines = plan.lines + plan.layers  # to begin a layer costs about as much as a line
    cost = CHANGES_PER_TILE + round(
        lines * (CHANGES_PER_LINE + 2 * plan.runs * per_run)
    )
    if plan.diagonal:
        cost += CHANGES_PER_SHEARED_PIXEL * plan.states * math.prod(plan.shape)
    budget = fallback.cost / per_run
    run = partial(changes.open_changes, plan=plan, budget=budget)
    return fallback.after(run, cost, plan.memory)
