"""Span openings: two sweeps for each window of layers, whatever its depth."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array, Shape
from ..._grid.adjacency import Offset, cone
from ..._grid.layout import Layout, Orientation
from ..._kernels import paths as kernels
from ..._kernels.memory import LINE, allocate, round_up
from .sweep import runs_of
from .terms import Source, Windows
from .work import Option


class SpanPlan(NamedTuple):
    """How the kernel opens one tile. Within a plane, sizes are in bytes."""

    #: The first layer of the first window, and the other numbers of `Windows`.
    first: int
    depth: int
    stride: int
    layers: int
    #: The most layers that one step advances.
    longest: int
    #: For each run of `span` steps: the layers it advances, and where it starts in the
    #: planes before and after.
    runs: Array
    span: int
    #: For each line of a plane: where it starts, and the layer of its first pixel.
    lines: Array
    #: Whether each column of a line lies one layer further.
    skewed: bool
    #: The guards before a plane, its size, and the distance to the next.
    margin: int
    size: int
    pitch: int
    #: If layers slant, layer n needs slabs ``n - trailing`` to ``n + leading`` of its
    #: plane. A slab is one index of the plane's first axis; else it is 0.
    slab: int
    trailing: int
    leading: int
    #: The layers that are copied at once, the planes of a ring, and those of scratch.
    batch: int
    ring: int
    turns: int

    @property
    def buffers(self) -> list[int]:
        """The sizes of the scratch, the table, the gates and the results."""
        planes = self.turns + 1, self.depth, self.ring, self.ring
        return [count * self.pitch for count in planes]


def orient_spans(
    shape: Shape, direction: Offset, windows: Windows
) -> tuple[Orientation, Offset, Windows]:
    """Return the view in which to open an image, with its direction and windows."""
    depth, stride, phase = windows
    if direction[-1] < 0:
        # Reversed paths spare flipping the last axis, which would slow the copies down.
        direction, phase = tuple(-d for d in direction), -phase - depth
    orientation = _orient(shape, direction)
    phase += sum(side - 1 for side, d in zip(shape, direction, strict=True) if d < 0)
    return orientation, orientation.turn(direction), Windows(depth, stride, phase)


def span_option(
    shape: Shape, slopes: Offset, itemsize: int, windows: Windows
) -> Option | None:
    """Plan the opening of a tile; None if no window fits in it."""
    plan = plan_spans(shape, slopes, itemsize, windows)
    if plan is None:
        return None
    pixels = math.prod(shape)
    memory = sum(plan.buffers) + (1 + (len(shape) > 3)) * pixels * itemsize
    return Option(pixels * sum(slopes), memory, partial(_open, plan))


def _orient(shape: Shape, direction: Offset) -> Orientation:
    """Return a view in which the direction is some ones, and then zeros.

    The first axis is replaced by the layer. Planes are fullest if that is the longest,
    but only the last axis can be turned into layers by transposition.
    """
    sides = [*shape[:-1], 4 * shape[-1]]
    axes = sorted(range(len(shape)), key=lambda axis: not direction[axis])
    lead = max(axes, key=lambda axis: sides[axis] * abs(direction[axis]))
    axes.sort(key=lambda axis: axis != lead)
    return Orientation(tuple(axes), tuple(direction[axis] or 1 for axis in axes))


def plan_spans(
    shape: Shape, slopes: Offset, itemsize: int, windows: Windows
) -> SpanPlan | None:
    """Lay out the layers of a tile; None if no window fits in it."""
    depth, stride, first = windows.depth, windows.stride, windows.phase % windows.stride
    extents = [(side - 1) * slope for side, slope in zip(shape, slopes, strict=True)]
    layers, longest = sum(extents) + 1, sum(slopes)
    if first + depth >= layers:
        return None
    stride = min(stride, layers)
    steps = cone(slopes).offsets
    if len(shape) == 1:  # a plane of one pixel
        shape, slopes, extents, steps = (*shape, 1), (1, 0), [*extents, 0], ((1, 0),)
    plane = Layout(shape[1:], tuple(step[1:] for step in steps), itemsize)
    span, runs = runs_of([Source(np.dot(s, slopes), s[1:], 1) for s in steps])
    table = [
        [run[0].state, -plane.distance(run[-1].step), plane.distance(run[0].step)]
        for run in runs
    ]
    lines = np.indices(shape[1:-1]).reshape(len(shape) - 2, math.prod(shape[1:-1])).T
    starts = lines @ np.array(plane.strides[:-1], np.intp) * itemsize
    margin = round_up(plane.reach * itemsize, LINE) + LINE
    size = round_up((plane.stop - plane.start) * itemsize, LINE)
    batch = max(LINE // itemsize, 16)
    # A window touches its own layers, a stride and a step beyond, and two batches.
    ring = round_up(min(depth + 2 * stride + longest + 2 * batch, layers), batch)
    return SpanPlan(
        first,
        depth,
        stride,
        layers,
        longest,
        np.array(table, np.intp) * np.array([1, itemsize, itemsize], np.intp),
        span,
        np.column_stack([starts, lines @ np.array(slopes[1:-1], np.intp)]),
        bool(slopes[-1]),
        margin,
        size,
        (size + 2 * margin) | LINE,  # an odd number of lines spreads over the cache
        slopes[1] * plane.strides[0] * itemsize,
        # Every neighbour of a pixel must be computed, even if it is outside the image.
        sum(extents) - extents[1] + longest,
        longest + 1,
        batch,
        ring,
        1 << longest.bit_length(),
    )


def open_spans(plan: SpanPlan, keys: Array, out: Array) -> None:
    """Set `out` to the opening of `keys`. It needs no copy to merge its middle axes."""
    keys, out = (a.reshape(len(a), len(plan.lines), -1) for a in (keys, out))
    scratch, table, gates, results = allocate(plan.buffers[:1], plan.buffers[1:])
    for planes in table.reshape(-1, plan.pitch), gates.reshape(-1, plan.pitch):
        planes[:, : plan.margin] = planes[:, plan.margin + plan.size :] = 0
    kernels.spans.open_spans(keys, out, plan, gates, results, table, scratch)


def _open(plan: SpanPlan, keys: Array, usable: Array | None) -> Array:
    lines = keys.reshape(len(keys), len(plan.lines), -1)
    # The result is laid out as the image is, so that joining the two is quick.
    opened = np.empty_like(lines)
    open_spans(plan, lines, opened)
    return opened.reshape(keys.shape)
