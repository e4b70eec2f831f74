"""The engine's statement of which paths to look for."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from ..._core.checks import Shape
from ..._grid.adjacency import Adjacency, Offset, Steps
from ..._grid.graphs import Graph
from ..._grid.layout import Layout, Orientation, longest_path
from ..._grid.step_costs import step_cost
from .recurrence import ALL, PLAIN, STRAIGHT, Recurrence, Rule


class Windows(NamedTuple):
    """The runs of layers of which a path of a span opening must cross one.

    A pixel lies in layer ``direction @ pixel``. For each integer j, a window goes from
    layer ``phase + j * stride`` to `depth` layers further.
    """

    depth: int
    stride: int
    phase: int = 0


class Paths(NamedTuple):
    """One term of a supremum of path openings.

    The costs of a path's steps add up to ``length - 1`` or more. Without `costs` each
    is 1, and `length` counts pixels.
    """

    adjacency: Adjacency | Graph
    length: int
    recurrence: Recurrence = PLAIN
    #: The straight step, if the adjacency is a cone.
    direction: Offset | None = None
    #: For a cone, the cost of a move along each axis.
    costs: Shape | None = None
    #: Where paths go on beyond the border, if they do: to the opposite side, or along
    #: the edge. For other steps than a cone's, a function spells them out as a graph.
    beyond: Literal["wrap", "edge"] | Callable[[Adjacency, Shape], Graph] | None = None
    #: With these, `length` is only the most pixels that a deciding path has.
    windows: Windows | None = None

    @property
    def levels(self) -> int:
        """About how many planes the opening computes in each direction."""
        if self.windows is not None:
            return self.length // self.windows.stride
        return self.length * self.recurrence.states

    @property
    def reach(self) -> Shape:
        """How far apart two pixels of one deciding path can be, along each axis."""
        assert isinstance(self.adjacency, Adjacency)
        costs = self.costs or (1,) * self.adjacency.ndim
        cheapest = min(filter(None, costs))
        axes = zip(*self.adjacency.offsets, strict=True)
        return tuple(
            (-((1 - self.length) // (cost or cheapest)) + 2 * self.recurrence.lead)
            * max(map(abs, moves))
            for cost, moves in zip(costs, axes, strict=True)
        )


class Source(NamedTuple):
    """Where a rule looks: at a state, one step and so `cost` levels back."""

    state: int
    step: Offset
    cost: int


class GridPaths(NamedTuple):
    """`Paths` whose steps are the same everywhere, as one array's axes see them."""

    steps: Steps
    length: int
    recurrence: Recurrence
    direction: Offset | None
    costs: Shape | None

    def cost(self, step: Offset) -> int:
        """Return the cost of a step; beyond the whole length it makes no difference."""
        if self.costs is None:
            return 1
        return min(step_cost(self.costs, step), max(self.length - 1, 1))

    @property
    def highest_cost(self) -> int:
        """The highest cost of a step."""
        return max(map(self.cost, self.steps))

    def sources(self, rule: Rule) -> list[Source]:
        """Spell out the sources of a rule."""
        return [
            Source(state, step, self.cost(step))
            for state, kind in rule.sources
            for step in self.steps
            if kind == ALL or (step == self.direction) == (kind == STRAIGHT)
        ]

    def links(self, layout: Layout) -> list[tuple[int, int]]:
        """Return the distance and the cost of each step, nearest first."""
        return sorted((layout.distance(step), self.cost(step)) for step in self.steps)

    def fit(self, shape: Shape) -> bool:
        """Tell whether an array may hold a path that is long enough."""
        if self.costs is None:
            return self.length <= longest_path(shape, self.steps)
        return self.length - 1 <= sum(_extents(self.costs, shape))

    def on_axes(self, axes: Sequence[int]) -> "GridPaths":
        """Keep only some axes; no step may move along the others."""
        direction, costs = self.direction, self.costs
        if direction is not None:
            own = tuple(direction[axis] for axis in axes)
            direction = own if sum(map(abs, own)) == sum(map(abs, direction)) else None
        return self._replace(
            steps=tuple(tuple(step[axis] for axis in axes) for step in self.steps),
            direction=direction,
            costs=costs and tuple(costs[axis] for axis in axes),
        )

    def turned(self, orientation: Orientation) -> "GridPaths":
        """Return the paths in a view where they, or their reverses, point forward."""

        def forward(step: Offset) -> Offset:
            turned = orientation.turn(step)
            return max(turned, tuple(-d for d in turned))

        return self._replace(
            steps=tuple(map(forward, self.steps)),
            direction=self.direction and forward(self.direction),
            costs=self.costs and orientation.order(self.costs),
        )

    def simplified(self, shape: Shape) -> "GridPaths":
        """Return the same paths within `shape`, with the smallest costs and length."""
        if self.costs is None:
            return self
        costs, total = list(self.costs), self.length - 1
        for tier in range(len({0, *costs}) - 1):
            cheap = sorted({0, *costs})[tier]
            # If all cheap steps together cost less than the unit of the costly ones,
            # that unit can shrink until they just do.
            extents = zip(costs, _extents(costs, shape), strict=True)
            ceiling = 1 + sum(extent for cost, extent in extents if cost <= cheap)
            unit = math.gcd(*(cost for cost in costs if cost > cheap))
            if unit > ceiling:
                costs = [c if c <= cheap else c // unit * ceiling for c in costs]
                total = total // unit * ceiling + min(total % unit, ceiling)
        uniform = set(costs) <= {0, 1}
        return self._replace(length=total + 1, costs=None if uniform else tuple(costs))


def _extents(costs: Sequence[int], shape: Shape) -> list[int]:
    """Return the cost of crossing an array along each axis."""
    return [cost * (side - 1) for cost, side in zip(costs, shape, strict=True)]
