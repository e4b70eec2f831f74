"""Border modes: extend an image so that paths can run on outside it."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from .._core.checks import Array, Shape, check_choice, check_integer
from .._core.extremes import dtype_limit
from .._grid.adjacency import Adjacency, is_periodic
from .._grid.graphs import Graph, build_graph
from .engine import Paths
from .engine.recurrence import PLAIN

#: The modes that copy pixels, with NumPy's name for each.
COPYING = {
    "reflect": "symmetric",
    "mirror": "reflect",
    "nearest": "edge",
    "wrap": "wrap",
}
MODES = ("inside", "ignore", *COPYING, "min", "max", "constant")
#: Up to this many pixels, extending an image is cheaper than folding it.
ALWAYS_EXTEND = 2**15


@dataclass(frozen=True)
class Border:
    """A checked `mode`, `margin` and, for the modes that fill, their value."""

    mode: str
    fill: Any = None
    margin: int | None = None

    def widths(self, terms: Sequence[Paths], ndim: int) -> Shape:
        """Return by how much the image has to grow on both sides of each axis."""
        if self.mode == "inside":
            return (0,) * ndim
        reach = joint_reach(terms)
        return tuple(r if self.margin is None else min(r, self.margin) for r in reach)

    def pad(self, array: Array, widths: Sequence[tuple[int, int]], fill: Any) -> Array:
        """Extend an array; `fill` is its value outside if the mode copies no pixels."""
        if self.mode in COPYING:
            # Indices give the same pattern on every NumPy, however wide the extension.
            indices = map(self.indices, array.shape, widths)
            for axis, index in enumerate(indices):
                array = array.take(index, axis)
            return array
        shape = [
            side + sum(pair) for side, pair in zip(array.shape, widths, strict=True)
        ]
        padded = np.full(shape, fill, array.dtype)
        padded[_core(array.shape, widths)] = array
        return padded

    def indices(self, side: int, width: tuple[int, int]) -> Array:
        """Return which pixel each position of an extended axis copies."""
        position = np.arange(-width[0], side + width[1])
        if self.mode == "nearest":
            return position.clip(0, side - 1)
        period = self.period(side)
        position %= period
        return np.where(
            position < side, position, period - position - (self.mode == "reflect")
        )

    def period(self, side: int) -> int:
        """Return after how many pixels a wrapped or mirrored axis repeats."""
        periods = {"wrap": side, "reflect": 2 * side, "mirror": max(2 * side - 2, 1)}
        return periods[self.mode]


class Extension(NamedTuple):
    """How much to add before and after each axis, and the paths on the result."""

    widths: list[tuple[int, int]]
    terms: Sequence[Paths]
    core: tuple[slice, ...]

    @property
    def shape(self) -> Shape:
        """The shape of the extended image."""
        pairs = zip(self.core, self.widths, strict=True)
        return tuple(core.stop + after for core, (_, after) in pairs)


def check_border(
    mode: str, cval: Any, margin: int | None, dtype: np.dtype[Any], closing: bool
) -> Border:
    """Check the border arguments for an image of `dtype`."""
    mode = check_choice(mode, "mode", MODES)
    if margin is not None:
        margin = check_integer(margin, "margin")
    dtype = dtype.newbyteorder("=")
    if mode == "constant":
        return Border(mode, _check_cval(cval, dtype), margin)
    top = not closing if mode == "ignore" else mode == "max"
    return Border(mode, dtype_limit(dtype, top), margin)


def _check_cval(cval: Any, dtype: np.dtype[Any]) -> Any:
    message = f"`cval` must be a value of the image's dtype, {dtype}; got {cval!r}."
    if not isinstance(cval, numbers.Real | np.bool_):
        raise TypeError(message)
    number: Any = cval.item() if isinstance(cval, np.generic) else cval
    if dtype.kind == "f":
        fits = abs(number) <= float(np.finfo(dtype).max) or abs(number) == math.inf
    else:
        low, high = (int(dtype_limit(dtype, top)) for top in (False, True))
        fits = low <= number <= high and number == int(number)
    if not fits:
        raise ValueError(message)
    return dtype.type(number if dtype.kind == "f" else int(number))


def joint_reach(terms: Sequence[Paths]) -> Shape:
    """Return how far the paths of any term reach along each axis."""
    return tuple(map(max, zip(*(term.reach for term in terms), strict=True)))


def plan_extension(border: Border, shape: Shape, terms: Sequence[Paths]) -> Extension:
    """Extend as far as paths reach, or fold the outside up if that is much smaller."""
    reach = border.widths(terms, len(shape))
    if not any(reach):
        return Extension([(0, 0)] * len(shape), terms, tuple(map(slice, shape)))
    pixels = math.prod(side + 2 * r for side, r in zip(shape, reach, strict=True))
    # The fold stands for an endless outside, so not for one that `margin` cuts short.
    if (
        pixels > max(math.prod(shape), ALWAYS_EXTEND)
        and reach == joint_reach(terms)
        and all(_can_fold(border, term) for term in terms)
    ):
        # A folded image needs a slower algorithm, and more so if it needs a graph.
        folded = _fold(border, shape, terms)
        slowdown = max(max(t.costs or [1]) * (4 if t.direction else 8) for t in terms)
        if pixels > slowdown * math.prod(folded.shape):
            return folded
    widths = [(r, r) for r in reach]
    return Extension(widths, shift_terms(terms, reach), _core(shape, widths))


def shift_terms(terms: Sequence[Paths], by: Sequence[int]) -> tuple[Paths, ...]:
    """Return the terms for an array in which the image starts at index `by`."""
    return tuple(_shift(term, by) for term in terms)


def _shift(term: Paths, by: Sequence[int]) -> Paths:
    adjacency, windows = term.adjacency, term.windows
    if windows is not None and term.direction is not None:
        phase = (windows.phase + int(np.dot(term.direction, by))) % windows.stride
        return term._replace(windows=windows._replace(phase=phase))
    if isinstance(adjacency, Graph) or not is_periodic(adjacency):
        return term
    table = {
        phase: adjacency.offsets_at(np.subtract(phase, by).tolist())
        for phase in np.ndindex(adjacency.period)
    }
    return term._replace(adjacency=Adjacency.periodic(table))


def _core(shape: Shape, widths: Sequence[tuple[int, int]]) -> tuple[slice, ...]:
    return tuple(slice(w, w + n) for n, (w, _) in zip(shape, widths, strict=True))


def _repeats(border: Border) -> bool:
    return border.mode in COPYING and border.mode != "nearest"


def _can_fold(border: Border, term: Paths) -> bool:
    """Tell whether the folded image has exactly the paths of the endless one."""
    if _repeats(border) or term.direction:
        return True
    # A frame forgets how far outside a path is. That is harmless in a cone, and for
    # plain paths in a constant outside, where they can go on for ever anyway.
    assert isinstance(term.adjacency, Adjacency)
    constant = border.mode != "nearest"
    return constant and term.recurrence == PLAIN and not is_periodic(term.adjacency)


def _fold(border: Border, shape: Shape, terms: Sequence[Paths]) -> Extension:
    """Make a repeating outside a torus, and any other a frame one pixel wide."""
    widths = [(1, 1)] * len(shape)
    if _repeats(border):
        periods = [
            t.adjacency.period for t in terms if isinstance(t.adjacency, Adjacency)
        ]
        widths = [
            (0, math.lcm(border.period(side), *period) - side)
            for side, *period in zip(shape, *periods, strict=True)
        ]

    def connect(adjacency: Adjacency, shape: Shape) -> Graph:
        def move(axis: int, origins: Array, distance: int) -> list[tuple[Array, Array]]:
            last = shape[axis] - 1
            if _repeats(border):
                return [(origins, (origins + distance % (last + 1)) % (last + 1))]
            # The frame stands for every depth, so a step from it can fall short.
            span = min(abs(distance), last)
            sign, frame = (1, 0) if distance > 0 else (-1, last)
            short = frame + sign * np.arange(span)
            moved = (origins + sign * span).clip(0, last)
            return [(origins, moved), (np.full_like(short, frame), short)]

        return build_graph(shape, adjacency.period, adjacency.offsets_at, move)

    rim: Literal["wrap", "edge"] = "wrap" if _repeats(border) else "edge"
    folded = [t._replace(beyond=rim if t.direction else connect) for t in terms]
    return Extension(widths, folded, _core(shape, widths))
