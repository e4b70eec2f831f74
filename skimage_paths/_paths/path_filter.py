"""Turn the arguments of a path opening into a filter that runs the engine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._core.checks import (
    Array,
    Shape,
    check_flag,
    check_integer,
)
from .._core.extremes import extreme
from .._core.key_filter import floor_key, on_keys
from .._core.keys import KeyWidth
from .._core.limits import require_memory
from .._core.threads import count_workers
from .._grid.graphs import AdjacencyLike, Graph, check_adjacency
from .._grid.step_costs import read_spacing
from .borders import Border, Extension, check_border, plan_extension, shift_terms
from .engine import Paths, open_paths, recurrence
from .physical import most_pixels, needs_cones, paths_of_length
from .unit_axes import cones_beside_unit_axes, ignores_unit_axes, with_exit

#: From this many levels in all, sorting 64-bit values into 32-bit ranks pays.
WORTH_RANKING = 64
#: Each state costs as much as a plain opening, so more would never end.
MOST_STATES = 2**16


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
        self._require_memory(values, mask, extension)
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

        levels = sum(term.levels for term in self.terms)
        width: KeyWidth = "ranked" if levels >= WORTH_RANKING else "narrow"
        return on_keys(opening, extended, usable, closing, width)[extension.core]

    def at(self, origin: Shape) -> "PathFilter":
        """Return the filter for a part of the image that starts at index `origin`."""
        return replace(self, terms=shift_terms(self.terms, [-at for at in origin]))

    def _require_memory(
        self, values: Array, mask: Array | None, extension: Extension
    ) -> None:
        """Make sure of the copies of the whole image; the engine checks its own."""
        pixels = math.prod(extension.shape)
        padded = pixels > values.size
        encoded = self.closing or values.dtype.kind in "if"
        copies = 1 + padded + encoded + (mask is not None)
        lower = "`length` or `margin`" if padded else "the size of `image`"
        require_memory(copies * pixels * values.itemsize, lower)


def check_path_filter(
    shape: Shape,
    dtype: np.dtype[Any],
    closing: bool,
    options: PathOptions,
    workers: int | None = None,
) -> PathFilter:
    """Check the arguments of a path opening of channels with `shape` and `dtype`."""
    # On a small image the checks cost as much as the opening.
    simple = all(value is None or type(value) in (int, bool, str) for value in options)
    check: Any = _remembered if simple else _check_terms
    terms, border = check(shape, dtype, closing, *options)
    return PathFilter(terms, border, closing, count_workers(workers))


def _check_terms(
    shape: Shape, dtype: np.dtype[Any], closing: bool, *given: Any
) -> tuple[tuple[Paths, ...], Border]:
    options, spacing = PathOptions(*given), None
    if options.spacing is not None:
        spacing = read_spacing(options.spacing, len(shape))
    max_missing = check_integer(options.max_missing, "max_missing")
    max_gap = check_integer(options.max_gap, "max_gap")
    constrained = check_flag(options.constrained, "constrained")
    border = check_border(options.mode, options.cval, options.margin, dtype, closing)
    gapless = not (max_missing or max_gap)
    flat = options.adjacency is None and ignores_unit_axes(
        shape, border, closing, gapless
    )
    if flat:
        terms = cones_beside_unit_axes(shape, options.length, spacing)
    else:
        members = check_adjacency(options.adjacency, shape, warn_of_cycles=True)
        terms = [paths_of_length(member, options.length, spacing) for member in members]
        if constrained and not all(term.direction for term in terms):
            raise needs_cones("constrained")
    if border.mode != "inside" and any(isinstance(t.adjacency, Graph) for t in terms):
        raise ValueError(
            "A sparse `adjacency` has no edges outside the image, so `mode` must be "
            f"'inside'; got {border.mode!r}."
        )
    if max_missing >= (pixels := min(map(most_pixels, terms))):
        raise ValueError(
            f"`max_missing` must be less than `length` ({pixels} pixels); "
            f"got {max_missing}."
        )
    if border.mode == "inside":
        max_gap = min(max_gap, _longest_gap(terms, shape))
    elif flat:
        terms = with_exit(terms, shape, options.length, spacing, border, closing)
    terms = [_with_rules(term, max_missing, max_gap, constrained) for term in terms]
    return tuple(terms), border


_remembered = lru_cache(64, typed=True)(_check_terms)


def _with_rules(
    term: Paths, max_missing: int, max_gap: int, constrained: bool
) -> Paths:
    """Give a term the recurrence with the fewest states."""
    if term.length == 1:
        return term
    present = term.length - max_missing
    few_present = term.costs is None and 2 * present < max_missing
    if max(max_gap, present if few_present else max_missing) > MOST_STATES:
        name = "max_gap" if max_gap else "max_missing"
        raise ValueError(
            f"`{name}` must be at most {MOST_STATES}; got {max_gap or max_missing}."
        )
    if max_gap:
        rules = recurrence.robust(max_gap)
    elif few_present:
        rules = recurrence.at_least(present)
    else:
        rules = recurrence.incomplete(max_missing)
    # A line has no sideways step.
    if constrained and getattr(term.adjacency, "offsets", ()) != (term.direction,):
        rules = recurrence.constrain(rules)
    return term._replace(recurrence=rules)


def _longest_gap(terms: Sequence[Paths], shape: Shape) -> int:
    """Return a bound on the pixels of a gap within an image."""
    if all(term.direction for term in terms):
        return sum(shape)
    return 2 * math.prod(shape) + max(term.length for term in terms)
