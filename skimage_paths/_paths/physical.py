"""Turn a user's `length` and `spacing` into the engine's whole numbers."""

import math
from typing import Any

from .._core.checks import check_integer
from .._grid.adjacency import Adjacency, cone_direction
from .._grid.graphs import Graph
from .._grid.step_costs import Spacing, step_costs
from .engine import Paths

#: No image tells longer paths apart.
LONGEST = 2**62


def paths_of_length(
    member: Adjacency | Graph, length: Any, spacing: Spacing | None
) -> Paths:
    """Check `length`, and return the plain paths of `member` that are so long."""
    direction = cone_direction(member)
    if spacing is None:
        pixels = check_integer(length, "length", minimum=1)
        return Paths(member, min(pixels, LONGEST), direction=direction)
    if direction is None:
        raise needs_cones("spacing")
    costs = step_costs(direction, spacing)
    # The first pixel is paid for, and the steps must make up the rest.
    rest = max(costs.units(length) - costs.cheapest, 0)
    # A step that makes up all of it gains nothing by costing more.
    axes = [min(cost, max(rest, 1)) for cost in costs.axes]
    unit = math.gcd(*axes)
    own = tuple(cost // unit for cost in axes) if max(axes) > unit else None
    levels = min(-(-rest // unit) + 1, LONGEST)
    return Paths(member, levels, direction=direction, costs=own)


def most_pixels(paths: Paths) -> int:
    """Return the pixels that a path needs if it takes only the cheapest steps."""
    cheapest = min(filter(None, paths.costs or [1]))
    return -((1 - paths.length) // cheapest) + 1


def needs_cones(name: str) -> ValueError:
    """Return the error for an argument that other adjacencies cannot take."""
    return ValueError(
        f"`{name}` refers to the direction of a cone, so `adjacency` must be None "
        "or hold only `cone(direction)` adjacencies; got other steps."
    )
