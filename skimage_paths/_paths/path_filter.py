"""Turn the arguments of a path opening into a filter that runs the engine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._core.checks import (
    Array,
    Shape,
    check_flag,
    check_integer,
    check_positive,
)
from .._core.extremes import extreme
from .._core.key_filter import floor_key, on_keys
from .._core.keys import KeyWidth
from .._core.threads import count_workers
from .._grid.adjacency import Adjacency, cone_direction
from .._grid.graphs import AdjacencyLike, Graph, check_adjacency
from .._grid.step_costs import read_spacing
from .borders import Border, check_border, plan_extension
from .engine import Paths, open_paths, recurrence

#: From this many levels in all, sorting 64-bit values into 32-bit ranks pays.
WORTH_RANKING = 64


class PathOptions(NamedTuple):
    """Which paths a user asks for, not yet checked."""

    length: float
    adjacency: AdjacencyLike = None
    constrained: bool = False
    spacing: float | Sequence[float] | None = None
    mode: str = "inside"
    cval: float = 0
    margin: int | None = None
    max_missing: int = 0
    max_gap: int = 0


@dataclass(frozen=True)
class PathFilter:
    """A path opening or closing with checked arguments."""

    terms: tuple[Paths, ...]
    border: Border
    closing: bool
    workers: int

    def __call__(self, values: Array, mask: Array | None) -> Array:
        """Filter one channel."""
        border, closing = self.border, self.closing
        extension = plan_extension(border, values.shape, self.terms)
        extended, usable = values, mask
        if any(map(any, extension.widths)):
            fill = border.fill
            if border.mode == "ignore" and values.dtype.kind != "b":
                # As good as infinity, and it adds no grey level.
                fill = extreme(values, mask, top=not closing)
                if mask is not None and not mask.any():
                    return values
            extended = border.pad(values, extension.widths, fill)
            usable = None if mask is None else border.pad(mask, extension.widths, True)

        def opening(keys: Array) -> Array:
            floor = floor_key(keys, values.dtype)
            return open_paths(keys, usable, extension.terms, floor, self.workers)

        levels = sum(term.length * term.recurrence.states for term in self.terms)
        width: KeyWidth = "ranked" if levels >= WORTH_RANKING else "narrow"
        return on_keys(opening, extended, usable, closing, width)[extension.core]


def check_path_filter(
    shape: Shape,
    dtype: np.dtype[Any],
    closing: bool,
    options: PathOptions,
    workers: int | None = None,
) -> PathFilter:
    """Check the arguments of a path opening of channels with `shape` and `dtype`."""
    members = check_adjacency(options.adjacency, shape)
    lengths = pixel_lengths(options.length, options.spacing, members, len(shape))
    max_missing = check_integer(options.max_missing, "max_missing")
    max_gap = check_integer(options.max_gap, "max_gap")
    if max_missing >= min(lengths):
        raise ValueError(
            f"`max_missing` must be less than `length` ({min(lengths)} pixels); "
            f"got {max_missing}."
        )
    border = check_border(options.mode, options.cval, options.margin, dtype, closing)
    if border.mode != "inside" and any(isinstance(m, Graph) for m in members):
        raise ValueError(
            "A sparse `adjacency` has no edges outside the image, so `mode` must be "
            f"'inside'; got {border.mode!r}."
        )
    if border.mode == "inside":
        # No gap within an image needs more pixels than it has.
        max_gap = min(max_gap, _longest_gap(members, shape, max(lengths)))
    for name, count in ("max_missing", max_missing), ("max_gap", max_gap):
        if count > 2**16:
            raise ValueError(f"`{name}` must be at most {2**16}; got {count}.")

    rules = (
        recurrence.robust(max_gap) if max_gap else recurrence.incomplete(max_missing)
    )
    if check_flag(options.constrained, "constrained"):
        _directions(members, "constrained")
        if len(shape) > 1:  # a line has no sideways step
            rules = recurrence.constrain(rules)
    terms = tuple(Paths(*pair, rules) for pair in zip(members, lengths, strict=True))
    return PathFilter(terms, border, closing, count_workers(workers))


def check_spacing(spacing: Any, ndim: int) -> list[float]:
    """Return the size of a pixel along each axis."""
    return list(read_spacing(spacing, ndim).sizes)


def pixel_lengths(
    length: float, spacing: Any, members: Sequence[Adjacency | Graph], ndim: int
) -> list[int]:
    """Check `length` and `spacing`; return the pixels of a path of each member."""
    if spacing is None:
        return [check_integer(length, "length", minimum=1)] * len(members)
    length, sizes = check_positive(length, "length"), check_spacing(spacing, ndim)
    pixels = [
        length * math.hypot(*direction) / math.hypot(*np.multiply(direction, sizes))
        for direction in _directions(members, "spacing")
    ]
    # Rounding errors must not turn 0.3 / 0.1 into a fourth pixel.
    return [max(math.ceil(min(count, 2.0**62) * (1 - 1e-12)), 1) for count in pixels]


def _directions(members: Sequence[Adjacency | Graph], name: str) -> list[Shape]:
    directions = [d for d in map(cone_direction, members) if d is not None]
    if len(directions) < len(members):
        raise ValueError(
            f"`{name}` refers to the direction of a cone, so `adjacency` must be None "
            "or hold only `cone(direction)` adjacencies; got other steps."
        )
    return directions


def _longest_gap(
    members: Sequence[Adjacency | Graph], shape: Shape, length: int
) -> int:
    if all(map(cone_direction, members)):
        return sum(shape)
    return 2 * math.prod(shape) + length
