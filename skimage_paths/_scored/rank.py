"""Choose and drive the kernel of the scale-invariant rank (Gronde, section 4)."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from .. import _kernels
from .._core.checks import Array
from .._core.threads import run_jobs
from .._grid.adjacency import cone
from .._grid.copying import copy
from .._grid.dag import Dag, to_dag
from .._kernels.memory import LINE, aligned_zeros
from .scores import Criterion, Scores
from .semigroup import best_objects

#: Lines are dealt to the threads in blocks of about this many samples.
BLOCK = 2**18
#: Up to this many passes, scoring every level is faster than searching among them.
MAX_PASSES = 32


@dataclass(frozen=True)
class Rank:
    """One channel as levels from 0 to `highest`, and what is asked of it.

    With `opening`, the result is cut by the levels. Outside `mask` it is arbitrary.
    """

    levels: Array
    highest: int
    mask: Array | None
    criterion: Criterion
    opening: bool

    def on_graphs(self, dags: list[Dag], workers: int) -> Array:
        """Return the supremum over several adjacencies."""
        # Each result spares work on the next graph, and roomy graphs pass most.
        dags = sorted(dags, key=lambda dag: -dag.longest)
        shares = [dags[i::workers] for i in range(min(workers, len(dags)))]

        def supremum(scores: Scores) -> Array:
            solve = self._choose(dags, scores)
            results = run_jobs(lambda share: solve(share, scores), shares, workers)
            return reduce(np.maximum, results)

        return self._exactly(supremum, self.criterion.scores(dags[0].longest), dags)

    def along_axis(self, axis: int, workers: int) -> Array:
        """Treat each line along `axis` on its own."""
        shape = self.levels.shape
        size = shape[axis]
        if self.highest == 1 and self.criterion.measure is None:
            scores = self.criterion.scores(size)
            if scores.gain.dtype != object:
                return self._binary_lines(axis, scores, workers)
        rows = self._select(lambda a: np.moveaxis(a, axis, -1).reshape(-1, size))
        result = np.empty(rows.levels.shape, self.levels.dtype)

        def solve(block: slice) -> None:
            result[block] = rows._select(lambda array: array[block])._rows()

        run_jobs(solve, _blocks(len(result), size), workers)
        moved = (*shape[:axis], *shape[axis + 1 :], size)
        return np.moveaxis(result.reshape(moved), -1, axis)

    def _select(self, view: Callable[[Array], Array]) -> "Rank":
        measure = self.criterion.measure
        return replace(
            self,
            levels=view(self.levels),
            mask=None if self.mask is None else view(self.mask),
            criterion=self.criterion._replace(
                measure=None if measure is None else view(measure)
            ),
        )

    def _exactly(
        self, solve: Callable[[Scores], Array], scores: Scores, dags: list[Dag]
    ) -> Array:
        """Call `solve` on scores that fit in 64 bits, and settle what they cannot."""
        if scores.gain.dtype != object:
            return solve(scores.blocked(self.mask))
        low, high = (
            solve(scores.rounded(dags[0].longest, lenient).blocked(self.mask))
            for lenient in (False, True)
        )
        # The two differ only at ties and near-ties, which Python's integers decide.
        usable = np.ones(low.shape, bool) if self.mask is None else self.mask
        known = np.unique(np.append(self.levels, self.highest))
        low, high = (np.searchsorted(known, bound * usable) for bound in (low, high))
        while (undecided := low < high).any():
            middle = (low[undecided][0] + high[undecided][0] + 1) // 2
            weights = np.where(self.levels >= known[middle], scores.gain, -scores.loss)
            passed = np.zeros(low.shape, bool)
            for dag in dags:
                best = best_objects(weights, self.mask, dag, operator.add)
                passed[usable] |= best[usable] >= scores.need
            low = np.where(passed, np.clip(middle, low, high), low)
            high = np.where(passed, high, np.clip(middle - 1, low, high))
        return known[low].astype(self.levels.dtype)

    def _choose(
        self, dags: list[Dag], scores: Scores
    ) -> Callable[[list[Dag], Scores], Array]:
        if self.highest == 1:
            return self._binary_graphs
        links = [dag.links[0] for dag in dags]
        if (
            self.criterion.measure is None
            and self.highest <= MAX_PASSES * LINE // scores.gain.itemsize
            and all(starts is None and len(distances) for starts, distances in links)
        ):
            return self._scan_grids
        return self._search_graphs

    def _cut(self, result: Array) -> Array:
        return np.minimum(result, self.levels, out=result) if self.opening else result

    def _binary_graphs(self, dags: list[Dag], scores: Scores) -> Array:
        present = self.levels.astype(scores.gain.dtype)
        weights = present * scores.gain - (1 - present) * scores.loss
        result = np.zeros(self.levels.shape, bool)
        for dag in dags:
            best = dag.best_sums(dag.embed(weights, -scores.wall))
            copy(result, dag.extract(best >= scores.need), maximum=True)
        return self._cut(result.view(np.uint8))

    def _scan_grids(self, dags: list[Dag], scores: Scores) -> Array:
        # Every usable pixel has the same gain and loss; the others are walls.
        uniform = [scores.gain.max(), scores.loss.min(), scores.need, scores.wall]
        levels = self.levels.astype(np.int16)
        if self.mask is not None:
            levels[~self.mask] = -1
        result = np.asarray(0)
        for dag in dags:
            keys, flat = dag.embed(levels, -1), dag.embed(result, 0, np.int16)
            _kernels.load("rank_scan").raise_levels(
                flat,
                keys if self.opening else np.full_like(keys, self.highest),
                keys,
                dag.links[0].distances,
                dag.margin,
                np.array(uniform, scores.gain.dtype),
                self.highest,
            )
            result = dag.extract(flat)
        return result

    def _search_graphs(self, dags: list[Dag], scores: Scores) -> Array:
        result = np.zeros(self.levels.shape, np.uint32)
        ceiling = self.levels if self.opening else np.asarray(self.highest)
        dtype = scores.gain.dtype
        width = max(dag.size for dag in dags) * LINE // dtype.itemsize
        table = aligned_zeros(2 * width, dtype).reshape(2, width)
        for dag in dags:
            keys, gain, loss = (
                np.stack([flat, flat[::-1]])
                for flat in (
                    dag.embed(self.levels, 0, np.uint32),
                    dag.embed(scores.gain, -scores.wall),
                    dag.embed(scores.loss, scores.wall),
                )
            )
            flat, top = dag.embed(result, 0), dag.embed(ceiling, 0, np.uint32)
            _kernels.load("rank_graph").raise_levels(
                flat, top, keys, gain, loss, table, dag.links, dag.margin, scores.need
            )
            result = dag.extract(flat)
        return result

    def _binary_lines(self, axis: int, scores: Scores, workers: int) -> Array:
        shape = self.levels.shape
        states = self.levels.astype(np.uint8, copy=False)
        if self.mask is not None:
            states = np.where(self.mask, states, np.uint8(2))
        states = states.reshape(math.prod(shape[:axis]), shape[axis], -1)
        result = np.empty_like(states)
        weights = np.array([-scores.loss, scores.gain, -scores.wall], scores.gain.dtype)
        planes, size, columns = states.shape
        share = -(-columns // (workers if columns >= LINE * workers else 1))

        def solve(job: tuple[slice, int]) -> None:
            block, first = job
            stop = min(first + share, columns)
            _kernels.load("rank_lines").binary(
                states[block], result[block], weights, scores.need, first, stop
            )

        blocks, firsts = _blocks(planes, size * columns), range(0, columns, share)
        run_jobs(solve, [(b, first) for b in blocks for first in firsts], workers)
        return self._cut(result.reshape(shape))

    def _rows(self) -> Array:
        shape = self.levels.shape
        scores = self.criterion.scores(shape[1])
        if scores.gain.dtype == object and shape[0] > 1:
            # One line's weights often share a divisor that the whole block lacks.
            lines = (operator.itemgetter(slice(i, i + 1)) for i in range(shape[0]))
            return np.concatenate([self._select(line)._rows() for line in lines])
        dags = [to_dag(cone((1,)), shape[1:])]
        if scores.gain.dtype == object:
            line = self._select(operator.itemgetter(0))
            scores = line.criterion.scores(shape[1])
            return line._exactly(line._grey_rows, scores, dags)[None]
        return self._exactly(self._grey_rows, scores, dags)

    def _grey_rows(self, scores: Scores) -> Array:
        keys = np.ascontiguousarray(np.atleast_2d(self.levels), np.uint32)
        gain, loss = (
            np.broadcast_to(np.asarray(score, np.int64), keys.shape)
            for score in (scores.gain, scores.loss)
        )
        result = np.empty_like(keys)
        _kernels.load("rank_lines").grey(
            keys,
            result,
            gain,
            loss,
            scores.need,
            scores.wall,
            self.highest,
            self.opening,
        )
        return self._cut(result.reshape(self.levels.shape))


def _blocks(count: int, size: int) -> list[slice]:
    step = max(BLOCK // size, 1)
    return [slice(start, start + step) for start in range(0, count, step)]
