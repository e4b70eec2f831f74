"""Exact and directed arithmetic on arrays of weights, in bounded memory."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._core.checks import Array
from .._kernels.cancellation import raise_if_cancelled

#: Float weights with a larger common denominator count at their binary value.
MAX_DENOMINATOR = 10**6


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


def read_fractions(weights: Array) -> tuple[Array, Fraction]:
    """Return floats as integers and their unit if they are simple; else as they are."""
    denominator, heaviest = 1, float(weights.max())

    def multiply(part: Array) -> Array:
        return np.rint(part.astype(float) * denominator)

    def misfits(part: Array) -> Array:
        return (multiply(part) / denominator).astype(part.dtype) != part

    while denominator <= MAX_DENOMINATOR and heaviest < 2**53 / denominator:
        wrong = _in_pieces(misfits, weights, bool)
        if not wrong.any():
            dtype = np.min_scalar_type(round(heaviest * denominator))
            return _in_pieces(multiply, weights, dtype), Fraction(1, denominator)
        misfit = simple_fraction(weights.flat[wrong.argmax()])
        if denominator % misfit.denominator == 0:
            break
        denominator = math.lcm(denominator, misfit.denominator)
    return weights, Fraction(1)


def coprime_multiples(weights: Array) -> tuple[Array, Fraction] | None:
    """Return exact weights as integers without a common divisor, and their unit.

    None if the integers of floats would not fit in 64 bits.
    """
    unit = Fraction(1)
    if weights.dtype.kind == "f":
        lightest = float(weights.min(where=weights > 0, initial=np.inf))
        if lightest == math.inf:
            return weights.astype(np.uint8), unit
        # No weight has a bit below the last one that the lightest can have.
        last = math.frexp(lightest)[1] - np.finfo(weights.dtype).nmant - 1
        if math.frexp(weights.max())[1] - last > 63:
            return None
        unit = Fraction(2) ** last
        weights = _in_pieces(lambda w: np.ldexp(w.astype(float), -last), weights, "i8")
    divisor = 0
    for start in range(0, weights.size, 1 << 16):
        raise_if_cancelled()
        piece = weights.flat[start : start + (1 << 16)].astype(np.uint64)
        if (divisor := math.gcd(divisor, int(np.gcd.reduce(piece)))) == 1:
            break
    return (weights // divisor, unit * divisor) if divisor > 1 else (weights, unit)


def python_multiples(weights: Array) -> tuple[Array, Fraction]:
    """Return exact weights as Python's integers, and their unit."""
    if whole := coprime_multiples(weights):
        return whole[0].astype(np.uint64).astype(object), whole[1]
    mantissas, exponents = np.frexp(weights.astype(float))
    least = int(exponents[weights > 0].min())
    digits = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
    shifts = np.maximum(exponents - least, 0).astype(object)
    return digits << shifts, Fraction(2) ** (least - 53)


def exact_product(weights: Array, factor: int, top: int, dtype: DTypeLike) -> Array:
    """Return ``min(weights * factor, top)`` for integers, without an overflow."""
    factor = min(factor, top)
    enough = -(-top // factor)
    return _in_pieces(
        lambda w: np.minimum(np.minimum(w.astype("i8"), enough) * factor, top),
        weights,
        dtype,
    )


def rounded_product(weights: Array, factor: Fraction, top: int, up: bool) -> Array:
    """Return int64 just below ``min(weights * factor, top)``, or just above it.

    Whole products of numbers with few digits are exact, so that their ties survive.
    """
    shift = factor.numerator.bit_length() - factor.denominator.bit_length()
    fraction = factor / Fraction(2) ** shift
    plain = (fraction * 2**27).denominator == 1
    margin = 1 + 2.0**-50 if up else 1 - 2.0**-50

    def multiply(part: Array) -> Array:
        mantissas, exponents = np.frexp(part.astype(float))
        exact = plain & (mantissas == mantissas.astype(np.float32))
        if part.dtype.kind != "f":
            exact &= exponents <= 53
        mantissas *= float(fraction)
        mantissas *= np.where(exact, 1, margin)
        # Beyond these exponents the product is below 1 or above `top` anyway.
        exponents = np.clip(exponents + min(max(shift, -5000), 5000), -8, 65)
        product = np.minimum(np.ldexp(mantissas, exponents), 2.0**62)
        return np.minimum((np.ceil if up else np.floor)(product).astype("i8"), top)

    return _in_pieces(multiply, weights, np.int64)


def _in_pieces(
    function: Callable[[Array], Array], array: Array, dtype: DTypeLike
) -> Array:
    """Apply a function of single elements, with temporaries that stay in the cache."""
    result = np.empty(array.shape, dtype)
    flags: Any = ["external_loop", "buffered"]
    modes: Any = [["readonly"], ["writeonly"]]
    with np.nditer([array, result], flags, modes, buffersize=1 << 14) as pieces:
        for piece, out in pieces:
            raise_if_cancelled()
            out[...] = function(piece)
    return result
