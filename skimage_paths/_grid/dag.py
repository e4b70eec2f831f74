"""An acyclic adjacency as a line of vertices in which every edge points forward."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import DTypeLike

from .._core.checks import Array, Shape
from .._core.limits import require_memory
from .._core.threads import run_interruptibly
from .._kernels import grid as kernels
from .._kernels.memory import LINE, aligned_zeros, round_up
from .adjacency import Adjacency, Steps, is_periodic
from .copying import copy
from .graphs import Graph, graph_bytes, to_graph
from .layout import Layout, Orientation, longest_path, orient, step_fits

#: The rows of a `RowDag` are multiples of this many vertices.
ROW = 16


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

    def in_rows(self) -> "RowDag | None":
        """Return the same graph in rows that kernels can vectorise, if it has any."""
        return None

    def best_sums(
        self,
        weights: Array,
        bonus: tuple[Array | None, Array | None] = (None, None),
        costs: Array | None = None,
    ) -> Array:
        """Return the highest sum of `weights` over a path through each vertex.

        A path also earns ``bonus[0]`` at its last vertex and ``bonus[1]`` at its first.
        On a grid, a step to a vertex of positive weight adds its entry in `costs`,
        which is in the order of the links.
        """
        total, scores = weights.copy(), np.zeros_like(weights)
        for backward, links in enumerate(self.links):
            kernels.best_paths.add_best_tails(
                weights,
                total,
                scores,
                links,
                self.margin,
                bool(backward),
                bonus[backward],
                costs,
            )
        return total


class GridDag(Dag):
    """Steps that are the same everywhere, and need no list of edges."""

    def __init__(self, shape: Shape, steps: Steps, orientation: Orientation) -> None:
        # Sides of 1 go first, where they cost nothing and leave the rows long.
        pairs = sorted(zip(*orientation, strict=True), key=lambda p: shape[p[0]] != 1)
        self._orientation = orientation = Orientation(*zip(*pairs, strict=True))
        turned = tuple(map(orientation.turn, steps))
        sides = tuple(shape[axis] for axis in orientation.axes)
        # With rows of 64 n vertices, the scores of one column would share a cache set.
        self._layout = layout = Layout(sides, turned, itemsize=4)
        self.size, self.margin = layout.size, layout.start
        self.links = (Links(None, layout.distances),) * 2
        self.longest = int(longest_path(sides, layout.steps))
        #: The steps that fit in the image, in the order of the links.
        self.steps = sorted(
            (step for step in steps if step_fits(step, shape)),
            key=lambda step: layout.distance(orientation.turn(step)),
        )

    def embed(self, image: Array, guard: Any, dtype: DTypeLike | None = None) -> Array:
        flat = np.full(self.size, guard, image.dtype if dtype is None else dtype)
        copy(self.extract(flat), image)
        return flat

    def extract(self, flat: Array) -> Array:
        axes, signs = self._orientation
        flips = tuple(slice(None, None, sign) for sign in signs)
        return self._view(flat)[flips].transpose(np.argsort(axes))

    def _view(self, flat: Array) -> Array:
        return self._layout.view(flat)

    def in_rows(self) -> "RowDag | None":
        axes, signs = self._orientation
        steps, sides = self._layout.steps, self._layout.shape
        if len(sides) < 2 or sides[-2] == 1 or not steps:
            return None
        sheared = not all(any(step[:-1]) for step in steps)
        if sheared and min(min(step[-2:]) for step in steps) < 0:
            return None
        order = list(range(len(sides)))
        if sheared and sides[-1] > sides[-2]:
            order[-2:] = order[:-3:-1]  # so that the shear at most doubles the size
        if sides[order[-1]] < ROW // 2:
            return None

        def permute(values: Shape) -> Shape:
            return tuple(values[axis] for axis in order)

        orientation = Orientation(permute(axes), permute(signs))
        steps = tuple(map(permute, steps))
        return RowDag(permute(sides), steps, orientation, sheared, self.longest)


class RowDag(GridDag):
    """A grid in which no step stays within a row, and rows are whole vectors.

    If it is `sheared`, each column starts a row lower, so rows are antidiagonals.
    """

    def __init__(
        self,
        sides: Shape,
        steps: Steps,
        orientation: Orientation,
        sheared: bool,
        longest: int,
    ) -> None:
        self._sides, self._orientation, self._sheared = sides, orientation, sheared
        *planes, height, width = sides
        if sheared:
            steps = tuple((*step[:-2], sum(step[-2:]), step[-1]) for step in steps)
        guards = max(abs(step[-1]) for step in steps)
        columns = round_up(width + guards, ROW) - guards
        shape = (*planes, height + sheared * (width - 1), columns)
        self._layout = layout = Layout(shape, steps, itemsize=LINE // ROW)
        self.size, self.margin, self.longest = layout.size, layout.start, longest
        self.links = (Links(None, layout.distances),) * 2
        #: The distance from one row to the next.
        self.pitch = layout.strides[-2]

    def embed(self, image: Array, guard: Any, dtype: DTypeLike | None = None) -> Array:
        flat = aligned_zeros(self.size, image.dtype if dtype is None else dtype)
        flat.fill(guard)
        copy(self.extract(flat), image)
        return flat

    @cached_property
    def rows(self) -> Array:
        layout = self._layout
        inside = self.embed(np.asarray(True), False)[layout.start : layout.stop]
        inside = inside.reshape(-1, self.pitch)
        first = inside.argmax(axis=1)
        stop = (first + np.count_nonzero(inside, axis=1) + ROW - 1) // ROW * ROW
        origins = np.arange(layout.start, layout.stop, self.pitch)
        return np.stack([origins + first // ROW * ROW, origins + stop], axis=1)

    def _view(self, flat: Array) -> Array:
        view = self._layout.view(flat)
        *strides, last = view.strides
        last += self._sheared * strides[-1]
        return as_strided(view, self._sides, (*strides, last))


class SortedDag(Dag):
    """Any graph without cycles."""

    def __init__(self, shape: Shape, graph: Graph) -> None:
        order, self.longest = kernels.best_paths.sort_topologically(*graph)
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


def to_dags(members: Sequence[Adjacency | Graph], shape: Shape) -> list[Dag]:
    """Return a `Dag` for each member, but those that equal another within the image."""
    distinct: dict[Any, Adjacency | Graph] = {}
    for member in members:
        key: Any = id(member)
        if isinstance(member, Adjacency) and not is_periodic(member):
            fitting = tuple(step for step in member.offsets if step_fits(step, shape))
            key = (fitting, member.is_acyclic)
        distinct.setdefault(key, member)
    return [to_dag(member, shape) for member in distinct.values()]


def to_dag(member: Adjacency | Graph, shape: Shape) -> Dag:
    """Order the pixels of an image along an adjacency, or refuse a cycle."""
    if isinstance(member, Adjacency):
        if not member.is_acyclic:
            raise _cycle_error()
        if not is_periodic(member) and (orientation := orient(member.offsets)):
            return GridDag(shape, member.offsets, orientation)
    pixels = math.prod(shape)
    require_memory(
        graph_bytes(member, shape) * 3 // 2 + 48 * pixels,
        "the size of `image`, or the number of steps in `adjacency`",
    )
    return run_interruptibly(
        lambda: SortedDag(shape, to_graph(member, shape)), 8 * pixels
    )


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
