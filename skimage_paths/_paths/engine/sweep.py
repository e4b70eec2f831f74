"""The workhorse: any recurrence along forward steps, vectorised, in O(length)."""

from collections.abc import Hashable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..._core.checks import Array, Shape
from ..._grid.copying import copy
from ..._grid.layout import Layout, cached_layout
from ..._kernels import paths as kernels
from ..._kernels.memory import LINE, allocate, round_up
from .checkpoints import depths, fanout_for, first_within
from .recurrence import gates
from .terms import GridPaths, Source

#: Bytes per plane at which the few planes of one step stay in the L1 cache.
CHUNK = 4096
#: Bytes of table below which nothing is recomputed.
CACHE = 1 << 20
#: Bytes of a tile up to which its buffers are kept, as making them is half the work.
PATCH = 32 << 10


class SweepPlan(NamedTuple):
    """How a sweep cuts up its work. Sizes are in bytes."""

    states: int
    lead: int
    levels: int
    #: How many levels of scratch the costliest step needs.
    ring: int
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
    #: The rounds of recomputation.
    depth: int = 0

    @property
    def buffers(self) -> tuple[int, int, int]:
        """The sizes of the table, the scratch and the carries."""
        level = self.states * (self.chunk + self.margin)
        table = self.kept * self.levels * level
        carries = self.carries * self.levels * self.states * self.margin
        spare = self.margin + LINE  # the kernel reads a vector ahead
        return table + spare, self.ring * level + spare, carries + 1

    @property
    def memory(self) -> int:
        """The bytes that are allocated beside the copies of the image."""
        return sum(self.buffers)


def plan_sweep(
    layout: Layout, paths: GridPaths, itemsize: int, memory: float
) -> SweepPlan:
    """Choose the chunks, and as few rounds of recomputation as `memory` allows."""
    length, recurrence = paths.length, paths.recurrence
    levels = length + recurrence.lead
    shape = recurrence.states, recurrence.lead, levels, paths.highest_cost + 1
    row = layout.strides[0] * itemsize
    if paths.costs is None and all(step[0] == 1 for step in layout.steps):
        windows = layout.shape[0] - length + 1
        rows = min(max(CHUNK // row, 1), windows)
        sideways = max(abs(layout.distance(s) * itemsize - row) for s in layout.steps)
        chunk, margin = round_up(rows * row, LINE), round_up(sideways, LINE)
        return SweepPlan(
            *shape, chunk, margin, row, recurrence.lead, -(-windows // rows)
        )

    chains = _chains(SweepPlan(*shape, 0, 0, 0, 0, 0), layout, itemsize)
    return first_within(chains, memory)


def _chains(blank: SweepPlan, layout: Layout, itemsize: int) -> Iterator[SweepPlan]:
    """Yield plans for paths that run from chunk to chunk, the faster ones first."""
    total, row = (layout.stop - layout.start) * itemsize, layout.strides[0] * itemsize
    margin = round_up(layout.reach * itemsize, LINE)
    # A chunk of many margins has less to copy, until its planes leave the L2 cache.
    best = max(2 * CHUNK, min(16 * margin, 16 * CHUNK), 4 * margin)
    for size in (best, 4 * margin, margin):
        chunk = max(round_up(-(-total // max(total // size, 1)), LINE), margin)
        count = -(-total // chunk)
        spare_rows = -(-(count * chunk - total) // row)
        whole = blank._replace(
            chunk=chunk, margin=margin, spare_rows=spare_rows, chunks=count, carries=2
        )
        if whole._replace(kept=count).memory <= CACHE:
            yield whole._replace(kept=count)
        for depth in depths(count):
            # The table and the carries of one depth are least when about equal.
            ratio = (chunk + margin) / margin
            kept = max(round((count / ratio**depth) ** (1 / (depth + 1))), 1)
            fanout = fanout_for(-(-count // kept), depth)
            carries = 2 + depth * (fanout - 1)
            yield whole._replace(kept=kept, fanout=fanout, carries=carries, depth=depth)


class _Sweeper:
    """The buffers and the kernel for tiles of one shape."""

    def __init__(
        self, shape: Shape, dtype: np.dtype[Any], paths: GridPaths, plan: SweepPlan
    ) -> None:
        kernel, size, self.gaps = (
            kernels.sweep,
            dtype.itemsize,
            paths.recurrence.has_gaps,
        )
        layout = cached_layout(shape, paths.steps, size, plan.spare_rows)
        sizes = [layout.size * size] * (2 + self.gaps)
        *planes, table, scratch, carries = allocate(sizes, plan.buffers)
        *flat, self.result = (plane.view(dtype) for plane in planes)
        *self.images, self.opened = map(layout.view, [*flat, self.result])
        rules = _encode(paths, layout, size, plan.shift, kernel.SOURCES_PER_RULE)
        runner = kernel.Sweep(flat, self.result, rules, plan, table, scratch, carries)
        start = layout.start * size
        self.run = partial(runner.chain, start, plan.chunks)
        if plan.shift:
            windows = shape[0] - (plan.levels - plan.lead) + 1
            rows = min(plan.chunk // plan.shift, windows)
            # The last chunk steps back to stay whole; a window may be opened twice.
            first = np.arange(0, windows, rows, dtype=np.intp).clip(max=windows - rows)
            self.run = partial(runner.windows, start + (first - plan.lead) * plan.shift)

    def open(self, keys: Array, usable: Array | None) -> Array:
        """Return the opening as a view of `result`, which must be zeros."""
        for plane, image in zip(
            self.images, gates(keys, usable, self.gaps), strict=True
        ):
            copy(plane, image)
        self.run()
        if self.gaps:
            np.minimum(self.opened, self.images[0], out=self.opened)
        return self.opened


@lru_cache(16)
def _idle(*_: Hashable) -> list[_Sweeper]:
    """Return the sweepers of some kind that no thread is using."""
    return []


def sweep(
    keys: Array, usable: Array | None, paths: GridPaths, plan: SweepPlan
) -> Array:
    """Return the opening of `keys` by paths whose steps all point forward."""
    kind = keys.shape, keys.dtype, paths, plan
    if keys.nbytes > PATCH or plan.memory > CACHE // 2:
        return _Sweeper(*kind).open(keys, usable)
    idle = _idle(kernels.sweep, *kind)
    try:
        sweeper = idle.pop()
    except IndexError:
        sweeper = _Sweeper(*kind)
    opened = sweeper.open(keys, usable).copy()
    sweeper.result.fill(0)
    idle.append(sweeper)
    return opened


class RuleRow(NamedTuple):
    """The columns with which a row of the kernel's table begins. -1 means none."""

    state: int
    on_gap: bool
    starts: bool
    also: int
    #: The forward state that this backward one joins, and whether this row does so.
    partner: int
    joins: bool
    #: The steps in each run, and how many runs follow in the row.
    span: int
    runs: int


@lru_cache(256)
def _encode(
    paths: GridPaths, layout: Layout, itemsize: int, shift: int, most: int
) -> Array:
    """Write the rules as the kernel's table, with at most `most` sources to a row."""
    recurrence, heads, tails = paths.recurrence, [], []
    partners = {backward: forward for forward, backward in recurrence.pairs}
    for rule in recurrence.rules:
        span, runs = runs_of(paths.sources(rule))
        also = -1 if rule.also is None else rule.also
        head = RuleRow(
            rule.state, rule.on_gap, rule.starts, also, partners.get(rule.state, -1),
            False, span, 0,
        )  # fmt: skip
        for first in range(0, len(runs), most):
            some, tail = runs[first : first + most], []
            for run in some:
                near, far = (layout.distance(run[i].step) * itemsize for i in (0, -1))
                tail += [run[0].state, run[0].cost, near - shift, shift - far]
            heads.append(head._replace(runs=len(some)))
            tails.append(tail + [0, 0, 0, 0] * (most - len(some)))
            head = head._replace(also=rule.state)
    # The last row to write a state also joins it with its forward partner. Without
    # gaps, the last of all holds every join.
    last = {head.state: row for row, head in enumerate(heads)}
    for row in last.values() if recurrence.has_gaps else [len(heads) - 1]:
        heads[row] = heads[row]._replace(joins=heads[row].partner >= 0)
    return np.hstack([heads, tails]).astype(np.intp)


def runs_of(sources: list[Source]) -> tuple[int, list[list[Source]]]:
    """Group sources into runs along the last axis, if the kernel has their span."""
    runs: list[list[Source]] = []
    for state, step, cost in sorted(sources):
        if not runs or runs[-1][-1] != (state, (*step[:-1], step[-1] - 1), cost):
            runs.append([])
        runs[-1].append(Source(state, step, cost))
    runs.sort(key=len, reverse=True)
    if (lengths := [len(run) for run in runs]) in ([3], [3, 3, 3], [2, 2, 2, 1]):
        return lengths[0], runs
    return 1, [[source] for source in sources]
