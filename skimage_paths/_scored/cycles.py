"""Openings that keep only the pixels on closed paths."""

from functools import reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .. import _kernels
from .._core.checks import Array, check_integer
from .._core.docstrings import document
from .._core.images import check_masked_image
from .._core.key_filter import from_level_zero, on_keys
from .._core.threads import count_workers, run_jobs
from .._grid.graphs import AdjacencyLike, Graph, check_adjacency, to_graph
from .._kernels.cancellation import raise_if_cancelled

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
    channel_axis: int | None = None,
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
    With it, each pixel explores all that lies within ``length / 2`` steps.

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
    channel_axis: int | None = None,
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
    channel_axis: int | None,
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
        keys = levels.astype(np.uint32).ravel()
        graphs = (to_graph(member, levels.shape) for member in members)
        if length is None:
            results = run_jobs(lambda g: _on_any_cycle(keys, g), graphs, threads)
        else:
            results = [_on_closed_walk(keys, g, length, threads) for g in graphs]
        return reduce(np.maximum, results).reshape(levels.shape)

    # Masked pixels are at level 0, where they cannot raise any result.
    operator = from_level_zero(open_levels, checked.array.dtype)
    return checked.map(
        lambda values, usable: on_keys(operator, values, usable, closing, "ranked"), out
    )


def _on_any_cycle(keys: Array, graph: Graph) -> Array:
    """Find, bit by bit, the level at which each edge falls inside a strong component.

    Edges that agree on the bits so far form a graph of their own, in which the
    components of the higher levels are single vertices. One search for components
    serves all these graphs, so each bit costs O(edges).
    """
    from scipy.sparse.csgraph import connected_components

    values, ranks = np.unique(np.append(keys, np.uint32(0)), return_inverse=True)
    size = len(keys)
    pixels = np.repeat(np.arange(size), np.diff(graph.starts))
    tails, heads = pixels, graph.ends
    weights = np.minimum(ranks[tails], ranks[heads])
    found, result = np.zeros_like(weights), np.zeros(size, np.intp)
    for bit in reversed(range((len(values) - 1).bit_length())):
        raise_if_cancelled()
        present = weights >= found + (1 << bit)
        index = np.int32 if size < 2**31 else np.int64  # older SciPy needs 32 bits
        rows, columns = tails[present].astype(index), heads[present].astype(index)
        matrix = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (size, size))
        count, labels = connected_components(matrix, connection="strong")
        # Components are numbered after the vertices, so that the graphs stay apart.
        labels = labels.astype(np.intp) + size
        inside = labels[tails] == labels[heads]
        higher = inside & present
        found += higher.astype(np.intp) << bit
        # An absent edge within a component has nothing to add at lower levels.
        keep = higher | ~inside | (tails == heads)
        ends = np.stack([np.where(higher, e, labels[e])[keep] for e in (tails, heads)])
        # Renumber the vertices that still have an edge.
        used = np.zeros(size + count, bool)
        used[ends] = True
        tails, heads = (np.cumsum(used) - 1)[ends]
        size = max(int(np.count_nonzero(used)), 1)
        pixels, weights, found = pixels[keep], weights[keep], found[keep]
    np.maximum.at(result, pixels, found)
    return values[result]


def _on_closed_walk(keys: Array, graph: Graph, length: int, workers: int) -> Array:
    """Return the best level of a closed walk of `length` steps from each pixel."""
    result, reciprocal = np.zeros_like(keys), graph.reciprocal()

    def explore(origins: Array) -> None:
        kernel = _kernels.load("closed_walks")
        kernel.best_levels(graph, reciprocal, keys, length, origins, result)

    run_jobs(explore, np.array_split(np.flatnonzero(keys), workers), workers)
    return result
