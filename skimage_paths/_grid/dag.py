"""An acyclic adjacency as a line of vertices in which every edge points forward."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from .. import _kernels
from .._core.checks import Array, Shape
from .adjacency import Adjacency, Steps, is_periodic
from .copying import copy
from .graphs import AdjacencyLike, Graph, check_adjacency, to_graph
from .layout import Layout, Orientation, longest_path, orient


class Links(NamedTuple):
    """Vertex ``v`` leads to ``v + distances[starts[v]:starts[v + 1]]``.

    Without `starts`, every vertex takes all the distances.
    """

    starts: Array | None
    distances: Array


class Dag:
    """The pixels in topological order, perhaps mixed with guards."""

    #: The number of vertices, and of the guards at either end that have no links.
    size: int
    margin: int
    #: The successors, then the predecessors with the vertices numbered from the end.
    links: tuple[Links, Links]
    #: No path has more pixels than this.
    longest: int

    def embed(self, image: Array, guard: Any, dtype: DTypeLike | None = None) -> Array:
        """Return the value of each vertex; `image` may be a scalar array."""
        raise NotImplementedError

    def extract(self, flat: Array) -> Array:
        """Return the image that `embed` would turn into `flat`."""
        raise NotImplementedError

    def best_sums(
        self, weights: Array, bonus: tuple[Array | None, Array | None] = (None, None)
    ) -> Array:
        """Return the highest sum of `weights` over a path through each vertex.

        A path also earns ``bonus[0]`` at its last vertex and ``bonus[1]`` at its first.
        """
        total, scores = weights.copy(), np.zeros_like(weights)
        for backward, links in enumerate(self.links):
            _kernels.load("best_paths").add_best_tails(
                weights, total, scores, links, self.margin, backward, bonus[backward]
            )
        return total


class GridDag(Dag):
    """Steps that are the same everywhere, and need no list of edges."""

    def __init__(self, shape: Shape, steps: Steps, orientation: Orientation) -> None:
        self._shape, self._orientation = shape, orientation
        turned = tuple(map(orientation.turn, steps))
        sides = tuple(shape[axis] for axis in orientation.axes)
        # With rows of 64 n vertices, the scores of one column would share a cache set.
        self._layout = layout = Layout(sides, turned, itemsize=4)
        self.size, self.margin = layout.size, layout.start
        self.links = (Links(None, layout.distances),) * 2
        self.longest = int(longest_path(sides, layout.steps))

    def embed(self, image: Array, guard: Any, dtype: DTypeLike | None = None) -> Array:
        flat = np.full(self.size, guard, image.dtype if dtype is None else dtype)
        copy(self.extract(flat), image)
        return flat

    def extract(self, flat: Array) -> Array:
        axes, signs = self._orientation
        flips = tuple(slice(None, None, sign) for sign in signs)
        return self._layout.view(flat)[flips].transpose(np.argsort(axes))


class SortedDag(Dag):
    """Any graph without cycles."""

    def __init__(self, shape: Shape, graph: Graph) -> None:
        order, self.longest = _kernels.load("best_paths").sort_topologically(*graph)
        self.size, self.margin = math.prod(shape), 0
        if len(order) < self.size:
            raise _cycle_error()
        self._shape, self._order = shape, order
        self._place = np.empty_like(order)
        self._place[order] = np.arange(self.size)
        tails = np.repeat(self._place, np.diff(graph.starts))
        heads = self._place[graph.ends]
        self.links = (
            self._group(tails, heads - tails),
            self._group(self.size - 1 - heads, heads - tails),
        )

    def _group(self, origins: Array, distances: Array) -> Links:
        starts = np.zeros(self.size + 1, np.intp)
        np.cumsum(np.bincount(origins, minlength=self.size), out=starts[1:])
        return Links(starts, distances[np.argsort(origins, kind="stable")])

    def embed(self, image: Array, guard: Any, dtype: DTypeLike | None = None) -> Array:
        return np.asarray(
            np.broadcast_to(image, self._shape).ravel()[self._order], dtype
        )

    def extract(self, flat: Array) -> Array:
        return flat[self._place].reshape(self._shape)


def check_acyclic(adjacency: AdjacencyLike, shape: Shape) -> list[Dag]:
    """Return a `Dag` for each member of a user's `adjacency`, or refuse a cycle."""
    return [to_dag(member, shape) for member in check_adjacency(adjacency, shape)]


def to_dag(member: Adjacency | Graph, shape: Shape) -> Dag:
    """Order the pixels of an image along an adjacency."""
    if isinstance(member, Adjacency):
        if not member.is_acyclic:
            raise _cycle_error()
        if not is_periodic(member) and (orientation := orient(member.offsets)):
            return GridDag(shape, member.offsets, orientation)
    return SortedDag(shape, to_graph(member, shape))


def in_order(dag: Dag, backward: bool) -> Iterator[tuple[int, list[int]]]:
    """Yield each vertex after its successors, or its predecessors, and with them."""
    starts, distances = (
        None if array is None else array.tolist() for array in dag.links[backward]
    )
    assert distances is not None
    for step in reversed(range(dag.margin, dag.size - dag.margin)):
        own = (
            distances if starts is None else distances[starts[step] : starts[step + 1]]
        )
        vertex = dag.size - 1 - step if backward else step
        yield vertex, [vertex - d if backward else vertex + d for d in own]


def _cycle_error() -> ValueError:
    return ValueError(
        "`adjacency` has a cycle, on which a path could go round for ever; this "
        "operator needs an acyclic one, such as `cone(direction)`. For several "
        "directions, give a list of adjacencies."
    )
