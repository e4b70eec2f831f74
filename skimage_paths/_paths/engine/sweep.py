"""The workhorse: any recurrence along forward steps, vectorised, in O(length)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ... import _kernels
from ..._core.checks import Array
from ..._grid.adjacency import Offset, Steps
from ..._grid.copying import copy
from ..._grid.layout import Layout, cached_layout
from ..._kernels.memory import LINE, allocate, round_up
from .recurrence import Recurrence, gates, steps_of_kind

#: Bytes per plane at which the few planes of one step stay in the L1 cache.
CHUNK = 4096
#: Bytes of table below which nothing is recomputed.
CACHE = 1 << 20
#: Bytes that the table and the carries of one sweep should stay within.
MEMORY = 48 << 20


class Plan(NamedTuple):
    """How a sweep cuts up its work. Sizes are in bytes."""

    states: int
    lead: int
    levels: int
    chunk: int
    margin: int
    #: A row, if every step advances exactly one; otherwise 0.
    shift: int
    #: How far chunks may reach beyond the image.
    spare_rows: int
    #: How many chunks there are, and of how many the table keeps every level.
    chunks: int
    kept: int = 1
    #: Into how many parts a longer run of chunks splits, and the carries that takes.
    fanout: int = 1
    carries: int = 0

    @property
    def buffers(self) -> tuple[int, int, int]:
        """The sizes of the table, the two levels of scratch and the carries."""
        level = self.states * (self.chunk + self.margin)
        table = self.kept * self.levels * level
        carries = self.carries * self.levels * self.states * self.margin
        return table + self.margin, 2 * level + self.margin, carries + 1

    @property
    def memory(self) -> int:
        """The bytes that are allocated beside the copies of the image."""
        return sum(self.buffers)


def plan_sweep(
    layout: Layout, recurrence: Recurrence, length: int, itemsize: int
) -> Plan:
    """Choose the chunks, and as few rounds of recomputation as memory allows."""
    shape = recurrence.states, recurrence.lead, length + recurrence.lead
    row = layout.strides[0] * itemsize
    if all(step[0] == 1 for step in layout.steps):
        windows = layout.shape[0] - length + 1
        rows = min(max(CHUNK // row, 1), windows)
        sideways = max(abs(layout.distance(s) * itemsize - row) for s in layout.steps)
        chunk, margin = round_up(rows * row, LINE), round_up(sideways, LINE)
        return Plan(*shape, chunk, margin, row, recurrence.lead, -(-windows // rows))

    total = (layout.stop - layout.start) * itemsize
    margin = round_up(layout.reach * itemsize, LINE)
    # A chunk of many margins has less to copy, until its planes leave the L2 cache.
    best = max(2 * CHUNK, min(16 * margin, 16 * CHUNK), 4 * margin)
    plans = []
    for size in (best, 4 * margin, margin):
        chunk = max(round_up(-(-total // max(total // size, 1)), LINE), margin)
        count = -(-total // chunk)
        spare_rows = -(-(count * chunk - total) // row)
        whole = Plan(*shape, chunk, margin, 0, spare_rows, count, kept=count, carries=2)
        if whole.memory <= CACHE:
            return whole
        for plan in _recomputing(whole):
            if plan.memory <= MEMORY:
                return plan
            plans.append(plan)
    return min(plans, key=lambda plan: plan.memory)


def _recomputing(whole: Plan) -> Iterator[Plan]:
    """Yield plans with one, two, three... rounds of recomputation."""
    count, ratio = whole.chunks, (whole.chunk + whole.margin) / whole.margin
    for depth in range(1, count.bit_length() + 1):
        # The table and the carries of one depth are least when about equal.
        kept = max(round((count / ratio**depth) ** (1 / (depth + 1))), 1)
        fanout = max(math.ceil((count / kept) ** (1 / depth)), 2)
        while kept * fanout**depth < count:
            fanout += 1
        yield whole._replace(kept=kept, fanout=fanout, carries=2 + depth * (fanout - 1))


def sweep(
    keys: Array,
    usable: Array | None,
    steps: Steps,
    direction: Offset | None,
    recurrence: Recurrence,
    plan: Plan,
) -> Array:
    """Return the opening of `keys` by `steps`, which all point forward."""
    kernel = _kernels.load("sweep")
    layout = cached_layout(keys.shape, steps, keys.itemsize, plan.spare_rows)
    images = gates(keys, usable, recurrence.has_gaps)
    sizes = [layout.size * keys.itemsize] * (len(images) + 1)
    *planes, table, scratch, carries = allocate(sizes, plan.buffers)
    *flat, result = (plane.view(keys.dtype) for plane in planes)
    for plane, image in zip(flat, images, strict=True):
        copy(layout.view(plane), image)
    most = kernel.SOURCES_PER_RULE
    rules = _encode(recurrence, layout, direction, keys.itemsize, most)
    runner = kernel.Sweep(
        flat[0], flat[-1], result, rules, plan, table, scratch, carries
    )
    start = layout.start * keys.itemsize
    if plan.shift:
        windows = keys.shape[0] - (plan.levels - plan.lead) + 1
        rows = min(plan.chunk // plan.shift, windows)
        # The last chunk steps back to stay whole; a window opened twice does no harm.
        first = np.minimum(np.arange(0, windows, rows, dtype=np.intp), windows - rows)
        runner.windows(start + (first - plan.lead) * plan.shift)
    else:
        runner.chain(start, plan.chunks)
    if recurrence.has_gaps:
        np.minimum(result, flat[0], out=result)
    return layout.view(result)


def _encode(
    recurrence: Recurrence,
    layout: Layout,
    direction: Offset | None,
    itemsize: int,
    most: int,
) -> Array:
    """Write the rules as the kernel's table, with at most `most` sources to a row."""
    rows = []
    for rule in recurrence.rules:
        sources = [
            (state, layout.distance(step) * itemsize)
            for state, kind in rule.sources
            for step in steps_of_kind(layout.steps, direction, kind)
        ]
        also = -1 if rule.also is None else rule.also
        for first in range(0, len(sources), most):
            some = sources[first : first + most]
            row = [rule.state, rule.on_gap, rule.starts, also, -1, len(some)]
            rows.append(row + [n for pair in some for n in pair])
            rows[-1] += [0, 0] * (most - len(some))
            also = rule.state
    # The last row to write a state also joins it with its forward partner.
    last_rows = {row[0]: row for row in rows}
    for forward, backward in recurrence.pairs:
        last_rows[backward][4] = forward
    return np.array(rows, np.intp)
