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

#: The kernels can add two scores of this size, and a little more, in 64 bits.
WIDEST = 2**61
#: Float weights with a larger common denominator count at their binary value.
MAX_DENOMINATOR = 10**6
#: The types of the kernels' scores, each with the limit that `wall` must stay below.
_SCORE_TYPES = ((np.int16, 2**15 - 1), (np.int32, 2**31 - 1), (np.int64, WIDEST))


class Scores(NamedTuple):
    """A path passes if it sums to `need`. None reaches `wall`, and no loss exceeds it.

    `gain` and `loss` have the image's shape, or none. Past `WIDEST` they hold objects.
    """

    gain: Array
    loss: Array
    need: int
    wall: int

    def blocked(self, mask: Array | None) -> "Scores":
        """Make every path through a pixel outside `mask` fail."""
        if mask is None:
            return self
        wall = np.asarray(self.wall, self.gain.dtype)
        gain, loss = np.where(mask, self.gain, -wall), np.where(mask, self.loss, wall)
        return self._replace(gain=gain, loss=loss)

    def rounded(self, longest: int, lenient: bool) -> "Scores":
        """Drop the low bits of wide scores, always for the path or always against."""
        shift = self.wall.bit_length() - WIDEST.bit_length() + 2

        def scale(score: Any, up: bool) -> Any:
            return -(-score >> shift) if up else score >> shift

        wall = scale(self.wall, True) + longest
        loss = np.where(self.loss == self.wall, wall, scale(self.loss, not lenient))
        gain = np.asarray(scale(self.gain, lenient), np.int64)
        return Scores(gain, loss.astype(np.int64), scale(self.need, not lenient), wall)


class Criterion(NamedTuple):
    """The test that a path must pass. `measure` holds integers; None stands for 1."""

    fill_fraction: Fraction
    length: Fraction
    measure: Array | None = None

    def weighted(self, weights: Array, mask: Array | None) -> "Criterion":
        """Restate the criterion for pixels of the given weights."""
        if mask is not None:
            weights = np.where(mask, weights, weights.dtype.type(0))
        measure, unit = _integer_multiples(weights)
        return Criterion(self.fill_fraction, self.length / unit, measure)

    def scores(self, longest: int) -> Scores:
        """Return the narrowest scores that are exact on paths of `longest` pixels."""
        measure: Array = np.ones(1, np.int64)
        length = self.length
        if self.measure is not None:
            divisor = int(np.gcd.reduce(self.measure, axis=None)) or 1
            measure, length = self.measure // divisor, length / divisor
        heaviest = max(int(measure.max()), 1)
        most = longest * heaviest
        # Beyond `most`, the price of a gap rules it out just as an infinite one does.
        price = Fraction(most + 1)
        if self.fill_fraction < 1:
            price = min(price, self.fill_fraction / (1 - self.fill_fraction))
        # The price is only ever compared with (present - length) / missing.
        price = _round_up(price, most * length.denominator)
        if price > most:
            price = Fraction(most + 1)  # whole, so that gains need no scaling
        wall = most * price.denominator + 1
        need = min(math.ceil(length * price.denominator), wall)
        dtype: Any = next((t for t, top in _SCORE_TYPES if wall < top), object)
        if price > most:
            loss = (measure > 0).astype(dtype) * wall
            gain = measure.astype(dtype)
        else:
            if max(heaviest * price.numerator, wall) >= WIDEST:
                measure = measure.astype(object)
            gain = (measure * price.denominator).astype(dtype)
            loss = np.minimum(measure * price.numerator, wall).astype(dtype)
        if self.measure is None:
            gain, loss = gain.reshape(()), loss.reshape(())
        return Scores(gain, loss, need, wall)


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
    carried = read_array(weights, "weights")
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


def simple_fraction(value: Any) -> Fraction:
    """Return the first convergent of a float that rounds to it: 4/5 for 0.8."""
    rest = Fraction(float(value))
    top, bottom, last_top, last_bottom = 1, 0, 0, 1
    while True:
        whole, rest = divmod(rest, 1)
        top, last_top = whole * top + last_top, top
        bottom, last_bottom = whole * bottom + last_bottom, bottom
        if not rest or type(value)(top / bottom) == value:
            return Fraction(top, bottom)
        rest = 1 / rest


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


def _integer_multiples(weights: Array) -> tuple[Array, Fraction]:
    """Return integers, as int64 or objects, and the unit that they count."""
    if weights.dtype.kind != "f":
        fits = int(weights.max()) < WIDEST
        return weights.astype(np.int64 if fits else object), Fraction(1)
    wide, denominator = weights.astype(float), 1
    while denominator <= MAX_DENOMINATOR and wide.max() < 2**53 / denominator:
        multiples = np.rint(wide * denominator)
        misfits = weights[(multiples / denominator).astype(weights.dtype) != weights]
        if not misfits.size:
            return multiples.astype(np.int64), Fraction(1, denominator)
        more = math.lcm(denominator, simple_fraction(misfits[0]).denominator)
        if more == denominator:
            break
        denominator = more
    mantissas, exponents = np.frexp(wide)
    least = int(exponents[wide > 0].min())
    digits = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
    shifts = np.maximum(exponents - least, 0).astype(object)
    return digits << shifts, Fraction(2) ** (least - 53)
