"""Turn the supremum over adjacencies into jobs, a tile each, and join their results."""

import math
import threading
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array, Shape
from ..._core.limits import fit_workers, fits, require_memory
from ..._core.threads import run_jobs
from ..._grid.adjacency import Adjacency, is_periodic
from ..._grid.copying import copy
from ..._grid.graphs import Graph, graph_bytes, to_graph
from ..._grid.layout import Orientation, cached_layout, orient
from ..._kernels.memory import LINE
from . import systolic, tiles
from .choice import Option, choose, choose_levelwise
from .recurrence import PLAIN
from .spaces import GraphSpace, GridSpace
from .terms import GridPaths, Paths

#: Bytes of a tile, and of one of its rows, that keep the sweep's planes in cache.
TILE, ROW = 4 << 20, 2048
#: Bytes of tables and checkpoints beyond which a job would rather recompute.
MEMORY = 40 << 20
#: The pixels x levels that repay starting a thread.
WORK_PER_THREAD = 1 << 19


class Views(NamedTuple):
    """The same pixels of the keys, of their mask if any, and of the result."""

    keys: Array
    usable: Array | None
    result: Array

    def cut(self, index: tuple[slice | int, ...]) -> "Views":
        """Return a part of each."""
        usable = None if self.usable is None else self.usable[index]
        return Views(self.keys[index], usable, self.result[index])

    def turned(self, orientation: Orientation) -> "Views":
        """Return each with its axes turned."""
        usable = None if self.usable is None else orientation.view(self.usable)
        return Views(orientation.view(self.keys), usable, orientation.view(self.result))


class Job(NamedTuple):
    """One tile, and the way to open it."""

    option: Option
    views: Views


class Share(NamedTuple):
    """How to cut up a call."""

    #: Whether the keys are 0 and 1.
    binary: bool
    #: The fewest tiles for each term.
    pieces: int
    #: By what factor tiles and tables shrink to save memory.
    thrift: int


def open_paths(
    keys: Array, usable: Array | None, terms: Sequence[Paths], floor: int, workers: int
) -> Array:
    """Return the supremum of the openings by `terms`, and `floor` where nothing fits.

    Where `usable` is False, `keys` must already be `floor`, the lowest key.
    """
    require_memory(keys.nbytes, "the size of `image`")
    whole = Views(keys, usable, np.full(keys.shape, floor, keys.dtype))
    work = keys.size * sum(term.length for term in terms)
    workers = min(workers, max(work // WORK_PER_THREAD, 1))
    binary = keys.itemsize == 1 and keys.max() <= 1
    pieces = workers // math.gcd(workers, len(terms)) if len(terms) < 4 * workers else 1
    for thrift in (1, 4, 16, 64):
        share = Share(binary, pieces, thrift)
        jobs = [job for term in terms for job in _jobs(whole, term, share)]
        if fits(largest := max((job.option.memory for job in jobs), default=0)):
            break
    workers = fit_workers(workers, largest, 0, _what_to_lower(terms[0]))
    lock = threading.Lock()

    def run(job: Job) -> None:
        part, allowed, target = job.views
        # An opening is at most the image, so a tile of background adds nothing.
        if part.size < keys.size and part.max() == floor:
            return
        opened = job.option.run(part, allowed)
        with lock:
            copy(target, opened, maximum=True)

    # The longest jobs go first, so that the threads finish together.
    run_jobs(run, sorted(jobs, key=lambda job: -job.option.cost), workers)
    return whole.result


def _what_to_lower(term: Paths) -> str:
    names = "`length`"
    if term.recurrence.has_gaps:
        names += ", `max_gap`" if term.recurrence.lead else ", `max_missing`"
    return names + " or the size of `image`"


def _jobs(whole: Views, term: Paths, share: Share) -> Iterator[Job]:
    adjacency, length, recurrence, direction, costs, beyond = term
    shape, itemsize = whole.keys.shape, whole.keys.itemsize
    memory = MEMORY / share.thrift
    if length == 1:
        yield Job(Option(0, 0, lambda keys, _: keys), whole)
        return
    if isinstance(adjacency, Graph) or is_periodic(adjacency) or callable(beyond):
        yield Job(_on_graph(shape, itemsize, term, memory), whole)
        return
    paths = GridPaths(adjacency.offsets, length, recurrence, direction, costs)
    if beyond is not None:
        space = partial(GridSpace, shape, itemsize, paths, beyond)
        yield Job(choose_levelwise(space, itemsize, paths, memory), whole)
        return

    # Axes of side 1 are dropped, with the steps that move along them.
    paths = paths._replace(steps=cached_layout(shape, paths.steps).steps)
    if not paths.steps:
        return
    axes = [axis for axis, side in enumerate(shape) if side > 1] or [0]
    views = whole.cut(tuple(slice(None) if a in axes else 0 for a in range(len(shape))))
    paths = paths.on_axes(axes).simplified(views.keys.shape)
    if not paths.fit(views.keys.shape):
        return
    reach = tuple(term.reach[axis] for axis in axes)
    orientation = _forward(paths, views.keys.shape)
    if orientation is not None:
        views, paths = views.turned(orientation), paths.turned(orientation)
        reach = tuple(reach[axis] for axis in orientation.axes)
    elif length > 2 * whole.keys.size:
        yield Job(_on_graph(shape, itemsize, term, memory), whole)
        return

    @cache
    def option(tile: Shape) -> Option:
        if orientation is not None:
            return choose(tile, itemsize, paths, share.binary, memory)
        space = partial(GridSpace, tile, itemsize, paths)
        return choose_levelwise(space, itemsize, paths, memory)

    pixels, row = _tile_size(views.keys, paths, share)
    for tile in tiles.split(views.keys.shape, reach, pixels, row, share.pieces):
        part = views.cut(tile)
        if paths.fit(part.keys.shape):
            yield Job(option(part.keys.shape), part)


def _tile_size(keys: Array, paths: GridPaths, share: Share) -> Shape:
    """Return the pixels to aim for in a tile, and in one of its rows."""
    pixels, cell = TILE // keys.itemsize, paths.length * keys.itemsize
    counted = share.binary and paths.recurrence == PLAIN
    # Overlaps waste much of a volume, or of a tile that is only a few paths wide. So
    # those grow, unless the levels of a pixel would take too much memory.
    if keys.ndim > 2:
        grow = cell <= 4 * LINE and not counted
    else:
        grow = 8 * paths.length > math.isqrt(pixels) and (counted or cell <= 20 * LINE)
    pixels = pixels * (4 if grow else 1) // share.thrift
    if counted or (systolic.cell_kind(paths) is not None and cell >= LINE // 4):
        return pixels, pixels  # no rows of levels are kept, so any width will do
    return pixels, ROW // keys.itemsize


@lru_cache(256)
def _forward(paths: GridPaths, shape: Shape) -> Orientation | None:
    """Return a view in which the steps, or their reverses, point forward.

    The longest axis goes first, so that a step spans little memory. The last is moved
    only for a large gain, and is not flipped, since either slows the copies down.
    """
    sides = [*shape[:-1], shape[-1] / 4]
    first = max(range(len(shape)), key=sides.__getitem__)
    orientation = orient(paths.steps, first)
    if orientation is not None and orientation.signs[-1] < 0:
        return orient(tuple(tuple(-d for d in step) for step in paths.steps), first)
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
        option = Option(0, 3 * size * itemsize, lambda keys, _: space().endless(keys))
    return Option(2**62, option.memory + graph_bytes(adjacency, shape), option.run)
