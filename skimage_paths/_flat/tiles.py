"""Run many folds on one tile of an image after another, so that they stay in cache."""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._core.checks import Array, Shape
from .._core.limits import fit_workers
from .._core.threads import run_jobs
from .._grid.lattice import long_axes
from .._grid.tiles import tile_sides
from .._kernels import flat as kernels
from .._kernels.memory import LINE, allocate, round_up
from .chords import Chords, Stages, cover
from .footprints import BoxFootprint

#: Bytes of a tile with its halo; a few such buffers should fit in the L2 cache.
TILE = 128 << 10
#: Bytes that a thread must read to repay its start.
THREAD = 8 << 20

#: The values that a program starts from: the keys, and the highest key wherever the
#: image has a pixel.
IMAGE, INSIDE = 0, 1


class Program:
    """Folds of shifted values, on tiles that see `halo` pixels beyond each side.

    Each tile is laid out in one line, where an offset is a distance by `strides`. An
    image that the halo leaves whole is still cut into `pieces`, or one for each worker.
    """

    def __init__(
        self,
        shape: Shape,
        itemsize: int,
        halo: Sequence[int],
        workers: int,
        pieces: int | None = None,
    ) -> None:
        self.shape, self.halo, self.workers = shape, halo, workers
        self.lanes = LINE // itemsize
        self.row = long_axes(shape)[-1]
        self.core = self._cut(TILE // itemsize, pieces or workers)
        self.strides = _strides(self._padded(self.core))
        self.span = self._distance([side - 1 for side in self.core]) + 1
        self.origin = round_up(self._distance(halo), self.lanes) + self.lanes
        self.size = round_up(self.span, self.lanes) + 2 * self.origin
        self.steps: list[tuple[bool, list[tuple[int, int]]]] = []
        #: Whether a step reads `INSIDE`, and the values that `sums` adds up.
        self.marked = False
        self.summed: list[int] = []

    @property
    def wasteful(self) -> bool:
        """Whether most of a large tile is halo, so that it pays to fold in passes."""
        return self.size > max(3 * math.prod(self.core), 2 * TILE * self.lanes // LINE)

    def fold(
        self, source: int, stages: Stages, highest: bool, also: int | None = None
    ) -> int:
        """Add an erosion of a value, or with `highest` the adjoint dilation.

        The value `also` is one more term. Return the number of the new value.
        """
        last, sign = INSIDE + len(self.steps), -1 if highest else 1
        for stage in stages:
            terms = [(last + s if s else source, sign * d) for s, d in stage]
            self.steps.append((highest, terms))
        if also is not None:
            terms.append((also, 0))
            self.marked |= also == INSIDE
        return INSIDE + len(self.steps)

    def fold_box(self, source: int, box: BoxFootprint, highest: bool) -> int:
        """Like `fold`, by a box: along each axis in turn."""
        for stride, low, high in zip(self.strides, box.low, box.high, strict=True):
            if low < high:
                line = Chords(stride, [low * stride], [high - low + 1])
                source = self.fold(source, cover(line), highest)
        return source

    def run(self, keys: Array, out: Array, top_outside: bool, lower: str) -> Array:
        """Put the last value in `out`. Both arrays are C-contiguous and apart.

        Outside the image `IMAGE` is the highest key or 0. `lower` names the arguments
        to blame for a lack of memory. No fold may be added after the first run.
        """
        self._execute(keys, out, top_outside, lower)
        return out

    def sums(self, keys: Array, reverse: bool, lower: str) -> Array:
        """Return for each tile the sum of each value in `summed`, as float64.

        Outside the image `IMAGE` is the highest key. Keys of 32 bits stand for float32,
        perhaps in `reverse` order; narrower ones are summed as they are, exactly.
        """
        totals = self._execute(keys, np.empty(0, keys.dtype), True, lower, reverse)
        return np.concatenate(totals)[:, np.subtract(self.summed, INSIDE + 1)]

    def _execute(
        self,
        keys: Array,
        out: Array,
        top_outside: bool,
        lower: str,
        reverse: bool = False,
    ) -> list[Array]:
        (geometry, corners), (steps, terms, count) = self._tiles, self._linked
        each = count * self.size * keys.itemsize
        useful = min(self.workers, len(corners), keys.nbytes * len(terms) // THREAD + 1)
        threads = fit_workers(useful, each, 0, lower)

        def work(part: int) -> Any:
            cuts = (len(corners) * (part + end) // threads for end in (0, 1))
            return kernels.folds.run(
                keys.reshape(-1), out.reshape(-1), geometry, corners[slice(*cuts)],
                allocate([], [each])[0].view(keys.dtype), self.size, self.origin,
                steps, terms, top_outside, self.marked, reverse,
            )  # fmt: skip

        return run_jobs(work, range(threads), threads)

    @cached_property
    def _tiles(self) -> tuple[Array, Array]:
        """The kernel's geometry and corners, without the axes of side 1."""
        axes = long_axes(self.shape)
        rows = self.shape, _strides(self.shape), self.core, self.halo, self.strides
        geometry = np.array([[row[axis] for axis in axes] for row in rows], np.intp)
        starts = [range(0, self.shape[axis], self.core[axis]) for axis in axes]
        return geometry, np.array(list(itertools.product(*starts)), np.intp)

    @cached_property
    def _linked(self) -> tuple[Array, Array, int]:
        """The kernel's steps and terms, and how many buffers they use.

        Going backwards, each step gets a free buffer and the range that is read of it.
        """
        last, summed = INSIDE + len(self.steps), set(self.summed)
        fresh = itertools.count(self.origin + (1 + self.marked) * self.size, self.size)
        # Where the tile's corner is in each value's buffer, and what is read of it.
        places = {IMAGE: self.origin, INSIDE: self.origin + self.size}
        spans: dict[int, tuple[int, int]] = {}
        free: list[int] = []

        def read(value: int, low: int, high: int) -> int:
            if value not in places:
                places[value] = free.pop() if free else next(fresh)
            before = spans.get(value, (low, high))
            spans[value] = min(before[0], low), max(before[1], high)
            return places[value]

        rows = []
        shifts: list[int] = []
        for value in range(last, INSIDE, -1):
            if value == last or value in summed:
                read(value, 0, self.span)
            (highest, terms), (low, high) = self.steps[value - INSIDE - 1], spans[value]
            target = places[value], low - low % self.lanes, high
            rows.append((*target, len(shifts), len(terms), highest, value in summed))
            shifts += [read(source, low + d, high + d) + d for source, d in terms]
            free.append(places[value])
        count = next(fresh) // self.size
        return np.array(rows[::-1], np.intp), np.array(shifts, np.intp), count

    def _cut(self, pixels: int, pieces: int) -> list[int]:
        """Return a tile of about so many `pixels`, as far as the halo allows."""
        shape, first = self.shape, long_axes(self.shape)[0]
        # Along the first axis, later steps skip the halo; along the others they cannot.
        margins = [(3 if a == first else 6) * r for a, r in enumerate(self.halo)]
        margins[self.row] += 4 * self.lanes  # short rows are slow to copy
        core, _ = tile_sides(
            shape, margins, lambda tile: math.prod(self._padded(tile)) > pixels, 1.5
        )
        if tuple(core) == shape and math.prod(shape) > pixels:
            core[first] = -(-shape[first] // pieces)
        return core

    def _padded(self, tile: list[int]) -> list[int]:
        # Along a whole side, one band is the end of a row and the start of the next.
        sides = zip(tile, self.halo, self.shape, strict=True)
        padded = [core + reach * (1 + (core < side)) for core, reach, side in sides]
        if padded[self.row] >= 4 * self.lanes:  # aligned rows load faster
            padded[self.row] = round_up(padded[self.row], self.lanes // 2)
        return padded

    def _distance(self, offset: Sequence[int]) -> int:
        return sum(d * stride for d, stride in zip(offset, self.strides, strict=True))


def _strides(shape: Sequence[int]) -> list[int]:
    return [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
