"""Turn the arguments of a span opening into a filter that runs the engine."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._core.checks import Shape, check_positive
from .._core.threads import count_workers
from .._grid.adjacency import Adjacency, cone, cone_direction
from .._grid.graphs import AdjacencyLike, Graph, check_adjacency
from .._grid.step_costs import read_spacing
from .borders import Border
from .engine import Paths, Windows
from .path_filter import PathFilter
from .physical import LONGEST

#: The error that rounding to whole layers forgives.
ROUNDING = 1e-9


class SpanOptions(NamedTuple):
    """Which spans a user asks for, not yet checked."""

    length: float
    adjacency: AdjacencyLike = None
    tolerance: float = 0.1
    spacing: float | Sequence[float] | None = None


def check_span_filter(
    shape: Shape, closing: bool, options: SpanOptions, workers: int | None
) -> PathFilter:
    """Check the arguments of a span opening of channels with `shape`."""
    length = check_positive(options.length, "length")
    tolerance = check_positive(options.tolerance, "tolerance", or_zero=True)
    spacing = 1 if options.spacing is None else options.spacing
    sizes = read_spacing(spacing, len(shape)).sizes
    members = check_adjacency(options.adjacency, shape)
    terms = tuple(_term(member, length, tolerance, sizes) for member in members)
    return PathFilter(terms, Border("inside"), closing, count_workers(workers))


def _term(
    member: Adjacency | Graph, length: float, tolerance: float, sizes: Sequence[float]
) -> Paths:
    direction = cone_direction(member)
    if direction is None:
        raise ValueError(
            "A span is measured along the direction of a cone, so `adjacency` must be "
            "None or hold only `cone(direction)` adjacencies; got other steps."
        )
    # A cone and its reverse have the same paths, so they get the same windows.
    direction = max(direction, tuple(-d for d in direction))
    own = [size for size, d in zip(sizes, direction, strict=True) if d]
    rest = max(length - min(own), 0)  # the first pixel is paid for
    layers = math.hypot(*(rest / size for size in own))
    depth = math.ceil(min(layers - ROUNDING, LONGEST))
    stride = max(math.floor(min(tolerance * depth + ROUNDING, LONGEST)), 1)
    return Paths(
        cone(direction),
        depth + stride,
        direction=direction,
        windows=Windows(depth, stride),
    )
