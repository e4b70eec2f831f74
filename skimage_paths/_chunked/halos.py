"""Where a chunk's halo lies, and how to put it together from the neighbours.

Dask's `map_overlap` cuts a halo out with 26 tasks in 3-D, and scheduling those takes a
cluster about as long as an opening of the chunk. Here one task cuts off a chunk's
faces, and its neighbours take what they need from those.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.checks import Array, Shape

#: For each axis, the first and the last planes of a chunk.
Faces = list[list[Array]]


class Run(NamedTuple):
    """Some planes along one axis, and the chunk that holds them."""

    chunk: int
    #: 0 for the start of that chunk, 1 for its end, and None for all of it.
    face: int | None
    size: int


class Extent(NamedTuple):
    """A chunk with its halo, along one axis."""

    place: int
    #: Where the halo starts in the image, and where the chunk lies within it.
    origin: int
    core: slice
    size: int
    #: The pieces. The halo of a chunk that is alone on its axis repeats the chunk.
    runs: tuple[Run, ...]


def extents(sizes: Shape, depth: int, wrap: int) -> list[Extent]:
    """Give each chunk `depth` pixels of each neighbour, and `wrap` beyond the image.

    Unless it is alone, no chunk may be thinner than either.
    """
    count, found, start = len(sizes), [], 0
    for place, size in enumerate(sizes):
        before, after = depth if place else wrap, depth if place < count - 1 else wrap
        runs = [Run(place, None, size)]
        if count > 1:
            last, following = (place - 1) % count, (place + 1) % count
            runs = [Run(last, 1, before), *runs, Run(following, 0, after)]
        core, used = slice(before, before + size), tuple(r for r in runs if r.size)
        found.append(Extent(place, start - before, core, core.stop + after, used))
        start += size
    return found


def pieces(site: Sequence[Extent], shape: Shape) -> Iterator[tuple[Run, ...]]:
    """Yield the runs of each piece of an array of `shape`; a side of 1 is broadcast."""
    return itertools.product(
        *(
            extent.runs
            if side > 1
            else [Run(0, None, sum(r.size for r in extent.runs))]
            for extent, side in zip(site, shape, strict=True)
        )
    )


def cut_faces(depth: Shape, chunk: Array) -> Faces:
    """Return copies, so that the chunk can go while its neighbours still need these."""
    return [
        [chunk[_planes(axis, Run(0, face, size))].copy() for face in (0, 1) if size]
        for axis, size in enumerate(depth)
    ]


def cut_piece(runs: Sequence[Run], holder: Array | Faces) -> Array:
    """Return a piece from the chunk that holds it, or from that chunk's faces."""
    cuts = [(axis, run) for axis, run in enumerate(runs) if run.face is not None]
    piece: Any = holder
    if isinstance(holder, list):
        axis, run = cuts[0]
        piece = piece[axis][run.face]
    for axis, run in cuts:
        piece = piece[_planes(axis, run)]
    return piece


def assemble(site: Sequence[Extent], shape: Shape, parts: Sequence[Array]) -> Array:
    """Join the `pieces` of an array of `shape` into a chunk with its halo."""
    sides = tuple(sum(run.size for run in extent.runs) for extent in site)
    window = parts[0]
    if window.shape != sides:
        empty: Any = np.ma.empty if any(map(np.ma.isMA, parts)) else np.empty
        window = empty(sides, window.dtype)
        for runs, part in zip(pieces(site, shape), parts, strict=True):
            window[tuple(map(_target, site, runs))] = part
    for axis, extent in enumerate(site):
        if extent.size > sides[axis]:
            index = np.arange(extent.origin, extent.origin + extent.size)
            window = window.take(index % sides[axis], axis)
    return window


def _planes(axis: int, run: Run) -> tuple[slice, ...]:
    part = slice(-run.size, None) if run.face else slice(run.size)
    return (*[slice(None)] * axis, part)


def _target(extent: Extent, run: Run) -> slice:
    if run.face is not None:
        return slice(run.size) if run.face else slice(-run.size, None)
    return slice(None) if run.size == sum(r.size for r in extent.runs) else extent.core
