"""Drive the kernels of the scale-invariant rank along one axis."""

import math
import operator
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .._core.checks import Array
from .._core.limits import fit_workers
from .._core.threads import run_jobs
from .._grid.adjacency import cone
from .._grid.dag import to_dag
from .._kernels import scored as kernels
from .._kernels.memory import LINE
from .rank import Rank
from .scores import Scores

#: Lines are dealt to the threads in blocks of about this many samples.
BLOCK = 2**18
#: The bytes that a sample of a grey line takes in the kernel, and beside it.
LINE_BYTES, BLOCK_BYTES = 232, 48


def rank_on_lines(rank: Rank, axis: int, workers: int) -> Array:
    """Treat each line along `axis` on its own."""
    shape = rank.levels.shape
    size = shape[axis]
    uniform = rank.highest == 1 and rank.criterion.measure is None
    if uniform and (scores := rank.criterion.scores(size)):
        return _binary_lines(rank, axis, scores, workers)
    each = LINE_BYTES * size + BLOCK_BYTES * min(max(BLOCK, size), rank.levels.size)
    workers = fit_workers(workers, each, 3 * rank.levels.nbytes, "the size of `image`")
    rows = _select(rank, lambda array: np.moveaxis(array, axis, -1).reshape(-1, size))
    result = np.empty(rows.levels.shape, rank.levels.dtype)

    def solve(block: slice) -> None:
        result[block] = _rows(_select(rows, operator.itemgetter(block)))

    run_jobs(solve, _blocks(len(result), size), workers)
    moved = (*shape[:axis], *shape[axis + 1 :], size)
    return np.moveaxis(result.reshape(moved), -1, axis)


def _select(rank: Rank, view: Callable[[Array], Array]) -> Rank:
    measure = rank.criterion.measure
    return replace(
        rank,
        levels=view(rank.levels),
        mask=None if rank.mask is None else view(rank.mask),
        criterion=rank.criterion._replace(
            measure=None if measure is None else view(measure)
        ),
    )


def _binary_lines(rank: Rank, axis: int, scores: Scores, workers: int) -> Array:
    shape = rank.levels.shape
    planes, size = math.prod(shape[:axis]), shape[axis]
    columns = math.prod(shape[axis + 1 :])
    each = size * min(max(columns, 2), 256) * scores.dtype.itemsize
    copies = 1 + (rank.mask is not None)
    workers = fit_workers(
        workers, each, copies * rank.levels.size, "the size of `image`"
    )
    states = rank.levels.astype(np.uint8, copy=False)
    if rank.mask is not None:
        states = np.where(rank.mask, states, np.uint8(2))
    states = states.reshape(planes, size, columns)
    result = np.empty_like(states)
    weights = np.array([-scores.loss(), scores.gain(), -scores.barrier], scores.dtype)
    share = -(-columns // (workers if columns >= LINE * workers else 1))

    def solve(job: tuple[slice, int]) -> None:
        block, first = job
        stop = min(first + share, columns)
        kernels.rank_lines.binary(
            states[block], result[block], weights, scores.need, first, stop
        )

    blocks, firsts = _blocks(planes, size * columns), range(0, columns, share)
    run_jobs(solve, [(b, first) for b in blocks for first in firsts], workers)
    return rank.cut(result.reshape(shape))


def _rows(rank: Rank) -> Array:
    count, size = rank.levels.shape
    if scores := rank.criterion.scores(size):
        return _grey_rows(rank, scores)
    # One line's weights often share a divisor that the whole block lacks.
    dags = [to_dag(cone((1,)), (size,))]
    lines = (_select(rank, operator.itemgetter(i)) for i in range(count))
    return np.stack([line.exactly(partial(_grey_rows, line), dags) for line in lines])


def _grey_rows(rank: Rank, scores: Scores, known: Array | None = None) -> Array:
    """Solve lines along the last axis; levels `known` to pass are of no use here."""
    keys = np.ascontiguousarray(np.atleast_2d(rank.levels), np.uint32)
    gain, loss = (
        np.broadcast_to(np.asarray(score(rank.mask), np.int64), keys.shape)
        for score in (scores.gain, scores.loss)
    )
    result = np.empty_like(keys)
    kernels.rank_lines.grey(
        keys,
        result,
        gain,
        loss,
        scores.need,
        scores.barrier,
        rank.highest,
        rank.opening,
    )
    return rank.cut(result.reshape(rank.levels.shape))


def _blocks(count: int, size: int) -> list[slice]:
    step = max(BLOCK // size, 1)
    return [slice(start, start + step) for start in range(0, count, step)]
