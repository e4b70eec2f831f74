"""Long plain and constrained paths in a plane's cones, by following what changes.

The dense algorithms compute every level of every pixel. But a pixel of a photograph has
the same value over most of its levels. So here each cache line of pixels keeps only its
*runs*: the ranges of levels over which none of its values changes. Its runs follow from
those of the lines that its steps come from, and the opening from joining its forward
runs with its backward ones.

The image is sheared into *layers*: rows for an axis cone, antidiagonals for a diagonal
one. Each step then comes from one of the two layers before, and from the same line or
the one to its left.

The image is first replaced by a span opening that counts every path of the length. That
has the same opening, and a half to a third of the runs.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..._core.checks import Array, Shape
from ..._grid.adjacency import cone
from ..._grid.copying import copy
from ..._kernels import paths as kernels
from ..._kernels.memory import LINE, allocate, round_up
from .recurrence import PLAIN, constrain
from .spans import SpanPlan, open_spans, plan_spans
from .terms import GridPaths, Windows

#: The part of the length that the span opening forgives. Less hardly saves runs.
SLACK = 5
#: The bytes of runs below which none is computed twice, and the most runs of a pool.
POOL, MOST_RUNS = 16 << 20, 1 << 26
#: How many times the runs of a photograph a pool is made for.
HEADROOM = 1.25
#: The columns that are sheared back at once.
BAND = 64


class ChangesPlan(NamedTuple):
    """The geometry of the work."""

    #: The image, after its axes are swapped if it is `transposed`.
    shape: Shape
    transposed: bool
    itemsize: int
    diagonal: bool
    states: int
    length: int
    bound: SpanPlan

    @property
    def layers(self) -> int:
        """The number of layers."""
        return self.bound.layers

    @property
    def extent(self) -> tuple[int, int, int]:
        """Layer n has the places in ``range(n - a, n + b)`` and in ``range(c)``."""
        rows, columns = self.shape
        return (rows - 1, 1, columns) if self.diagonal else (0, columns, rows + columns)

    @property
    def pitch(self) -> int:
        """The lines from one layer to the next, of which one at least is a guard."""
        width = min(self.shape) if self.diagonal else self.shape[1]
        return -(-width * self.itemsize // LINE) + 2

    @property
    def lines(self) -> int:
        """About how many lines hold pixels."""
        return math.prod(self.shape) * self.itemsize // LINE + self.layers

    @property
    def plane(self) -> int:
        """The lines of all layers, with the guards and whole bands of columns."""
        rows, columns = self.shape
        layers = rows + round_up(columns, BAND) if self.diagonal else rows
        drift = (rows + columns + BAND) * self.itemsize // LINE
        return (layers + 2 * kernels.changes.GUARD_LAYERS) * self.pitch + drift

    @property
    def levels(self) -> int:
        """The most levels of a pixel that leave room for a whole path."""
        return min(self.length, self.layers - self.length + 1)

    @property
    def runs(self) -> float:
        """The runs that a line of a photograph has in each direction, about."""
        kinds = (1 + self.diagonal) * (2 * self.states - 1)
        return 1 + kinds * math.sqrt(self.levels) / 2

    @property
    def slot(self) -> int:
        """The room for the backward runs of one layer."""
        runs = min(math.ceil(4 * HEADROOM * self.runs), self.levels + 2)
        return self.pitch * runs + self.length + 1

    @property
    def pool(self) -> int:
        """The room for all runs. The checkpoints take up to half of it."""
        checkpoint = (1 + self.diagonal) * self.pitch
        needed = 2 * HEADROOM * self.runs * math.sqrt(self.lines * checkpoint)
        roomy = min(POOL // (self.states * LINE), self.lines * (self.levels + 2))
        return min(max(math.ceil(needed), roomy) + 4 * self.slot, MOST_RUNS)

    @property
    def buffers(self) -> list[int]:
        """The bytes of the starts, the keys and records of runs, and two per layer."""
        sizes = LINE, kernels.changes.RECORD_BYTES
        pool = [self.pool * self.states * size for size in sizes]
        return [4 * self.plane, *pool, *[np.intp().itemsize * (self.layers + 1)] * 2]

    @property
    def memory(self) -> int:
        """The bytes at the peak: the plane, and what each stage adds to it."""
        unsheared = math.prod(side + BAND for side in self.shape) * self.itemsize
        stages = sum(self.bound.buffers), sum(self.buffers), self.diagonal * unsheared
        return self.plane * LINE + max(stages)


def plan_changes(shape: Shape, paths: GridPaths, itemsize: int) -> ChangesPlan | None:
    """Lay out a tile that holds `paths`; None if the algorithm does not know them."""
    direction, length = paths.direction, paths.length
    if (
        direction not in ((1, 0), (1, 1))
        or set(paths.steps) != set(cone(direction).offsets)
        or paths.recurrence not in (PLAIN, constrain(PLAIN))
        or paths.costs is not None
        or 8 * length > MOST_RUNS
    ):
        return None
    diagonal = direction == (1, 1)
    # Shearing is quick if the first axis is the one along the rows in memory.
    transposed = diagonal and shape[0] <= 4 * shape[1]
    shape, stride = shape[::-1] if transposed else shape, -(-length // SLACK)
    bound = plan_spans(shape, direction, itemsize, Windows(length - stride, stride))
    assert bound is not None
    states = paths.recurrence.states
    return ChangesPlan(shape, transposed, itemsize, diagonal, states, length, bound)


def open_changes(keys: Array, plan: ChangesPlan, budget: float) -> Array | None:
    """Return the opening of 2-D `keys`, or None if it would take over `budget` runs."""
    (plane,) = allocate([plan.plane * LINE])
    layer, size = plan.pitch * LINE, keys.itemsize
    strides = (layer, layer + size) if plan.diagonal else (layer + size, size)
    first = plane[kernels.changes.GUARD_LAYERS * layer :].view(keys.dtype)
    image = as_strided(first, plan.shape, strides)
    open_spans(plan.bound, keys.T if plan.transposed else keys, image)
    if not _follow(plane, plan, budget):
        return None
    if plan.diagonal:
        image = _unshear(image)
    return image.T if plan.transposed else image


def _follow(plane: Array, plan: ChangesPlan, budget: float) -> bool:
    starts, keys, runs, *per_layer = allocate(plan.buffers[:1], plan.buffers[1:])
    begins, blocks = (buffer.view(np.intp) for buffer in per_layer)
    kernel = kernels.changes.Changes(plan, plane, starts, keys, runs, begins, blocks)
    return kernel.run(budget)


def _unshear(image: Array) -> Array:
    """Copy an image that lies in antidiagonals to one whose columns are contiguous.

    Each band of columns is a parallelogram, so the rectangle around it is transposed.
    """
    (rows, columns), size = image.shape, image.itemsize
    layer, height, bands = image.strides[0], rows + BAND, -(-columns // BAND)
    out = np.empty((bands * BAND, height), image.dtype)
    shape = bands, BAND, height - 1
    copy(
        as_strided(out, shape, (BAND * height * size, (height - 1) * size, size)),
        as_strided(image, shape, (BAND * (layer + size), size, layer)),
    )
    return out[:columns, :rows].T
