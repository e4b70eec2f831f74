"""Span openings: two sweeps for each window of layers, whatever its depth."""

import math
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array, Shape
from ..._grid.adjacency import Offset, cone
from ..._grid.layout import Layout, Orientation
from ..._kernels import paths as kernels
from ..._kernels.memory import LINE, allocate, round_up
from . import tiles
from .sweep import runs_of
from .terms import Paths, Source
from .work import Job, Option

#: Bytes of a tile, and of a layer that lets the planes of a window stay in cache.
TILE, PLANE = 16 << 20, 8192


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


def span_jobs(
    shape: Shape, itemsize: int, term: Paths, pieces: int, shrink: int
) -> Iterator[Job]:
    """Yield the jobs of one cone: `pieces` or more, in tiles smaller by `shrink`."""
    assert term.direction is not None and term.windows is not None
    depth, stride, phase = term.windows
    axes = [axis for axis, side in enumerate(shape) if side > 1]
    kept = tuple(slice(None) if axis in axes else 0 for axis in range(len(shape)))
    direction = [term.direction[axis] for axis in axes]
    if not any(direction):
        return
    if direction[-1] < 0:
        # Reversed paths spare flipping the last axis, which would slow the copies down.
        direction, phase = [-d for d in direction], -phase - depth
    sides = tuple(shape[axis] for axis in axes)
    orientation = _orient(sides, direction)
    phase += sum(side - 1 for side, d in zip(sides, direction, strict=True) if d < 0)
    sides = tuple(sides[axis] for axis in orientation.axes)
    slopes = orientation.turn(tuple(direction))

    @cache
    def option(part: Shape, first: int) -> Option | None:
        plan = _plan(part, slopes, itemsize, first, depth, stride)
        if plan is None:
            return None
        pixels = math.prod(part)
        memory = sum(plan.buffers) + (1 + (len(part) > 3)) * pixels * itemsize
        return Option(pixels * sum(slopes), memory, partial(_open, plan))

    overlap = (term.length - 1,) * len(sides)
    pixels, plane = TILE // itemsize // shrink, PLANE // itemsize
    for tile in tiles.split(sides, overlap, pixels, plane, pieces):
        cuts = [range(side)[cut] for side, cut in zip(sides, tile, strict=True)]
        corner = sum(cut.start * slope for cut, slope in zip(cuts, slopes, strict=True))
        if found := option(tuple(map(len, cuts)), (phase - corner) % stride):
            yield Job(found, kept, orientation, tile)


def _orient(shape: Shape, direction: list[int]) -> Orientation:
    """Return a view in which the direction is some ones, and then zeros.

    The first axis is replaced by the layer. Planes are fullest if that is the longest,
    but only the last axis can be turned into layers by transposition.
    """
    sides = [*shape[:-1], 4 * shape[-1]]
    axes = sorted(range(len(shape)), key=lambda axis: not direction[axis])
    lead = max(axes, key=lambda axis: sides[axis] * abs(direction[axis]))
    axes.sort(key=lambda axis: axis != lead)
    return Orientation(tuple(axes), tuple(direction[axis] or 1 for axis in axes))


def _plan(
    shape: Shape, slopes: Offset, itemsize: int, first: int, depth: int, stride: int
) -> SpanPlan | None:
    """Lay out the layers of a tile; None if no window fits in it."""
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


def _open(plan: SpanPlan, keys: Array, usable: Array | None) -> Array:
    lines = keys.reshape(len(keys), len(plan.lines), -1)
    scratch, *buffers = allocate(plan.buffers[:1], [*plan.buffers[1:], keys.nbytes])
    table, gates, results, flat = buffers
    for planes in table.reshape(-1, plan.pitch), gates.reshape(-1, plan.pitch):
        planes[:, : plan.margin] = planes[:, plan.margin + plan.size :] = 0
    # The result is laid out as the image is, so that joining the two is quick.
    order = np.argsort(np.abs(lines.strides))[::-1]
    opened = flat.view(keys.dtype).reshape(np.take(lines.shape, order))
    opened = opened.transpose(np.argsort(order))
    kernel = kernels.spans
    kernel.open_spans(lines, opened, plan, gates, results, table, scratch)
    return opened.reshape(keys.shape)
