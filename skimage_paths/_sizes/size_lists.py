"""The sizes that a user asks for. A range stays one, so it costs nothing to hold."""

import math
import numbers
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .._core.checks import Array, as_number, check_integer, is_sequence

#: Python integers, or other real numbers as they came, with their precision.
Sizes = Sequence[Any]

LARGEST = 2**62 - 1


def check_sizes(
    sizes: Any, options: Mapping[str, Any], minimum: int | None = None
) -> Sizes:
    """Return sizes in the order given; a number n stands for 1 to n.

    They must be whole, unless the family's `options` hold a spacing.
    """
    result: Sizes
    if not is_sequence(sizes):
        result = range(1, check_integer(sizes, "sizes", minimum=1) + 1)
    elif isinstance(sizes, range):
        result = sizes
    else:
        result = [_check_size(size, options.get("spacing") is None) for size in sizes]
    ends = [result[0], result[-1]] if isinstance(result, range) and result else result
    if not ends or max(abs(int(size)) for size in ends) > LARGEST:
        raise ValueError(
            f"`sizes` must hold one or more numbers below 2**62; got {sizes!r}."
        )
    if minimum is not None and min(ends) < minimum:
        raise ValueError(f"`sizes` must be >= {minimum}; got {min(ends)}.")
    return result


def _check_size(size: Any, whole: bool) -> Any:
    size = as_number(size, f"`sizes` must hold numbers; got {size!r}.")
    if isinstance(size, numbers.Integral) or float(size).is_integer():
        return int(size)
    if not math.isfinite(size):
        raise ValueError(f"`sizes` must be finite; got {size!r}.")
    if whole:
        raise ValueError(
            f"`sizes` must be whole numbers of pixels; got {size!r}. The families "
            "'disk', 'path' and 'span' take fractions together with `spacing`."
        )
    return size if isinstance(size, np.floating) else float(size)


def sort_sizes(sizes: Sizes) -> Sizes:
    """Return the sizes in increasing order, without repeats."""
    if isinstance(sizes, range):
        return sizes if sizes.step > 0 else sizes[::-1]
    return sorted(set(sizes))


def split_sizes(sizes: Sizes) -> Iterator[tuple[bool, Sizes]]:
    """Yield False and the sizes of the openings, then True and those of the closings.

    `sizes` is increasing. Each part is positive and increasing, and never empty.
    """
    if openings := sizes[bisect_right(sizes, 0) :]:
        yield False, openings
    closings = sizes[: bisect_left(sizes, 0)][::-1]
    if closings and isinstance(closings, range):
        yield True, range(-closings.start, -closings.stop, -closings.step)
    elif closings:
        yield True, [-size for size in closings]


def size_array(sizes: Sizes) -> Array:
    """Return the sizes as int64 if they are all whole, or else as float64."""
    if isinstance(sizes, range):
        step = sizes.step if len(sizes) > 1 else 1
        return np.arange(len(sizes), dtype=np.int64) * step + sizes.start
    whole = all(isinstance(size, int) for size in sizes)
    return np.array(sizes, np.int64 if whole else np.float64)


def first_index(sizes: Sizes, start: int, test: Callable[[Any], bool]) -> int:
    """Return the index from `start` at which a `test` turns True for good, or the end.

    No size far beyond that one is tested, since larger sizes cost more.
    """
    jump = 1
    while start + jump < len(sizes) and not test(sizes[start + jump - 1]):
        start, jump = start + jump, 2 * jump
    return bisect_left(sizes, True, start, min(start + jump, len(sizes)), key=test)
