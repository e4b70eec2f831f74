"""Physical length: what each step of a cone adds to a path, in whole units.

A step costs the largest ``abs(step) * spacing`` over the axes on which the cone's
direction is not 0. A path's first pixel costs as much as the cheapest step.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._core.checks import check_positive, is_sequence
from .adjacency import Offset

#: By how much rounding may change a cost.
TOLERANCE = Fraction(1, 10)


class Spacing(NamedTuple):
    """The size of a pixel along each axis, and how exactly the sizes are known."""

    sizes: tuple[float, ...]
    #: A bound on their relative error.
    precision: float


class StepCosts(NamedTuple):
    """The costs of the steps of one cone, as whole multiples of `unit`."""

    unit: Fraction
    #: The cost of a move along each axis; 0 where the cone's direction is 0.
    axes: tuple[int, ...]
    #: Lengths that differ by this share count as equal.
    precision: float

    @property
    def cheapest(self) -> int:
        """The cost of the cheapest step, and so of a path's first pixel."""
        return min(filter(None, self.axes))

    def of(self, step: Offset) -> int:
        """Return the cost of a step of the cone."""
        return step_cost(self.axes, step)

    def units(self, length: Any) -> int:
        """Return the whole units that a path needs to have a user's `length`."""
        # Rounding errors must not turn 0.3 / 0.1 into a fourth pixel.
        slack = Fraction(self.precision + precision_of(length))
        count = Fraction(check_positive(length, "length")) / self.unit
        return max(math.ceil(count - min(count * slack, Fraction(1, 2))), 1)


def step_cost(axes: Sequence[int], step: Offset) -> int:
    """Return the cost of a step, given that of a move along each axis."""
    return max(cost * abs(move) for cost, move in zip(axes, step, strict=True))


def step_costs(direction: Offset, spacing: Spacing) -> StepCosts:
    """Round the costs of a cone to the coarsest unit that is within `TOLERANCE`.

    The unit is the cheapest step divided by 1, 2, 3, 4 or 5, so that step is exact.
    """
    sizes = [
        Fraction(size) * abs(d)
        for size, d in zip(spacing.sizes, direction, strict=True)
    ]
    for parts in range(1, 6):
        unit = min(filter(None, sizes)) / parts
        axes = tuple(round(size / unit) for size in sizes)
        pairs = zip(axes, sizes, strict=True)
        if all(abs(cost * unit - size) <= TOLERANCE * size for cost, size in pairs):
            break
    return StepCosts(unit, axes, spacing.precision)


def read_spacing(spacing: Any, ndim: int) -> Spacing:
    """Check a user's `spacing`: one number, or one for each axis."""
    sizes = list(spacing) if is_sequence(spacing) else [spacing] * ndim
    if len(sizes) != ndim:
        raise ValueError(
            f"`spacing` must be one number, or one for each of {ndim} axes; "
            f"got {spacing!r}."
        )
    checked = tuple(check_positive(size, "spacing") for size in sizes)
    return Spacing(checked, max(map(precision_of, sizes)))


def precision_of(number: Any) -> float:
    """Return a bound on the relative error of a number, from its dtype."""
    dtype = getattr(number, "dtype", None)
    if dtype is not None and dtype.kind == "f" and dtype.itemsize < 8:
        return float(np.finfo(dtype).eps)
    return 5e-13  # leaves room for some arithmetic on the way
