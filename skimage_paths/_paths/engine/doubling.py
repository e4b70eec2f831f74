"""Plain openings along a single step, in a time logarithmic in the length."""

import numpy as np

from ..._core.checks import Array
from ..._grid.layout import Layout
from ..._kernels.cancellation import raise_if_cancelled


def open_straight(keys: Array, layout: Layout, length: int) -> Array:
    """Open along a single step: erode, then dilate, doubling the span at each pass."""
    flat = layout.embed(keys)
    distance = layout.distance(layout.steps[0])
    for line, combine in ((flat, np.minimum), (flat[::-1], np.maximum)):
        span = 1
        while span < length:
            extra = min(span, length - span)
            shift = extra * distance
            # What the shift leaves out is within `span` of the guards, and stays 0.
            combine(line[:-shift], line[shift:], out=line[:-shift])
            span += extra
            raise_if_cancelled()
    return layout.view(flat)
