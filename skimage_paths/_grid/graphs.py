"""The forms that `adjacency=` takes, and explicit graphs over the pixels."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .._core.checks import Array, Shape, warn
from .adjacency import Adjacency, Steps, cones, footprint_adjacency
from .layout import step_fits

#: Sparse matrices have no static type; they pass as array-likes.
AdjacencyLike: TypeAlias = (
    Adjacency | ArrayLike | Sequence[Adjacency | ArrayLike] | None
)


class Graph(NamedTuple):
    """Pixel ``i`` (C order) has the successors ``ends[starts[i]:starts[i + 1]]``."""

    starts: Array
    ends: Array

    @classmethod
    def from_matrix(cls, matrix: Any) -> "Graph":
        """Read the non-zero entries ``[i, j]`` of a sparse matrix as edges i -> j."""
        matrix = sparse.csr_array(matrix, copy=True)
        matrix.check_format(full_check=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return cls(matrix.indptr.astype(np.intp), matrix.indices.astype(np.intp))

    def to_matrix(self) -> Any:
        """Return the graph as a boolean CSR array."""
        size = len(self.starts) - 1
        edges = np.ones(len(self.ends), bool)
        return sparse.csr_array((edges, self.ends, self.starts), shape=(size, size))

    def reciprocal(self) -> "Graph":
        """Return the graph with every edge turned around."""
        return Graph.from_matrix(self.to_matrix().T)


def check_adjacency(
    adjacency: AdjacencyLike, shape: Shape, warn_of_cycles: bool = False
) -> list[Adjacency | Graph]:
    """Return the adjacencies whose openings a user's `adjacency` joins.

    `warn_of_cycles` is for footprints, which may be meant as scikit-image's are.
    """
    if adjacency is None:
        return list(cones(len(shape)))
    members: Sequence[Any] = [adjacency]
    # A list of numbers, flat or nested as deep as the image, is one footprint.
    one_footprint = _nesting(adjacency) in (1, len(shape))
    if isinstance(adjacency, list | tuple) and not one_footprint:
        members = adjacency
    if not members:
        raise ValueError("`adjacency` is empty; give at least one, or None for cones.")
    checked = [_check_member(member, shape) for member in members]
    if warn_of_cycles and any(
        isinstance(own, Adjacency) and own is not given and not own.is_acyclic
        for own, given in zip(checked, members, strict=True)
    ):
        warn(
            "`adjacency` is a footprint with cycles. It draws the steps of a path, not "
            "a shape that must fit, so a path can go back and forth to reach any "
            "`length`, and little or nothing is removed. Leave `adjacency` out, or "
            "pass `cone(direction)` for one direction. If cycles are meant, pass "
            "`Adjacency.from_footprint(footprint)`."
        )
    return checked


def _nesting(value: Any) -> int | None:
    """Count the levels of lists above the numbers; None if it holds anything else."""
    if isinstance(value, list | tuple):
        below = _nesting(value[0]) if value else None
        return None if below is None else below + 1
    return 0 if np.isscalar(value) else None


def _check_member(member: Any, shape: Shape) -> Adjacency | Graph:
    if sparse.issparse(member):
        size = math.prod(shape)
        if member.shape != (size, size):
            raise ValueError(
                f"`adjacency` as a sparse matrix must have shape {(size, size)}, a row "
                f"and a column per pixel; got {member.shape}."
            )
        return Graph.from_matrix(member)
    if not isinstance(member, Adjacency):
        member = footprint_adjacency(member, "adjacency")
    if member.ndim != len(shape):
        raise ValueError(
            f"`adjacency` must have the image's {len(shape)} dimension(s); "
            f"got {member.ndim}. For a list of steps, use `Adjacency(offsets)`."
        )
    return member


def graph_bytes(adjacency: Adjacency | Graph, shape: Shape) -> int:
    """Return about how much memory it takes to list the edges in both directions."""
    if isinstance(adjacency, Graph):
        return 32 * len(adjacency.ends)
    counts = [
        sum(step_fits(step, shape) for step in adjacency.offsets_at(phase))
        for phase in np.ndindex(adjacency.period)
    ]
    return 48 * math.prod(shape) * sum(counts) // len(counts)


def to_graph(adjacency: Adjacency | Graph, shape: Shape) -> Graph:
    """Spell out the edges of an adjacency that stay within an image of `shape`."""
    if isinstance(adjacency, Graph):
        return adjacency

    def move(axis: int, origins: Array, distance: int) -> list[tuple[Array, Array]]:
        if abs(distance) >= shape[axis]:
            return []
        origins = origins[(origins >= -distance) & (origins < shape[axis] - distance)]
        return [(origins, origins + distance)]

    return build_graph(shape, adjacency.period, adjacency.offsets_at, move)


def build_graph(
    shape: Shape,
    period: Shape,
    offsets_at: Callable[[Sequence[int]], Steps],
    move: Callable[[int, Array, int], list[tuple[Array, Array]]],
) -> Graph:
    """Build a graph from ``move(axis, origins, distance)``, which sets the borders.

    It returns pairs (origins, destinations) of coordinates along one axis.
    """
    tails, heads = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
    for phase in np.ndindex(period):
        for step in offsets_at(phase):
            tail = head = np.zeros((), np.intp)
            for axis, side in enumerate(shape):
                origins = np.arange(phase[axis], side, period[axis])
                pairs = [(origins[:0], origins[:0]), *move(axis, origins, step[axis])]
                origins, destinations = np.concatenate(pairs, axis=1)
                tail = np.add.outer(tail * side, origins)
                head = np.add.outer(head * side, destinations)
            tails.append(tail.ravel())
            heads.append(head.ravel())
    rows, columns, size = np.concatenate(tails), np.concatenate(heads), math.prod(shape)
    edges = np.ones(len(rows), bool)
    return Graph.from_matrix(sparse.coo_array((edges, (rows, columns)), (size, size)))
