"""Cut the opening by one term into tiles, and choose an algorithm for each."""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

from ..._core.checks import Shape
from ..._grid.adjacency import Adjacency, Offset, Steps, is_periodic
from ..._grid.graphs import Graph, graph_bytes, to_graph
from ..._grid.layout import Orientation, orient, step_fits
from ..._kernels.memory import LINE
from . import changes, spans, systolic, tiles
from .choice import changes_option, choose, choose_levelwise, room_for
from .recurrence import PLAIN
from .spaces import GraphSpace, GridSpace
from .strips import in_strips
from .terms import GridPaths, Paths, Windows
from .work import Job, Option, in_turn

#: Bytes of a tile, and of one of its rows, that keep the sweep's planes in cache.
TILE, ROW = 4 << 20, 2048
#: The same for the planes of a span opening's window.
SPAN_TILE, SPAN_ROW = 16 << 20, 8192
#: Following the changes takes tiles of this many paths a side, up to so many bytes.
WIDE, LARGE_TILE = 16, 64 << 20
#: Bytes of tables and checkpoints beyond which a job would rather recompute.
MEMORY = 40 << 20


class Share(NamedTuple):
    """How to cut up a call."""

    #: Whether the keys are 0 and 1.
    binary: bool
    #: The fewest tiles for each term.
    pieces: int
    #: By what factor tiles and tables shrink to save memory.
    shrink: int
    #: The build of the kernels. A remembered plan is for one width of vectors only.
    target: str


def plan_jobs(shape: Shape, itemsize: int, term: Paths, share: Share) -> Sequence[Job]:
    """Return the jobs whose results join into the opening by `term`."""
    adjacency = term.adjacency
    if term.length == 1:
        return [Job(Option(0, 0, lambda keys, _: keys))]
    if isinstance(adjacency, Graph) or is_periodic(adjacency) or callable(term.beyond):
        return [Job(_on_graph(shape, itemsize, term, MEMORY / share.shrink))]
    # Without a graph, the term can be hashed.
    return _on_grid(shape, itemsize, term, share)  # type: ignore[arg-type]


# On a small image, planning costs as much as running.
@lru_cache(256)
def _on_grid(shape: Shape, itemsize: int, term: Paths, share: Share) -> Sequence[Job]:
    adjacency, length, recurrence, direction, costs, beyond, windows = term
    assert isinstance(adjacency, Adjacency)
    paths = GridPaths(adjacency.offsets, length, recurrence, direction, costs)
    memory = MEMORY / share.shrink
    if beyond is not None:
        space = partial(GridSpace, shape, itemsize, paths, beyond)
        return [Job(choose_levelwise(space, itemsize, paths, memory))]

    # Axes of side 1 are dropped, with the steps that move along them.
    axes = [axis for axis, side in enumerate(shape) if side > 1] or [0]
    kept = tuple(slice(None) if axis in axes else 0 for axis in range(len(shape)))
    sides, reach = (tuple(own[axis] for axis in axes) for own in (shape, term.reach))
    if windows is not None:
        assert direction is not None
        direction = tuple(direction[axis] for axis in axes)
        jobs = _span_jobs(sides, itemsize, direction, windows, length - 1, share)
        return [job._replace(kept=kept) for job in jobs]
    steps = tuple(step for step in paths.steps if step_fits(step, shape))
    paths = paths._replace(steps=steps).on_axes(axes).simplified(sides)
    if not steps or not paths.fit(sides):
        return []
    orientation = _forward(paths.steps, sides)
    if orientation is not None:
        sides, reach = orientation.order(sides), orientation.order(reach)
        jobs = _forward_jobs(sides, itemsize, paths.turned(orientation), reach, share)
    elif length > 2 * math.prod(shape):
        return [Job(_on_graph(shape, itemsize, term, memory))]
    else:

        def option(part: Shape) -> Option:
            space = partial(GridSpace, part, itemsize, paths)
            return choose_levelwise(space, itemsize, paths, memory)

        size = _tile_size(len(axes), itemsize, paths, share)
        jobs = _cut(sides, paths, reach, size, share.pieces, cache(option))
    return [job._replace(kept=kept, orientation=orientation) for job in jobs]


def _cut(
    shape: Shape,
    paths: GridPaths,
    reach: Shape,
    size: tuple[int, int],
    pieces: int,
    option: Callable[[Shape], Option],
) -> list[Job]:
    """Return a job for each tile that can hold a path."""
    parts = tiles.split(shape, reach, *size, pieces)
    return [Job(option(part), tile=tile) for tile, part in parts if paths.fit(part)]


def _forward_jobs(
    shape: Shape, itemsize: int, paths: GridPaths, reach: Shape, share: Share
) -> list[Job]:
    """Cut an image into small tiles, or into large ones for following the changes."""
    memory, small = (
        MEMORY / share.shrink,
        _tile_size(len(shape), itemsize, paths, share),
    )
    option = cache(lambda part: choose(part, itemsize, paths, share.binary, memory))
    jobs = _cut(shape, paths, reach, small, share.pieces, option)
    counted = share.binary and paths.recurrence == PLAIN
    if counted or changes.plan_changes(shape, paths, itemsize) is None:
        return jobs

    @cache
    def following(part: Shape) -> Option:
        plan = changes.plan_changes(part, paths, itemsize)
        assert plan is not None
        dense = _cut(part, paths, reach, small, 1, option)
        return changes_option(plan, in_turn(dense, math.prod(part) * itemsize))

    pixels = min((WIDE * paths.length) ** 2, LARGE_TILE // itemsize // share.shrink)
    size = (max(pixels, small[0]),) * 2
    others = _cut(shape, paths, reach, size, share.pieces, following)
    room = room_for(min(size[0], math.prod(shape)) * itemsize, memory)
    if any(job.option.memory > room for job in others):
        return jobs
    return min(jobs, others, key=lambda some: sum(job.option.cost for job in some))


def _span_jobs(
    shape: Shape,
    itemsize: int,
    direction: Offset,
    windows: Windows,
    overlap: int,
    share: Share,
) -> list[Job]:
    if not any(direction):
        return []
    orientation, slopes, windows = spans.orient_spans(shape, direction, windows)
    slope = slopes[-1] if len(shape) > 1 else 0

    @cache
    def option(part: Shape, phase: int) -> Option | None:
        def plan(sides: Shape) -> Option | None:
            own = (*slopes, 0)[: len(sides)]  # the strips of a signal are 2-D
            return spans.span_option(
                sides, own, itemsize, windows._replace(phase=phase)
            )

        return in_strips(part, itemsize, overlap, windows.stride, slope, plan)

    size, jobs = (SPAN_TILE // itemsize // share.shrink, SPAN_ROW // itemsize), []
    sides, reach = orientation.order(shape), (overlap,) * len(shape)
    for tile, part in tiles.split(sides, reach, *size, share.pieces):
        corner = sum(cut.start * own for cut, own in zip(tile, slopes, strict=True))
        if found := option(part, (windows.phase - corner) % windows.stride):
            jobs.append(Job(found, orientation=orientation, tile=tile))
    return jobs


def _tile_size(
    ndim: int, itemsize: int, paths: GridPaths, share: Share
) -> tuple[int, int]:
    """Return the pixels to aim for in a tile, and in one of its rows."""
    pixels, cell = TILE // itemsize, paths.length * itemsize
    counted = share.binary and paths.recurrence == PLAIN
    # Overlaps waste much of a volume, or of a tile that is only a few paths wide. So
    # those grow, unless the levels of a pixel would take too much memory.
    if ndim > 2:
        grow = cell <= 4 * LINE and not counted
    else:
        grow = 8 * paths.length > math.isqrt(pixels) and (counted or cell <= 20 * LINE)
    pixels = pixels * (4 if grow else 1) // share.shrink
    if counted or (systolic.cell_kind(paths) is not None and cell >= LINE // 4):
        return pixels, pixels  # no rows of levels are kept, so any width will do
    return pixels, ROW // itemsize


def _forward(steps: Steps, shape: Shape) -> Orientation | None:
    """Return a view in which the steps, or their reverses, point forward.

    The longest axis goes first, so that a step spans little memory. The last is moved
    only for a large gain, and is not flipped, since either slows the copies down.
    """
    sides = [*shape[:-1], shape[-1] / 4]
    first = max(range(len(shape)), key=sides.__getitem__)
    orientation = orient(steps, first)
    if orientation is not None and orientation.signs[-1] < 0:
        return orient(tuple(tuple(-d for d in step) for step in steps), first)
    return orientation


def _on_graph(shape: Shape, itemsize: int, term: Paths, memory: float) -> Option:
    """Plan an opening along edges, which are listed only when the job runs."""
    adjacency, size = term.adjacency, math.prod(shape)

    def connect() -> Graph:
        if callable(term.beyond) and isinstance(adjacency, Adjacency):
            return term.beyond(adjacency, shape)
        return to_graph(adjacency, shape)

    space = partial(GraphSpace, connect, shape)
    option = choose_levelwise(space, itemsize, term, memory)
    if term.recurrence == PLAIN and term.length > 2 * size:
        # One half of so long a walk repeats a pixel, and could go round for ever.
        memory = 3 * size * itemsize
        option = Option(0, memory, lambda keys, _: space().endless(keys))
    memory = option.memory + graph_bytes(adjacency, shape)
    return option._replace(cost=2**62, memory=memory)
