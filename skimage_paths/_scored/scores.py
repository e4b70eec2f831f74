"""Turn a fill fraction, a length and weights into integer scores, so ties are exact.

A path passes if ``present - s / (1 - s) * missing >= length``. Multiplied by the
denominators, each pixel adds a whole `gain` or takes away a whole `loss`.
"""

import math
import numbers
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays import count_nan, read_array
from .._core.checks import Array, as_number
from .._core.images import Image
from .._core.limits import require_memory
from .multiples import (
    coprime_multiples,
    exact_product,
    python_multiples,
    read_fractions,
    rounded_product,
    simple_fraction,
)

#: The kernels can add two scores of this size, and a little more, in 64 bits.
WIDEST = 2**61
#: The types of the kernels' scores, each with the limit that `barrier` must stay below.
_SCORE_TYPES = ((np.int16, 2**15 - 1), (np.int32, 2**31 - 1), (np.int64, WIDEST))


class Scores(NamedTuple):
    """A path passes if it sums to `need`.

    `barrier` exceeds every sum, and bounds every loss.
    A pixel gains or loses its `measure`, which has the image's shape or none, times a
    rate. The arrays are made on demand, as they would be much of the working memory.
    """

    measure: Array
    rates: tuple[Fraction, Fraction]
    need: int
    barrier: int
    dtype: np.dtype[Any]
    #: Whether the products are rounded for the path or against it; None if exact.
    lenient: bool | None = None

    def gain(self, mask: Array | None = None) -> Array:
        """Return what a present pixel adds. Outside `mask`, it fails every path."""
        return self._product(self.rates[0], bool(self.lenient), mask, -self.barrier)

    def loss(self, mask: Array | None = None) -> Array:
        """Return what an absent pixel takes. Outside `mask`, it fails every path."""
        return self._product(self.rates[1], not self.lenient, mask, self.barrier)

    def _product(
        self, rate: Fraction, up: bool, mask: Array | None, outside: int
    ) -> Array:
        if self.lenient is None:
            product = exact_product(self.measure, int(rate), self.barrier, self.dtype)
        else:
            product = rounded_product(self.measure, rate, self.barrier, up)
        if mask is None:
            return product
        return np.where(mask, product, self.dtype.type(outside))


class Criterion(NamedTuple):
    """The test that a path must pass. `measure` is exact; None stands for 1."""

    fill_fraction: Fraction
    length: Fraction
    measure: Array | None = None

    def weighted(self, weights: Array, mask: Array | None) -> "Criterion":
        """Restate the criterion for pixels of the given weights."""
        require_memory(weights.size * (weights.itemsize + 9), "the size of `weights`")
        if mask is not None:
            weights = np.where(mask, weights, weights.dtype.type(0))
        unit = Fraction(1)
        if weights.dtype.kind == "f":
            weights, unit = read_fractions(weights)
        return Criterion(self.fill_fraction, self.length / unit, weights)

    def scores(self, longest: int) -> Scores | None:
        """Return the narrowest scores that are exact on paths of `longest` pixels.

        None if they would be wider than `WIDEST`.
        """
        if not (whole := coprime_multiples(self._measure())):
            return None
        measure, unit = whole
        price, need, barrier = self._terms(longest * max(int(measure.max()), 1), unit)
        rates = Fraction(price.denominator), Fraction(price.numerator)
        for dtype, top in _SCORE_TYPES:
            if barrier < top:
                return Scores(measure, rates, need, barrier, np.dtype(dtype))
        return None

    def rounded(self, longest: int, lenient: bool) -> Scores:
        """Return 64-bit scores that err always for the path, or always against it."""
        measure, barrier = self._measure(), WIDEST - 1
        price = Fraction(2**4000)  # at which the lightest gap outweighs any path
        if self.fill_fraction < 1:
            price = self.fill_fraction / (1 - self.fill_fraction)
        rate = Fraction(price.denominator if price.denominator < 2**20 else 1)
        most = longest * rate * Fraction(measure.max().item() or 1)
        bits = most.numerator.bit_length() - most.denominator.bit_length() + 1
        rate *= Fraction(2) ** (WIDEST.bit_length() - 2 - bits)
        need = min(math.ceil(self.length * rate), barrier)
        rates = rate, rate * price
        return Scores(measure, rates, need, barrier, np.dtype(np.int64), lenient)

    def unbounded(self, longest: int) -> tuple[Array, Array, int]:
        """Return each pixel's gain and loss as Python's integers, and a path's need."""
        measure, unit = python_multiples(np.atleast_1d(self._measure()))
        price, need, _ = self._terms(longest * max(measure.max(), 1), unit)
        return measure * price.denominator, measure * price.numerator, need

    def _measure(self) -> Array:
        return np.ones((), np.uint8) if self.measure is None else self.measure

    def _terms(self, most: int, unit: Fraction) -> tuple[Fraction, int, int]:
        """Return a gap's price, the need and the barrier, for paths of `most` units."""
        length = self.length / unit
        # Beyond `most`, the price of a gap rules it out just as an infinite one does.
        price = Fraction(most + 1)
        if self.fill_fraction < 1:
            price = min(price, self.fill_fraction / (1 - self.fill_fraction))
        # The price is only ever compared with (present - length) / missing.
        price = _round_up(price, most * length.denominator)
        if price > most:
            price = Fraction(most + 1)  # whole, so that gains need no scaling
        barrier = most * price.denominator + 1
        return price, min(math.ceil(length * price.denominator), barrier), barrier


def check_criterion(fill_fraction: Any, length: Any) -> Criterion:
    """Read a user's `fill_fraction` and `length` as exact fractions."""
    message = f"`fill_fraction` must be a number in (0, 1]; got {fill_fraction!r}."
    fraction = _check_fraction(fill_fraction, message)
    if not 0 < fraction <= 1:
        raise ValueError(message)
    message = f"`length` must be a finite number >= 0; got {length!r}."
    return Criterion(fraction, _check_fraction(length, message))


def check_weights(weights: Any, image: Image, axis: int | None) -> Array:
    """Return a user's `weights` in the shape of the image; `axis` is the image's."""
    carried = read_array(image.aligned(weights, "weights"), "weights")
    array = image.broadcast(np.asarray(carried), "weights", axis)
    missing = image.broadcast(np.ma.getmaskarray(carried), "weights", axis)
    where = ... if image.mask is None else image.mask
    used, got = array[where], None
    if missing[where].any():
        got = "masked values"
    elif count_nan(used):
        got = "NaN"
    elif used.size and (used.min() < 0 or used.max() == np.inf):
        got = used.min() if used.min() < 0 else "inf"
    if got:
        raise ValueError(
            "`weights` must be finite and not negative wherever `mask` is True; "
            f"got {got}."
        )
    return array


def _check_fraction(value: Any, message: str) -> Fraction:
    value = as_number(value, message)
    if not 0 <= value < math.inf:
        raise ValueError(message)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return simple_fraction(value)


def _round_up(fraction: Fraction, limit: int) -> Fraction:
    """Return the least fraction from `fraction` up with a denominator <= `limit`."""
    near = fraction.limit_denominator(limit)
    if near >= fraction:
        return near
    # The next term c/d of the Farey sequence after a/b has b c - a d = 1.
    a, b = near.as_integer_ratio()
    d = limit - (limit + pow(a, -1, b)) % b
    return Fraction((1 + a * d) // b, d)
