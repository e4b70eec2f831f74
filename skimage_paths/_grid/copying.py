"""Copies between arrays whose rows lie along different axes."""

import itertools
from typing import Any

import numpy as np

from .._core.checks import Array
from .._kernels import grid as kernels

#: Up to this many pixels, NumPy is done before a transposition is set up.
SMALL = 8192


def copy(out: Array, source: Array, maximum: bool = False) -> None:
    """Set ``out[...] = source``, quickly also where their rows lie along other axes.

    With `maximum`, for keys or bool, `out` keeps the values that are higher.
    """
    axes: list[Any] = (
        [_row_axis(source), _row_axis(out)] if out.size > SMALL else [None]
    )
    bitwise = out.dtype == source.dtype and not out.dtype.hasobject
    if None in axes or axes[0] == axes[1] or not bitwise:
        if maximum:
            # NumPy would loop along the last axis, however short.
            thin = out.size > SMALL and out.shape[-1] < 16
            np.maximum(out, source, out=out, order="F" if thin else "K")
        else:
            out[...] = source
        return
    flips = [slice(None)] * out.ndim
    for array, axis in zip((source, out), axes, strict=True):
        flips[axis] = slice(None, None, np.sign(array.strides[axis]))
    order = [axis for axis in range(out.ndim) if axis not in axes] + axes[::-1]
    source, out = (
        array[tuple(flips)].transpose(order).view(f"u{out.itemsize}")
        for array in (source, out)
    )
    transpose = kernels.transpose.transpose
    for index in itertools.product(*map(range, out.shape[:-2])):
        transpose(source[index], out[index].T, maximum)


def _row_axis(array: Array) -> Any:
    """Return an axis of 16 or more neighbours in memory, or None."""
    for axis, side in enumerate(array.shape):
        if side >= 16 and abs(array.strides[axis]) == array.itemsize:
            return axis if array.flags.aligned else None
    return None
