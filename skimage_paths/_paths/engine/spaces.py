"""Where `levelwise` runs: on a graph, or on a grid that may wrap around."""

import math
import weakref
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..._core.checks import Array, Shape
from ..._grid.graphs import Graph
from ..._grid.layout import cached_layout
from ..._kernels import paths as kernels
from ..._kernels.memory import aligned_zeros
from .recurrence import Rule
from .terms import GridPaths, Source


class Space:
    """Pixels as flat planes of keys, and the steps between them."""

    #: The highest cost of a step, and the number of keys in a plane.
    highest_cost = 1
    size: int

    def embed(self, image: Array) -> Array:
        """Return an image as a plane."""
        raise NotImplementedError

    def extract(self, plane: Array) -> Array:
        """Return the image that a plane holds."""
        raise NotImplementedError

    def sources(self, rule: Rule) -> list[Source]:
        """Spell out the sources of a rule."""
        raise NotImplementedError

    def advance(
        self,
        gate: Array,
        sources: Sequence[tuple[Array, Any]],
        also: Array | None,
        sign: int,
    ) -> Array:
        """Apply a rule to planes and steps, along them (`sign` 1) or against (-1)."""
        raise NotImplementedError

    def join(self, one: Array, other: Array, result: Array) -> None:
        """Raise `result` to the lower of two planes."""
        np.maximum(result, np.minimum(one, other), out=result)


class GraphSpace(Space):
    """Any edges, all of which make one step."""

    def __init__(self, connect: Callable[[], Graph], shape: Shape) -> None:
        self.connect, self.shape, self.size = connect, shape, math.prod(shape)

    @cached_property
    def neighbours(self) -> dict[int, Graph]:
        """Where the paths of each sign come from."""
        graph = self.connect()
        return {1: graph.reciprocal(), -1: graph}

    def embed(self, image: Array) -> Array:
        return image.ravel()

    def extract(self, plane: Array) -> Array:
        return plane.reshape(self.shape)

    def sources(self, rule: Rule) -> list[Source]:
        return [Source(state, (), 1) for state, _ in rule.sources]

    def advance(
        self,
        gate: Array,
        sources: Sequence[tuple[Array, Any]],
        also: Array | None,
        sign: int,
    ) -> Array:
        best = np.zeros_like(gate)
        for plane, _ in sources:
            kernels.edges.gather(*self.neighbours[sign], plane, best)
        np.minimum(best, gate, out=best)
        return best if also is None else np.maximum(best, also, out=best)

    def endless(self, keys: Array) -> Array:
        """Return the opening by plain walks that have no end on one side."""
        halves = [keys.flatten() for _ in self.neighbours]
        for half, graph in zip(halves, self.neighbours.values(), strict=True):
            kernels.edges.settle(*graph, half)
        return self.extract(np.maximum(*halves))


class GridSpace(Space):
    """Steps that point any way.

    With a `rim`, a mode of `numpy.pad`, steps of one pixel can leave the image: every
    plane is then padded in that mode, anew at each level.
    """

    def __init__(
        self, shape: Shape, itemsize: int, paths: GridPaths, rim: Any = None
    ) -> None:
        self.rim, self.highest_cost = rim, paths.highest_cost
        shape = tuple(side + 2 * bool(rim) for side in shape)
        self.layout = cached_layout(shape, paths.steps, itemsize)
        self.size, self._sources = self.layout.size, cache(paths.sources)
        self._distance = cache(self.layout.distance)
        self._spare: list[Array] = []

    def embed(self, image: Array) -> Array:
        return self.layout.embed(np.pad(image, 1, self.rim) if self.rim else image)

    def extract(self, plane: Array) -> Array:
        image = self.layout.view(plane)
        return image[(slice(1, -1),) * image.ndim] if self.rim else image

    def sources(self, rule: Rule) -> list[Source]:
        return self._sources(rule)

    def advance(
        self,
        gate: Array,
        sources: Sequence[tuple[Array, Any]],
        also: Array | None,
        sign: int,
    ) -> Array:
        plane = self._new_plane(gate)
        shifted = [(source, -sign * self._distance(step)) for source, step in sources]
        self._apply(plane, gate, shifted, also)
        image = self.layout.view(plane)
        first, last = (-2, 1) if self.rim == "wrap" else (1, -2)
        for axis in range(image.ndim if self.rim else 0):
            lines = image.swapaxes(0, axis)
            lines[0], lines[-1] = lines[first], lines[last]
        return plane

    def join(self, one: Array, other: Array, result: Array) -> None:
        self._apply(result, one, [(other, 0)], result)

    def _new_plane(self, like: Array) -> Array:
        """Return a plane with guards of 0, and use it again once it is dropped.

        Fresh memory would take longer to fault in than a level takes to compute.
        """
        buffer = (
            self._spare.pop() if self._spare else aligned_zeros(self.size, like.dtype)
        )
        plane = buffer[:]
        weakref.finalize(plane, self._spare.append, buffer)
        return plane

    def _apply(
        self,
        out: Array,
        gate: Array,
        sources: Sequence[tuple[Array, int]],
        also: Array | None,
    ) -> None:
        start, stop = self.layout.start, self.layout.stop
        kernels.sweep.apply_rule(out, gate, sources, also, start, stop)
