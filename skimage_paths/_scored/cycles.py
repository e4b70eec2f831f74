"""Openings that keep only the pixels on closed paths."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial, reduce

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy import sparse

from .._core.channels import ChannelAxis
from .._core.checks import Array, Shape, check_integer
from .._core.docstrings import document
from .._core.images import check_masked_image
from .._core.key_filter import from_level_zero, on_keys
from .._core.limits import fit_workers, require_memory
from .._core.threads import count_workers, run_interruptibly, run_jobs
from .._grid.adjacency import Adjacency, Offset
from .._grid.graphs import AdjacencyLike, Graph, check_adjacency
from .._kernels import scored as kernels
from .._kernels.cancellation import raise_if_cancelled

#: Walks up to this length are explored sooner than they are bounded.
SHORT = 8

_DOCS = {
    "parameters": """
        image : array_like
            A binary or grey image with any number of dimensions.
        adjacency : Adjacency, array_like, sparse matrix or list of these
            The steps of a path; a list joins the results of its members.
        length : int, optional
            Use only cycles of exactly this many steps. Going round a shorter cycle
            several times counts. By default, any cycle will do.
        {path_mask}
        {channel_axis}
        {out}
        {workers}""",
}


@document(**_DOCS)
def cycle_opening(
    image: ArrayLike,
    adjacency: AdjacencyLike,
    length: int | None = None,
    *,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the bright pixels that lie on a cycle.

    A cycle is a path that returns to its first pixel; like any path, it may visit a
    pixel more than once. A pixel gets the highest value t such that a cycle through it
    stays at or above t, and the image's minimum if it lies on none.

    Parameters
    ----------
    {parameters}

    Returns
    -------
    ndarray
        The opening, with the shape and dtype of `image`.

    See Also
    --------
    cycle_closing, path_opening

    Notes
    -----
    A path that only joins two cycles is removed. If the adjacency holds a step and its
    opposite, two neighbours already form a cycle.

    Without `length`, the time grows with the logarithm of the number of grey levels.
    With it, each pixel also explores up to ``length / 2`` steps around it, but only
    until `length` is a sum of the lengths of the cycles found; so a huge one is cheap.

    References
    ----------
    .. [1] {heijmans}
           Section 8.

    Examples
    --------
    Right, down and back up to the left is a triangle:

    >>> triangle = Adjacency([(0, 1), (1, 0), (-1, -1)])
    >>> cycle_opening([[5, 7, 0, 9], [0, 6, 0, 9]], triangle)
    array([[5, 5, 0, 0],
           [0, 5, 0, 0]])
    """
    return _filter(
        image, adjacency, length, mask, channel_axis, out, workers, closing=False
    )


@document(**_DOCS)
def cycle_closing(
    image: ArrayLike,
    adjacency: AdjacencyLike,
    length: int | None = None,
    *,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Keep the dark pixels that lie on a cycle.

    This is `cycle_opening` with the order of the values reversed. A pixel on no cycle
    gets the image's maximum.

    Parameters
    ----------
    {parameters}

    Returns
    -------
    ndarray
        The closing, with the shape and dtype of `image`.

    See Also
    --------
    cycle_opening

    References
    ----------
    .. [1] {heijmans}
           Section 8.

    Examples
    --------
    >>> triangle = Adjacency([(0, 1), (1, 0), (-1, -1)])
    >>> cycle_closing([[4, 2, 9, 0], [9, 3, 9, 0]], triangle)
    array([[4, 4, 9, 9],
           [9, 4, 9, 9]])
    """
    return _filter(
        image, adjacency, length, mask, channel_axis, out, workers, closing=True
    )


def _filter(
    image: ArrayLike,
    adjacency: AdjacencyLike,
    length: int | None,
    mask: ArrayLike | None,
    channel_axis: ChannelAxis,
    out: Array | None,
    workers: int | None,
    closing: bool,
) -> Array:
    checked = check_masked_image(image, mask, channel_axis)
    threads = count_workers(workers)
    if length is not None:
        length = check_integer(length, "length", minimum=1)
        if length > np.iinfo(np.intp).max:
            raise ValueError(f"`length` must fit in an array index; got {length}.")
    if adjacency is None:
        raise TypeError(
            "`adjacency` must be given, with steps that can return to their start; "
            "got None, and the default cones have no cycles."
        )
    members = check_adjacency(adjacency, checked.shape)

    def open_levels(levels: Array, highest: int) -> Array:
        solve = partial(_open, levels, length=length, workers=threads)
        return reduce(np.maximum, map(solve, members)).reshape(levels.shape)

    # Masked pixels are at level 0, where they cannot raise any result.
    operator = from_level_zero(open_levels, checked.array.dtype)
    return checked.map(
        lambda values, usable: on_keys(operator, values, usable, closing, "ranked"), out
    )


def _open(
    levels: Array, member: Adjacency | Graph, length: int | None, workers: int
) -> Array:
    """Return the flat opening for one adjacency."""
    even = (length or 0) % 2 == 0
    if even and isinstance(member, Adjacency) and member == member.reciprocal():
        return _there_and_back(levels, member).ravel()
    size, count = levels.size, _count_edges(member, levels.shape)
    index = np.dtype(np.int32 if max(size, count) < 2**31 - 1 else np.int64)
    workers = fit_workers(
        workers if length else 1,
        (4 * index.itemsize + 16) * size,
        (4 * count + 3 * size) * index.itemsize + 8 * size,
        "the size of `image`, or the number of steps in `adjacency`",
    )
    keys = np.ascontiguousarray(levels, np.uint32).ravel()
    result = np.zeros_like(keys)
    edges = partial(_list_edges, member, levels.shape, index)
    if count and length is not None and length <= SHORT:
        result[:] = keys
    else:
        # The period of a closed walk's component divides its length: an upper bound.
        tails, heads = edges()
        kernels.strong_components.raise_levels(result, keys, tails, heads, length or 0)
        del tails, heads
    if length is None or not result.any():
        return result
    graphs = run_interruptibly(lambda: _compress(edges(), size), count)
    explore = partial(kernels.closed_walks.lower_levels, result, keys, graphs, length)
    origins = np.flatnonzero(result).astype(index)
    run_jobs(explore, np.array_split(origins, workers), workers)
    return result


def _there_and_back(levels: Array, member: Adjacency) -> Array:
    """Where every step has its opposite, no closed walk beats that to a neighbour."""
    require_memory(2 * levels.nbytes, "the size of `image`")
    best = np.zeros_like(levels)
    for ranges, step in _moves(member, levels.shape):
        raise_if_cancelled()
        here = _slices(ranges, (0,) * len(step))
        np.maximum(best[here], levels[_slices(ranges, step)], out=best[here])
    return np.minimum(best, levels, out=best)


def _slices(ranges: list[range], shift: Offset) -> tuple[slice, ...]:
    pairs = zip(ranges, shift, strict=True)
    return tuple(slice(own.start + d, own.stop + d, own.step) for own, d in pairs)


def _compress(edges: Array, size: int) -> list[tuple[Array, Array]]:
    """Return the starts and ends of the graph in compressed rows, and turned around."""
    index, present = edges.dtype, np.ones(edges.shape[1], bool)
    matrix = sparse.csr_array((present, tuple(edges)), (size, size))
    del edges
    return [
        (np.asarray(part.indptr, index), np.asarray(part.indices, index))
        for part in (matrix, matrix.tocsc())
    ]


def _moves(member: Adjacency, shape: Shape) -> Iterator[tuple[list[range], Offset]]:
    """Yield the coordinates from which each step stays in the image, and the step."""
    for phase in np.ndindex(member.period):
        for step in member.offsets_at(phase):
            ranges = []
            for first, period, move, side in zip(
                phase, member.period, step, shape, strict=True
            ):
                skipped = max(-((first + move) // period), 0)
                stop = side - max(move, 0)
                ranges.append(range(first + skipped * period, stop, period))
            if all(ranges):
                yield ranges, step


def _count_edges(member: Adjacency | Graph, shape: Shape) -> int:
    if isinstance(member, Graph):
        return len(member.ends)
    return sum(math.prod(map(len, ranges)) for ranges, _ in _moves(member, shape))


def _list_edges(member: Adjacency | Graph, shape: Shape, index: DTypeLike) -> Array:
    """Return a row of tails and one of heads, with few temporaries."""
    edges = np.empty((2, _count_edges(member, shape)), index)
    pixels = np.arange(math.prod(shape), dtype=edges.dtype)
    if isinstance(member, Graph):
        edges[0], edges[1] = np.repeat(pixels, np.diff(member.starts)), member.ends
        return edges
    start = 0
    for ranges, step in _moves(member, shape):
        raise_if_cancelled()
        own = slice(start, start := start + math.prod(map(len, ranges)))
        for row, shift in enumerate([(0,) * len(step), step]):
            edges[row, own] = pixels.reshape(shape)[_slices(ranges, shift)].ravel()
    return edges
