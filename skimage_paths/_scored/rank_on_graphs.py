"""Choose and drive the kernel of the scale-invariant rank on acyclic graphs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from .._core.checks import Array
from .._core.limits import require_memory
from .._core.threads import run_interruptibly
from .._grid.copying import copy
from .._grid.dag import Dag, RowDag
from .._kernels import scored as kernels
from .rank import Rank
from .scores import Scores
from .supremum import in_shares

#: Up to this many bytes of scores a pixel, scoring every level is faster than a search.
MOST_SCANNED = 2048
#: The number of levels that are scanned before a search, to rule out graphs.
PRELUDE = 48


def rank_on_graphs(rank: Rank, dags: Sequence[Dag], workers: int) -> Array:
    """Return the supremum over several adjacencies."""
    # Each result spares work on the next graph, and roomy graphs pass most.
    dags = sorted(dags, key=lambda dag: -dag.longest)
    size = max(dag.size for dag in dags)

    def solve(scores: Scores, known: Array) -> Array:
        width = scores.dtype.itemsize
        if rank.highest == 1:
            binary = partial(_threshold, rank, scores)
            return in_shares(binary, dags, workers, (4 * width + 3) * size)
        grids = [grid for dag in dags if (grid := dag.in_rows())]
        scans = scores.measure.ndim == 0 and len(grids) == len(dags)
        if scans and rank.highest * width <= MOST_SCANNED:
            return rank.cut(_scan(rank, scores, grids, workers))
        # The search's parts get what keeps the whole within 100 bytes a pixel.
        room = max((28 - 2 * width) * rank.levels.size, 1 << 20)
        each = (51 + 2 * width) * size + room
        require_memory(each + 4 * size, "the size of `image`")
        if scans and len(dags) > 1:
            known = _prelude(rank, scores, grids, workers)
        return in_shares(
            partial(_search, rank, scores, known, room), dags, workers, each
        )

    return rank.exactly(solve, dags)


def _threshold(rank: Rank, scores: Scores, dags: Sequence[Dag]) -> Array:
    """Score the one level of a binary image."""
    weights = np.where(rank.levels, scores.gain(rank.mask), -scores.loss(rank.mask))
    result = np.zeros(rank.levels.shape, bool)
    for dag in dags:
        best = dag.best_sums(dag.embed(weights, -scores.barrier))
        copy(result, dag.extract(best >= scores.need), maximum=True)
    return rank.cut(result.view(np.uint8))


def _scan(rank: Rank, scores: Scores, grids: list[RowDag], workers: int) -> Array:
    """Score level by level. For an opening, a pixel counts as present above its own."""
    gain, loss, need = int(scores.gain()), int(scores.loss()), scores.need
    eased = max(need - gain - loss, -scores.barrier) if rank.opening else need
    terms = np.array([gain, -loss, -scores.barrier, need, eased], scores.dtype)

    def scan(share: Sequence[RowDag]) -> Array:
        levels, result = rank.levels.astype(np.int16), np.asarray(0)
        if rank.mask is not None:
            levels[~rank.mask] = -1
        for grid in share:
            keys, flat = grid.embed(levels, -1), grid.embed(result, 0, np.int16)
            kernel = kernels.rank_scan
            kernel.raise_levels(flat, keys, grid, terms, rank.highest, rank.opening)
            result = grid.extract(flat)
        return result

    # The checkpoints are 16 levels of an eighth of the scores, and two more edges.
    each = max(
        (8 + 3 * terms.itemsize) * grid.size + 50 * terms.itemsize * grid.margin
        for grid in grids
    )
    return in_shares(scan, grids, workers, each)


def _prelude(rank: Rank, scores: Scores, grids: list[RowDag], workers: int) -> Array:
    """Return a lower bound from some quantiles, which spares most grids a search."""
    sample = np.sort(rank.levels.flat[:: rank.levels.size // 4096 | 1])
    quantiles = sample[np.linspace(0, len(sample) - 1, PRELUDE).astype(int)]
    steps = np.union1d(quantiles, [0, rank.highest]).astype(np.uint32)
    round_down = partial(np.searchsorted, steps[1:], rank.levels, "right")
    levels = np.asarray(run_interruptibly(round_down, rank.levels.size))
    coarse = replace(rank, levels=levels, highest=len(steps) - 1)
    return rank.cut(steps[_scan(coarse, scores, grids, workers)])


def _search(
    rank: Rank, scores: Scores, result: Array, room: int, dags: Sequence[Dag]
) -> Array:
    """Search among the levels above `result`."""
    for dag in dags:
        flat = dag.embed(result, 0, np.uint32)
        del result  # a view that holds the last graph's memory
        kernels.rank_graph.raise_levels(
            flat,
            dag.embed(rank.levels, 0, np.uint32),
            dag.embed(scores.gain(rank.mask), -scores.barrier),
            dag.embed(scores.loss(rank.mask), scores.barrier),
            dag.links,
            dag.margin,
            scores.need,
            rank.opening,
            room,
        )
        result = dag.extract(flat)
    return result
