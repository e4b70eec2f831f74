"""The footprint of a path operator: which pixels may follow which."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._core.arrays import check_array
from .._core.checks import Array, Shape, check_integer, is_sequence
from .acyclic import has_cycle
from .neighbours import forward_steps

Offset = tuple[int, ...]
Steps = tuple[Offset, ...]


class Adjacency:
    """An immutable set of steps from a pixel to its successors.

    A path is a sequence of pixels in which each is a successor of the one before.
    Adjacencies compare equal when their steps do, and can be hashed and pickled.

    Parameters
    ----------
    offsets : iterable of sequence of int
        The steps, each with one coordinate per image axis.

    See Also
    --------
    cone, cones

    References
    ----------
    .. [1] H. Heijmans, M. Buckley and H. Talbot, "Path openings and closings",
           J. Math. Imaging Vis. 22, 2005, section 3. :DOI:`10.1007/s10851-005-4885-3`

    Examples
    --------
    >>> down = Adjacency([(1, -1), (1, 0), (1, 1)])
    >>> down
    Adjacency([(1, -1), (1, 0), (1, 1)])
      . . .
      . o .
      # # #
    >>> down.reciprocal().offsets
    ((-1, -1), (-1, 0), (-1, 1))
    """

    _period: Shape
    _table: tuple[Steps, ...]  # the steps of each position in the period, in C order

    def __init__(self, offsets: Iterable[Sequence[int]]) -> None:
        self._fill((), [_check_steps(offsets, "offsets")], "offsets")

    def _fill(self, period: Shape, table: Sequence[Steps], name: str) -> None:
        ndims = {len(step) for steps in table for step in steps}
        if not ndims:
            raise ValueError(f"`{name}` is empty; an adjacency needs at least 1 step.")
        if len(ndims) > 1 or len(period) > min(ndims):
            raise ValueError(
                f"`{name}` must hold steps with one coordinate per axis; got steps "
                f"with {sorted(ndims)} coordinates"
                + (f" in a table of {len(period)} dimensions." if period else ".")
            )
        if len(set(table)) == 1:
            period, table = (), table[:1]
        period += (1,) * (min(ndims) - len(period))
        vars(self).update(_period=period, _table=tuple(table))

    @classmethod
    def _from_table(
        cls, period: Shape, table: Sequence[Steps], name: str = "table"
    ) -> Adjacency:
        adjacency = cls.__new__(cls)
        adjacency._fill(period, table, name)
        return adjacency

    @classmethod
    def from_footprint(cls, array: ArrayLike) -> Adjacency:
        """Make an adjacency from a picture of the successors of its centre.

        Parameters
        ----------
        array : array_like of bool
            True at each successor. Every side must be odd. A True centre lets a path
            stay on one pixel.

        Returns
        -------
        Adjacency
            The steps from the centre to each True element.
        """
        return footprint_adjacency(array, "array")

    @classmethod
    def periodic(cls, table: Sequence[Any] | Mapping[Any, Any]) -> Adjacency:
        """Make an adjacency whose steps depend on the position of the pixel.

        Parameters
        ----------
        table : nested sequence or mapping
            The pixel ``(i, j)`` takes the steps ``table[i % rows][j % columns]``, and
            likewise in other dimensions. Each entry is a list of offsets or an
            `Adjacency`. A table with fewer levels than the image has axes varies along
            the first axes only. A mapping has the positions as its keys.

        Returns
        -------
        Adjacency
            The periodic adjacency.

        Examples
        --------
        Downward paths on a hexagonal grid whose odd rows are shifted right:

        >>> Adjacency.periodic([[(1, -1), (1, 0)], [(1, 0), (1, 1)]]).period
        (2, 1)
        """
        entries = dict(_table_entries(table, ()))
        period = tuple(max(axis) + 1 for axis in zip(*entries, strict=False))
        if set(entries) != set(itertools.product(*map(range, period))):
            raise ValueError(
                "`table` must have an entry for each position of a rectangular period; "
                f"got positions {sorted(entries)}."
            )
        return cls._from_table(period, [entries[key] for key in sorted(entries)])

    @cached_property
    def offsets(self) -> Steps:
        """The steps, sorted; for a periodic adjacency, those of any position."""
        return tuple(sorted(set().union(*self._table)))

    @property
    def ndim(self) -> int:
        """The number of image axes."""
        return len(self._period)

    @property
    def period(self) -> Shape:
        """After how many pixels the steps repeat along each axis."""
        return self._period

    @cached_property
    def is_acyclic(self) -> bool:
        """Whether no path, on an endless grid, returns to a pixel it has left."""
        return not has_cycle(self._edges())

    def offsets_at(self, position: Sequence[int]) -> Steps:
        """Return the steps that leave one pixel.

        Parameters
        ----------
        position : sequence of int
            The coordinates of the pixel.

        Returns
        -------
        tuple of tuple of int
            Its steps, sorted.
        """
        try:
            return self._table[self._phase(position)]
        except (TypeError, ValueError) as error:
            raise type(error)(
                f"`position` must be {self.ndim} integer(s), one per axis; "
                f"got {position!r}."
            ) from None

    def reciprocal(self) -> Adjacency:
        """Return the adjacency whose paths are those of this one, run backwards.

        Returns
        -------
        Adjacency
            The steps from a pixel to its predecessors.
        """
        table: list[list[Offset]] = [[] for _ in self._table]
        for _, end, step in self._edges():
            table[end].append(tuple(-d for d in step))
        return self._from_table(self._period, [tuple(sorted(s)) for s in table])

    @cached_property
    def _direction(self) -> Offset | None:
        totals = map(sum, zip(*self.offsets, strict=True))
        direction = tuple((total > 0) - (total < 0) for total in totals)
        return direction if any(direction) and _cone(direction) == self else None

    def _phase(self, position: Sequence[int]) -> int:
        return int(np.ravel_multi_index(tuple(position), self._period, mode="wrap"))

    def _edges(self) -> list[tuple[int, int, Offset]]:
        """List the steps as (phase left, phase reached, offset)."""
        return [
            (start, self._phase(np.add(position, step).tolist()), step)
            for start, position in enumerate(np.ndindex(self._period))
            for step in self._table[start]
        ]

    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> Array:
        if len(self._table) > 1:
            raise ValueError(
                "A periodic adjacency has no single footprint; use `offsets_at`."
            )
        if copy is False:
            raise ValueError("The footprint of an adjacency is always a new array.")
        return _footprint(self.offsets).astype(bool if dtype is None else dtype)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Adjacency):
            return NotImplemented
        return (self._period, self._table) == (other._period, other._table)

    def __hash__(self) -> int:
        return hash((self._period, self._table))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("An Adjacency is immutable.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("An Adjacency is immutable.")

    def __reduce__(self) -> tuple[Any, ...]:
        # Stored pickles name only public constructors, so they outlive any refactoring.
        if len(self._table) == 1:
            return Adjacency, (self.offsets,)
        return Adjacency.periodic, (self._by_position(),)

    def _by_position(self) -> dict[Offset, list[Offset]]:
        return {p: list(self.offsets_at(p)) for p in np.ndindex(self._period)}

    def __repr__(self) -> str:
        if len(self._table) == 1:
            return "\n".join([f"Adjacency({list(self.offsets)})", *_draw(self.offsets)])
        lines = [f"Adjacency.periodic({self._by_position()})"]
        for position, steps in self._by_position().items():
            lines += [f"  at {position}:", *_draw(tuple(steps))]
        return "\n".join(lines)


# Pickles find the class under its public name.
Adjacency.__module__ = "skimage_paths"


def cone(direction: Sequence[int]) -> Adjacency:
    """Return the steps that go roughly in one direction.

    On the axes where `direction` is not 0, a step never goes against it and follows it
    at least once. On the other axes it is free in {-1, 0, 1}.

    Parameters
    ----------
    direction : sequence of int
        One of -1, 0 and 1 per axis, not all 0.

    Returns
    -------
    Adjacency
        The cone.

    References
    ----------
    .. [1] C. L. Luengo Hendriks, "Constrained and dimensionality-independent path
           openings", IEEE Trans. Image Process. 19, 2010.
           :DOI:`10.1109/TIP.2010.2044959`

    Examples
    --------
    >>> cone((1, 1))
    Adjacency([(0, 1), (1, 0), (1, 1)])
      . . .
      . o #
      . # #
    """
    checked = _check_offset(direction, "direction")
    if not any(checked) or not set(checked) <= {-1, 0, 1}:
        raise ValueError(
            f"`direction` must hold -1, 0 or 1 per axis, not all 0; got {direction!r}."
        )
    return _cone(checked)


def cones(ndim: int) -> list[Adjacency]:
    """List one cone per direction, up to sign: the default adjacency.

    Parameters
    ----------
    ndim : int
        The number of image axes.

    Returns
    -------
    list of Adjacency
        ``(3**ndim - 1) // 2`` cones, in the lexicographic order of their directions.

    References
    ----------
    .. [1] H. Heijmans, M. Buckley and H. Talbot, "Path openings and closings",
           J. Math. Imaging Vis. 22, 2005, section 10. :DOI:`10.1007/s10851-005-4885-3`

    Examples
    --------
    >>> [len(cones(ndim)) for ndim in (1, 2, 3)]
    [1, 4, 13]
    """
    ndim = check_integer(ndim, "ndim", minimum=1)
    return [_cone(direction) for direction in forward_steps(ndim)]


@cache
def _cone(direction: Offset) -> Adjacency:
    steps = itertools.product(*[(0, d) if d else (-1, 0, 1) for d in direction])
    return Adjacency(step for step in steps if np.dot(step, direction) > 0)


def cone_direction(adjacency: object) -> Offset | None:
    """Return the direction of a cone, or None for anything else."""
    return adjacency._direction if isinstance(adjacency, Adjacency) else None


def is_periodic(adjacency: Adjacency) -> bool:
    """Tell whether the steps depend on the position."""
    return max(adjacency.period) > 1


def footprint_adjacency(footprint: ArrayLike, name: str) -> Adjacency:
    """Read a footprint of successors, blaming the argument `name` for faults."""
    array = check_array(footprint, name)
    if array.size and (
        any(side % 2 == 0 for side in array.shape) or not np.isin(array, (0, 1)).all()
    ):
        raise ValueError(
            f"`{name}` must be a footprint of 0 and 1 with odd sides; got shape "
            f"{array.shape} with values from {array.min()} to {array.max()}. "
            "For a list of steps, use `Adjacency(offsets)`."
        )
    steps = np.argwhere(array) - np.array(array.shape) // 2
    return Adjacency._from_table((), [_check_steps(steps, name)], name)


def _check_offset(offset: Any, name: str) -> Offset:
    coordinates = list(offset) if is_sequence(offset) else []
    if not coordinates:
        raise TypeError(
            f"`{name}` needs a sequence of integers, one per axis, such as (1, 0); "
            f"got {offset!r}."
        )
    return tuple(check_integer(d, name, minimum=None) for d in coordinates)


def _check_steps(offsets: Any, name: str) -> Steps:
    if not is_sequence(offsets):
        raise TypeError(f"`{name}` must be a collection of steps; got {offsets!r}.")
    return tuple(sorted({_check_offset(offset, name) for offset in offsets}))


def _table_entries(node: Any, position: Offset) -> Iterable[tuple[Offset, Steps]]:
    """Walk a periodic table down to its lists of steps."""
    if isinstance(node, Mapping):
        for key, entry in node.items():
            index = _check_offset(key if np.iterable(key) else [key], "table")
            yield from _table_entries(entry, position + index)
    elif isinstance(node, Adjacency) and not is_periodic(node):
        yield position, node.offsets
    elif not is_sequence(node):
        raise TypeError(f"`table` must hold lists of steps; got {node!r}.")
    elif all(_is_offset(child) for child in node):
        yield position, _check_steps(node, "table")
    else:
        for number, child in enumerate(node):
            yield from _table_entries(child, (*position, number))


def _is_offset(node: Any) -> bool:
    return np.iterable(node) and any(isinstance(d, numbers.Number) for d in node)


def _footprint(steps: Steps) -> Array:
    """Return the smallest footprint with sides of 3 or more that shows `steps`."""
    radius = np.maximum(np.abs(steps).max(axis=0), 1)
    footprint = np.zeros(2 * radius + 1, bool)
    footprint[tuple((steps + radius).T)] = True
    return footprint


def _draw(steps: Steps) -> list[str]:
    """Draw the successors (#) of a pixel (o), with planes side by side."""
    if not steps or len(steps[0]) > 4 or np.abs(steps).max() > 10:
        return []
    signs = np.where(_footprint(steps), "#", ".")
    centre = tuple(side // 2 for side in signs.shape)
    signs[centre] = "@" if signs[centre] == "#" else "o"
    planes = signs.reshape(-1, *np.atleast_2d(signs).shape[-2:])
    return ["  " + "   ".join(map(" ".join, rows)) for rows in planes.swapaxes(0, 1)]
