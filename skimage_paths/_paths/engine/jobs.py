"""Turn the supremum over adjacencies into jobs, a tile each, and join their results."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array, Shape
from ..._core.threads import run_jobs
from ..._grid.adjacency import Adjacency, Offset, Steps, cone_direction, is_periodic
from ..._grid.copying import copy
from ..._grid.graphs import Graph, to_graph
from ..._grid.layout import Orientation, cached_layout, longest_path, orient
from ..._kernels.memory import LINE
from . import any_graph, systolic, tiles
from .choice import open_tile
from .recurrence import PLAIN, SIDEWAYS, STRAIGHT, Recurrence, steps_of_kind

#: Bytes of a tile, and of one of its rows, that keep the sweep's planes in cache.
TILE, ROW = 4 << 20, 2048
#: The pixels x levels that repay starting a thread.
WORK_PER_THREAD = 1 << 19


class Paths(NamedTuple):
    """One term of a supremum of path openings."""

    adjacency: Adjacency | Graph
    length: int
    recurrence: Recurrence = PLAIN
    #: Spells out steps as a graph; a border mode may give its own.
    connect: Callable[[Adjacency | Graph, Shape], Graph] | None = None

    @property
    def reach(self) -> Shape:
        """How far apart two pixels of one deciding path can be, along each axis."""
        assert isinstance(self.adjacency, Adjacency)
        steps = self.length - 1 + 2 * self.recurrence.lead
        axes = zip(*self.adjacency.offsets, strict=True)
        return tuple(steps * max(map(abs, axis)) for axis in axes)


class Job(NamedTuple):
    """Opens one tile, `source`, for the view `target` of the result."""

    cost: int
    run: Callable[[], Array]
    source: Array
    target: Array


def open_paths(
    keys: Array, usable: Array | None, terms: Sequence[Paths], floor: int, workers: int
) -> Array:
    """Return the supremum of the openings by `terms`, and `floor` where nothing fits.

    Where `usable` is False, `keys` must already be `floor`, the lowest key.
    """
    result = np.full(keys.shape, floor, keys.dtype)
    work = keys.size * sum(term.length for term in terms)
    workers = min(workers, max(work // WORK_PER_THREAD, 1))
    binary = keys.itemsize == 1 and keys.max() <= 1
    pieces = workers // math.gcd(workers, len(terms)) if len(terms) < 4 * workers else 1
    jobs = [
        job
        for term in terms
        for job in _jobs(keys, usable, result, term, binary, pieces)
    ]
    lock = threading.Lock()

    def run(job: Job) -> None:
        # An opening is at most the image, so a tile of background adds nothing.
        if job.source.size < keys.size and job.source.max() == floor:
            return
        opened = job.run()
        with lock:
            copy(job.target, opened, maximum=True)

    # The longest jobs go first, so that the threads finish together.
    run_jobs(run, sorted(jobs, key=lambda job: -job.cost), workers)
    return result


def _jobs(
    keys: Array,
    usable: Array | None,
    result: Array,
    term: Paths,
    binary: bool,
    pieces: int,
) -> Iterator[Job]:
    adjacency, length, recurrence, connect = term
    if length == 1:
        yield Job(0, lambda: keys, keys, result)
        return
    if isinstance(adjacency, Graph) or is_periodic(adjacency) or connect:
        yield Job(2**62, partial(_open_on_graph, keys, usable, term), keys, result)
        return
    steps = cached_layout(keys.shape, adjacency.offsets).steps
    if length > longest_path(keys.shape, steps):
        return
    orientation, steps, direction = _turn(steps, cone_direction(adjacency))
    if (orientation is None and length > 2 * keys.size) or (
        recurrence.is_constrained and direction not in steps
    ):
        yield Job(2**62, partial(_open_on_graph, keys, usable, term), keys, result)
        return

    reach = term.reach
    if orientation is not None:
        keys, result = orientation.view(keys), orientation.view(result)
        usable = None if usable is None else orientation.view(usable)
        reach = tuple(reach[axis] for axis in orientation.axes)
    pixels, row = _tile_size(keys, steps, term, binary)
    for tile in tiles.split(keys.shape, reach, pixels, row, pieces):
        part = keys[tile]
        if length > longest_path(part.shape, steps):
            continue
        allowed = None if usable is None else usable[tile]
        if orientation is None:
            layout = cached_layout(part.shape, steps, keys.itemsize)
            run = partial(
                any_graph.open_on_grid, part, allowed, layout, recurrence, length
            )
        else:
            run = partial(
                open_tile, part, allowed, steps, direction, recurrence, length, binary
            )
        passes = 1 if all(step[0] == 1 for step in steps) else 2
        yield Job(part.size * length * passes, run, part, result[tile])


def _tile_size(keys: Array, steps: Steps, term: Paths, binary: bool) -> Shape:
    """Return the pixels to aim for in a tile, and in one of its rows."""
    pixels, cell = TILE // keys.itemsize, term.length * keys.itemsize
    counted = binary and term.recurrence == PLAIN
    # Overlaps waste much of a volume, or of a tile that is only a few paths wide. So
    # those grow, unless the levels of a pixel would take too much memory.
    if keys.ndim > 2:
        grow = cell <= 4 * LINE and not counted
    else:
        grow = 8 * term.length > math.isqrt(pixels) and (counted or cell <= 20 * LINE)
    if grow:
        pixels *= 4
    if counted or (systolic.takes(steps, term.recurrence) and cell >= LINE // 4):
        return pixels, pixels  # no rows of levels are kept, so any width will do
    return pixels, ROW // keys.itemsize


@lru_cache(256)
def _turn(
    steps: Steps, direction: Offset | None
) -> tuple[Orientation | None, Steps, Offset | None]:
    """Return a view in which the steps point forward, and them and `direction` in it.

    Paths may as well be run backwards, if that leaves the rows unflipped.
    """
    orientation = orient(steps)
    if orientation is not None and orientation.signs[-1] < 0:
        orientation = orient(tuple(tuple(-d for d in step) for step in steps))
    if orientation is None:
        return None, steps, direction

    def forward(step: Offset) -> Offset:
        turned = orientation.turn(step)
        return max(turned, tuple(-d for d in turned))

    return orientation, tuple(map(forward, steps)), direction and forward(direction)


def _open_on_graph(keys: Array, usable: Array | None, term: Paths) -> Array:
    adjacency, length, recurrence, connect = term
    connect = connect or to_graph
    graphs = [connect(adjacency, keys.shape)]
    for kind in (STRAIGHT, SIDEWAYS) if recurrence.is_constrained else ():
        assert isinstance(adjacency, Adjacency)
        steps = steps_of_kind(adjacency.offsets, cone_direction(adjacency), kind)
        graphs.append(connect(Adjacency(steps), keys.shape))
    return any_graph.open_on_graph(keys, usable, graphs, recurrence, length)
