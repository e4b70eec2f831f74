"""Plain, constrained and incomplete paths in a plane's diagonal cone, block by block.

The sweep has to carry a whole row of every level from chunk to chunk, which for long
paths or wide keys outgrows the cache. Here a *cell* holds all levels, in the lanes of
a few vectors, so the blocks can be square and only their borders go through memory.

With K *lines* to a cell, lane j of line k holds level ``j * K + k``. So each line feeds
the next within its lanes, and only the last *wraps* to the first, one lane on. Lane j
also lags j pixels behind along the image's row. That makes the gate of a cell one load
from the image and its result one store, with no shuffle. The next row of cells lies one
pixel further along, and so a row of cells runs down a column of the image.
"""

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array, Shape
from ..._grid.copying import copy
from ..._kernels import paths as kernels
from ..._kernels.memory import LINE, allocate, round_up
from .checkpoints import depths, fanout_for, first_within
from .recurrence import PLAIN, constrain, gates, incomplete
from .terms import GridPaths

STEPS = ((0, 1), (1, 0), (1, 1))
#: Bytes of cells in a block that stay in the L2 cache.
BLOCK = 480 << 10
#: The kinds of cell, in the kernel's order.
PLAIN_CELL, INCOMPLETE_CELL, CONSTRAINED_CELL = range(3)


class SystolicPlan(NamedTuple):
    """The geometry of the work. Sizes are in bytes."""

    kind: int
    #: Whether the image's axes are swapped, and the keys to a row after that.
    transposed: bool
    stride: int
    #: The plane of cells.
    rows: int
    columns: int
    #: The size of a vector. A cell has one for each line and state.
    vector: int
    lines: int
    states: int
    #: The side of the smallest blocks. A longer side splits in `fanout`, `depth` times.
    side: int
    fanout: int
    depth: int

    @property
    def cell(self) -> int:
        """The size of a cell."""
        return self.lines * self.states * self.vector

    @property
    def tops(self) -> int:
        """The size of a row of cells, in whole blocks."""
        return round_up(self.columns, self.side) * self.cell

    @property
    def neighbours(self) -> int:
        """The size of what one line hands to the next, along a row of cells."""
        return self.columns * self.states * self.vector

    @property
    def front(self) -> int:
        """The size of all that one direction remembers."""
        return self.tops + self.neighbours + self.rows * self.cell

    @property
    def table(self) -> int:
        """The size of the forward cells of one block."""
        return self.side * min(self.side, self.rows) * self.cell

    @property
    def stack(self) -> int:
        """The size of the checkpoints at the deepest point of the recursion."""
        total, block = 0, self
        for depth in reversed(range(self.depth)):
            size = self.side * self.fanout**depth
            count = -(-block.rows // size) * -(-block.columns // size)
            block = self._replace(
                rows=min(self.rows, size), columns=min(self.columns, size)
            )
            total += (count - 1) * block.front
        return total + 1

    @property
    def memory(self) -> int:
        """The bytes that are allocated beside the copies of the image."""
        return 2 * self.front + self.table + self.stack


class InnerLoop(NamedTuple):
    """One call of the inner loop: consecutive lines, or states of one line."""

    vectors: int
    #: Where the first of them lies among a cell's vectors, and among the states.
    offset: int
    state: int
    #: Whether the run begins with the first state and line of its direction.
    first_state: bool
    first_line: bool


def cell_kind(paths: GridPaths) -> int | None:
    """Return the kind of cell for forward paths; None if the algorithm has none."""
    recurrence = paths.recurrence
    if tuple(sorted(paths.steps)) != STEPS or paths.costs is not None:
        return None
    if recurrence == PLAIN:
        return PLAIN_CELL
    if recurrence == constrain(PLAIN):
        return CONSTRAINED_CELL if paths.direction == (1, 1) else None
    return INCOMPLETE_CELL if recurrence == incomplete(recurrence.states - 1) else None


def plan_systolic(
    shape: Shape, paths: GridPaths, itemsize: int, memory: float
) -> SystolicPlan:
    """Choose blocks that fit the cache, and few rounds of recomputation."""
    kind, length, states = cell_kind(paths), paths.length, paths.recurrence.states
    assert kind is not None
    vector = kernels.systolic.VECTOR_BYTES
    lanes = vector // itemsize
    # The lag of the lanes is wasted once per row of the image, so rows should be long.
    transposed = shape[1] < min(shape[0], 8 * lanes)
    columns, width = shape[::-1] if transposed else shape
    rows, lines = width + lanes - 1, -(-length // lanes)
    # An odd number of cache lines to a row spreads a column over the cache's sets.
    stride = (-(-rows * itemsize // LINE) | 1) * LINE // itemsize
    side = max(math.isqrt(BLOCK // (lines * states * vector)), 4)
    blocks = -(-max(rows, columns) // side)
    geometry = kind, transposed, stride, rows, columns, vector, lines, states, side
    plans = (SystolicPlan(*geometry, fanout_for(blocks, d), d) for d in depths(blocks))
    return first_within(plans, memory)


def systolic(
    keys: Array, usable: Array | None, length: int, plan: SystolicPlan
) -> Array:
    """Return the opening of 2-D `keys` by `STEPS`."""
    kernel, lanes = kernels.systolic, plan.vector // keys.itemsize
    images = gates(keys, usable, plan.kind == INCOMPLETE_CELL)
    size = (lanes - 1 + plan.columns * plan.stride) * keys.itemsize
    *planes, forward, backward, table, stack = allocate(
        [size] * (len(images) + 1) + [plan.front] * 2, [plan.table, plan.stack]
    )
    *flat, result = (plane.view(keys.dtype) for plane in planes)

    def view(plane: Array) -> Array:
        rows = plane[lanes - 1 :].reshape(-1, plan.stride)
        return (rows.T if plan.transposed else rows)[tuple(map(slice, keys.shape))]

    for plane, image in zip(flat, images, strict=True):
        copy(view(plane), image)
    program = _program(length, plan, keys.itemsize, kernel.VECTORS_PER_RUN)
    kernel.Systolic(
        flat[0], flat[-1], result, plan, *program, (forward, backward), table, stack
    ).run()
    if plan.kind == INCOMPLETE_CELL:
        np.minimum(result, flat[0], out=result)
    return view(result)


@lru_cache(16)
def _program(
    length: int, plan: SystolicPlan, itemsize: int, most: int
) -> tuple[Array, Array]:
    """Return the runs of a row of cells, and the lanes of each where paths begin.

    Both have the forward pass first. Backward, paths begin at `length` or beyond: the
    spare levels only ever describe longer paths.
    """
    lines, states, lanes = plan.lines, plan.states, plan.vector // itemsize
    if plan.kind == INCOMPLETE_CELL:
        groups = _split(0, lines, 1)
    else:
        # Paths begin only on the first line of a run, so one must end at `length`.
        last = (length - 1) % lines + 1
        groups = _split(0, last, most // states) + _split(last, lines, most // states)
    # The first lane in memory lags most.
    levels = np.arange(lanes)[::-1] * lines
    runs, begins = [], []
    for sign in (1, -1):
        for index, group in enumerate(groups[::sign]):
            level = levels + group[::sign][0]
            # A state reads the neighbours of the one before, which must not be new yet.
            for some in _split(0, states, most)[::-sign]:
                vectors, offset = len(group) * len(some), group[0] * states + some[0]
                first = some[::sign][0] == range(states)[::sign][0]
                runs.append(InnerLoop(vectors, offset, some[0], first, index == 0))
                begins.append(level == 0 if sign > 0 else level >= length - 1)
    masks = np.repeat(np.array(begins) * np.uint8(255), itemsize, axis=1)
    return np.array(runs, np.intp).reshape(2, -1, len(InnerLoop._fields)), masks


def _split(start: int, stop: int, most: int) -> list[range]:
    """Cut a range into the fewest even parts of at most `most`."""
    count = -(-(stop - start) // most)
    cuts = [start + (stop - start) * i // max(count, 1) for i in range(count + 1)]
    return list(itertools.starmap(range, itertools.pairwise(cuts)))
