"""The length of the longest path through each pixel."""

import math
import numbers
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array, Shape, check_out
from .._core.docstrings import document
from .._core.images import check_masked_image
from .._core.threads import count_workers, run_jobs
from .._grid.adjacency import Adjacency
from .._grid.dag import Dag, to_dag
from .._grid.graphs import AdjacencyLike, check_adjacency


@document()
def path_opening_transform(
    image: ArrayLike,
    adjacency: AdjacencyLike = None,
    *,
    compensate: Callable[[int], float] | None = None,
    mask: ArrayLike | None = None,
    channel_axis: int | None = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Return the length of the longest path through each pixel of a binary image.

    It holds all path openings at once: ``transform >= length`` is
    ``path_opening(image, length)``.

    Parameters
    ----------
    image : array_like of bool
        The set in which paths run. Numbers may stand in: 0 and one positive value.
    adjacency : Adjacency, array_like, sparse matrix or list of these, optional
        The steps of a path, without cycles; a list gives the longest path of any
        member. The default is ``cones(image.ndim)``.
    compensate : callable, optional
        Makes up for paths that the border cuts off. A path of n pixels counts as
        ``compensate(n)`` if its first pixel has a predecessor outside the image, or
        its last a successor. The function must not decrease, nor return less than n.
        A sparse matrix has no outside, and cannot be compensated.
    mask : array_like of bool, optional
        No path uses a pixel where this is False, and the result is 0 there. The edge
        of the mask is not a border for `compensate`.
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray of int64
        The length in pixels, and 0 outside the set. It is float64 if `compensate`
        returns floats.

    See Also
    --------
    path_opening, best_path_score

    References
    ----------
    .. [1] {heijmans}
           Sections 5 and 6.

    Examples
    --------
    >>> line = np.array([1, 1, 0, 1, 1, 1, 0, 1, 0], bool)
    >>> path_opening_transform(line)
    array([2, 2, 0, 3, 3, 3, 0, 1, 0])
    >>> path_opening_transform(line, compensate=lambda n: 2 * n)
    array([4, 4, 0, 3, 3, 3, 0, 1, 0])
    """
    checked = check_masked_image(image, mask, channel_axis)
    shape, threads = checked.shape, count_workers(workers)
    members = check_adjacency(adjacency, shape)
    dags = [to_dag(member, shape) for member in members]
    grids = [member for member in members if isinstance(member, Adjacency)]
    if compensate is not None and not callable(compensate):
        raise TypeError(
            "`compensate` must be None or a function of a length, such as "
            f"`lambda n: 2 * n`; got {compensate!r}."
        )
    if compensate is not None and len(grids) < len(members):
        raise ValueError(
            "`compensate` needs an `adjacency` of steps; a sparse matrix has no border."
        )

    def measure(lengths: Callable[[Array, int], Array], out: Array | None) -> Array:
        def measure_channel(values: Array, usable: Array | None) -> Array:
            present = _as_set(values, usable)
            jobs = run_jobs(lambda i: lengths(present, i), range(len(dags)), threads)
            return reduce(np.maximum, jobs).clip(0)

        return checked.map(measure_channel, out, np.int64)

    def anywhere(present: Array, index: int) -> Array:
        dag = dags[index]
        weights = _unit_weights(present, dag, dag.longest + 1)
        return dag.extract(dag.best_sums(weights))

    def to_border(present: Array, index: int) -> Array:
        # A bonus above any length singles out the paths that end, or start, there.
        dag, member = dags[index], grids[index]
        bonus = dag.longest + 1
        weights = _unit_weights(present, dag, 2 * bonus)
        last, first = (
            dag.embed(_exits(steps, shape), 0, weights.dtype) * bonus
            for steps in (member, member.reciprocal())
        )
        sums = [dag.best_sums(weights, ends) for ends in [(last, None), (None, first)]]
        return dag.extract(np.maximum(*sums).clip(0) - bonus)

    if compensate is None:
        return measure(anywhere, out)
    plain, cut = (np.asarray(measure(f, None)) for f in (anywhere, to_border))
    result = np.maximum(plain, _compensated(cut, compensate))
    check_out(out, result.shape, result.dtype)
    return checked.deliver(result, out)


def _as_set(values: Array, mask: Array | None) -> Array:
    present = values != 0 if mask is None else (values != 0) & mask
    if values.dtype != bool and present.any():
        low, high = values[present].min(), values[present].max()
        if not 0 < low == high:
            raise ValueError(
                "`image` must be binary: bool, or 0 and one positive value; got other "
                f"values from {low} to {high}. Threshold it first."
            )
    return present


def _unit_weights(present: Array, dag: Dag, wall: int) -> Array:
    """Give the pixels of the set a weight of 1, and the rest one that ends any path."""
    dtype = np.result_type(np.int16, np.min_scalar_type(-wall - 2))
    return dag.embed(present, 0, dtype) * dtype.type(wall + 1) - dtype.type(wall)


def _exits(adjacency: Adjacency, shape: Shape) -> Array:
    """Mark the pixels from which a step leaves the image."""
    exits = np.zeros(shape, bool)
    for phase in np.ndindex(adjacency.period):
        view = exits[tuple(map(slice, phase, shape, adjacency.period))]
        for step in adjacency.offsets_at(phase):
            for axis, side in enumerate(shape):
                origins = np.arange(phase[axis], side, adjacency.period[axis])
                leaves = (origins < -step[axis]) | (origins >= side - step[axis])
                np.moveaxis(view, axis, 0)[leaves] = True
    return exits


def _compensated(lengths: Array, compensate: Callable[[int], float]) -> Array:
    """Apply `compensate` once to each length above 0."""
    distinct = np.union1d(lengths, [1])
    distinct = distinct[distinct > 0]
    values: list[Any] = []
    previous: Any = -math.inf
    for length in distinct.tolist():
        value = np.asarray(compensate(length))[()]
        if not isinstance(value, numbers.Real) or not value >= max(length, previous):
            raise ValueError(
                "`compensate` must return a number that is at least the length, and "
                f"never less for a longer path; got {value!r} for {length}."
            )
        values.append(previous := value)
    whole = all(isinstance(value, numbers.Integral) for value in values)
    if whole and values[-1] >= 2**63:
        raise OverflowError(
            f"`compensate` must return integers that fit in int64, or floats; got "
            f"{values[-1]} for {distinct[-1]}."
        )
    table = np.zeros(distinct[-1] + 1, np.int64 if whole else np.float64)
    table[distinct] = values
    return table[lengths]
