"""The length of the longest path through each pixel."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.binary import check_binary, foreground_of
from .._core.channels import ChannelAxis
from .._core.checks import Array, Shape, check_out
from .._core.docstrings import document
from .._core.images import check_masked_image
from .._core.limits import require_memory
from .._core.threads import count_workers, run_interruptibly
from .._grid.adjacency import Adjacency, cone_direction, cones
from .._grid.dag import Dag, GridDag, to_dag
from .._grid.graphs import AdjacencyLike, Graph
from .._grid.step_costs import Spacing, StepCosts, read_spacing, step_costs
from .._paths.physical import needs_cones
from .members import check_members, long_axes
from .supremum import supremum


@document()
def path_opening_transform(
    image: ArrayLike,
    adjacency: AdjacencyLike = None,
    *,
    compensate: Callable[[Any], float] | None = None,
    spacing: float | Sequence[float] | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Return the length of the longest path through each pixel of a binary image.

    It holds all path openings at once: ``transform >= length`` is
    ``path_opening(image, length)``, also with the same `spacing` for both.

    Parameters
    ----------
    image : array_like of bool
        The set in which paths run. Numbers may stand in: 0 and one positive value.
    adjacency : Adjacency, array_like, sparse matrix or list of these, optional
        The steps of a path, without cycles; a list gives the longest path of any
        member. The default is ``cones(image.ndim)``.
    compensate : callable, optional
        Makes up for paths that the border cuts off. A path of length n counts as
        ``compensate(n)`` if its first pixel has a predecessor outside the image, or
        its last a successor. The function must not decrease, nor return less than n.
        A sparse matrix has no outside, and cannot be compensated.
    spacing : float or sequence of float, optional
        The size of a pixel along each axis. Lengths, also those that `compensate` takes
        and returns, are then physical, by the rule of `path_opening`. It needs cones.
    mask : array_like of bool, optional
        No path uses a pixel where this is False, and the result is 0 there. The edge
        of the mask is not a border for `compensate`.
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray of int64
        The length in pixels, and 0 outside the set. With `spacing`, or if
        `compensate` returns floats, it is float64.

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
    >>> path_opening_transform(line, spacing=0.5)
    array([1. , 1. , 0. , 1.5, 1.5, 1.5, 0. , 0.5, 0. ])
    """
    checked = check_masked_image(image, mask, channel_axis)
    shape, threads = checked.shape, count_workers(workers)
    members = check_members(adjacency, shape)
    costs: Sequence[StepCosts | None] = [None] * len(members)
    if spacing is not None:
        pixel = read_spacing(spacing, len(shape))
        costs = _check_costs(pixel, None if adjacency is None else members, shape)
    rulers = [
        _Ruler(member, to_dag(member, shape), own)
        for member, own in zip(members, costs, strict=True)
    ]
    if compensate is not None and not callable(compensate):
        raise TypeError(
            "`compensate` must be None or a function of a length, such as "
            f"`lambda n: 2 * n`; got {compensate!r}."
        )
    if compensate is not None and any(isinstance(m, Graph) for m in members):
        raise ValueError(
            "`compensate` needs an `adjacency` of steps; a sparse matrix has no border."
        )

    dtype = np.dtype(np.int64 if spacing is None else np.float64)
    each = max(ruler.bytes(compensate is not None) for ruler in rulers)

    def measure(lengths: Callable[[_Ruler, Array], Array], out: Array | None) -> Array:
        def measure_channel(values: Array, usable: Array | None) -> Array:
            require_memory(each + 9 * values.size, "the size of `image`")
            present = _as_set(values, usable)
            result = supremum(lambda r: lengths(r, present), rulers, threads, each)
            return result if spacing is None else _join_near_ties(result, pixel)

        return checked.map(measure_channel, out, dtype)

    if compensate is None:
        return measure(_Ruler.anywhere, out)
    require_memory(each + 40 * checked.array.size, "the size of `image`")
    plain = cut = np.asarray(measure(_Ruler.anywhere, None))
    # Along a side of 1, a default cone leaves the image from every pixel.
    if adjacency is not None or 1 not in shape:
        cut = np.asarray(measure(_Ruler.to_border, None))
    result = np.maximum(plain, _compensated(cut, compensate))
    check_out(out, result.shape, result.dtype)
    return checked.deliver(result, out)


class _Ruler(NamedTuple):
    """Measures the paths of one adjacency; without `costs`, in pixels."""

    member: Adjacency | Graph
    dag: Dag
    costs: StepCosts | None

    def anywhere(self, present: Array) -> Array:
        """Return the length of the longest path through each pixel."""
        weights, costs = self._weights(present, self._beyond())
        return self._lengths(self.dag.best_sums(weights, costs=costs))

    def to_border(self, present: Array) -> Array:
        """Return that of the longest that starts or ends at the border, or 0."""
        assert isinstance(self.member, Adjacency)
        # A bonus above any length singles out such paths.
        dag, bonus = self.dag, self._beyond()
        weights, costs = self._weights(present, 2 * bonus)
        last, first = (
            dag.embed(_exits(steps, present.shape), 0, weights.dtype) * bonus
            for steps in (self.member, self.member.reciprocal())
        )
        sums = [dag.best_sums(weights, e, costs) for e in [(last, None), (None, first)]]
        return self._lengths(np.maximum(*sums).clip(0) - bonus)

    def bytes(self, to_border: bool) -> int:
        """Return the working memory of one measurement."""
        width = _score_type((1 + to_border) * self._beyond()).itemsize
        arrays = 8 if to_border else 5
        return (arrays * width + (32 if self.costs else 0)) * self.dag.size

    def _beyond(self) -> int:
        """Return more units than any path has, with a step to spare."""
        return (self.dag.longest + 1) * (max(self.costs.axes) if self.costs else 1)

    def _weights(self, present: Array, barrier: int) -> tuple[Array, Array | None]:
        """Give the set's pixels the cheapest cost, and the rest one that ends a path.

        Also return what each step costs beyond that.
        """
        dtype, cheapest, costs = _score_type(barrier), 1, None
        if self.costs:
            assert isinstance(self.dag, GridDag)  # as every cone's is
            cheapest = self.costs.cheapest
            costs = np.array(
                [self.costs.of(s) - cheapest for s in self.dag.steps], dtype
            )
        inside = self.dag.embed(present, 0, dtype)
        return inside * dtype.type(barrier + cheapest) - dtype.type(barrier), costs

    def _lengths(self, sums: Array) -> Array:
        units = self.dag.extract(sums.clip(0, None, out=sums))
        return _physical(units, self.costs) if self.costs else units


def _score_type(barrier: int) -> np.dtype[Any]:
    if barrier >= 2**62:
        raise ValueError(
            "`spacing` is too unequal: the length of a path, in units of its finest "
            "step, must fit in 62 bits."
        )
    return np.result_type(np.int16, np.min_scalar_type(-barrier - 8))


def _check_costs(
    spacing: Spacing, members: list[Adjacency | Graph] | None, shape: Shape
) -> list[StepCosts]:
    """Return the costs for each of a user's `members`, or for those of the default."""
    if members is None:
        axes = long_axes(shape)
        directions = []
        for member in cones(len(axes)):
            own = dict(zip(axes, cone_direction(member) or (), strict=True))
            directions.append(tuple(own.get(axis, 0) for axis in range(len(shape))))
    else:
        directions = [cone_direction(member) or () for member in members]
    if not all(directions):
        raise needs_cones("spacing")
    return [step_costs(direction, spacing) for direction in directions]


def _physical(units: Array, costs: StepCosts) -> Array:
    """Return lengths that are no less than either way of writing them.

    Three pixels of 0.7 must reach both ``3 * 0.7`` and 2.1, as they do in an opening.
    """
    size = float(costs.unit * costs.cheapest)
    lengths = units / costs.cheapest * size
    for digits in range(1, 10):
        decimal = Fraction(f"{size:.{digits}g}")
        if decimal != size and abs(decimal / Fraction(size) - 1) <= costs.precision:
            top, bottom = (decimal / costs.cheapest).as_integer_ratio()
            if max(top, bottom) < 2**53:
                return np.maximum(lengths, units * float(top) / bottom, out=lengths)
    return lengths


def _join_near_ties(lengths: Array, spacing: Spacing) -> Array:
    """Make lengths equal that only rounding tells apart, as 0.3 and ``3 * 0.1``."""
    for size in sorted(set(spacing.sizes)):
        whole = np.rint(lengths / size) * size
        near = whole <= lengths * (1 + spacing.precision)
        np.maximum(lengths, whole, out=lengths, where=near)
    return lengths


def _as_set(values: Array, mask: Array | None) -> Array:
    check_binary(foreground_of(values if mask is None else values[mask]), "image")
    return values != 0 if mask is None else (values != 0) & mask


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


def _compensated(lengths: Array, compensate: Callable[[Any], float]) -> Array:
    """Apply `compensate` once to each length above 0."""
    distinct = run_interruptibly(partial(np.unique, lengths), lengths.size)
    distinct = distinct[distinct > 0]
    if lengths.dtype.kind != "f":
        distinct = np.union1d(distinct, [1])  # so that even an empty set has its dtype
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
    whole = lengths.dtype.kind != "f" and all(
        isinstance(value, numbers.Integral) for value in values
    )
    if whole and values[-1] >= 2**63:
        raise OverflowError(
            f"`compensate` must return integers that fit in int64, or floats; got "
            f"{values[-1]} for {distinct[-1]}."
        )
    table = np.array([0, *values], np.int64 if whole else np.float64)
    places = partial(np.searchsorted, distinct, lengths, "right")
    return table[run_interruptibly(places, lengths.size)]
