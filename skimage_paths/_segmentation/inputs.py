"""What the model sees: the contrast of each pixel against its surroundings.

Each of the first channels is ``(pixel - mean) / deviation`` over a window of one size,
so neither a gain nor an offset changes it. The last channel tells ordinary pixels (1)
from unknown ones (0) and from those in a constant region (-1). A fitted model gets such
channels for each plane of the image, and then the brightness of each.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from .._core.checks import Array, Shape
from .._core.threads import run_jobs
from .._grid.boxes import Box, Patch, Reader
from .._kernels import segmentation as kernels
from .._ridges.local import Filters
from .grid import PixelGrid
from .settings import Lesson

#: Values are scaled by this, so that no sum over a window overflows.
HEADROOM = 2.0**-14
#: The side of the cells of each window, which spans three cells.
CELLS = (3, 7, 16)
#: The radius of a square or cube of equal pixels that counts as a constant region.
CONSTANT_RADIUS = {2: 2, 3: 1}
#: The weight of its pixels in a window. Padding and fills then leave the contrast of
#: their neighbours as it is without them, and a drawing without noise still has one.
CONSTANT_WEIGHT = 2.0**-24
#: The contrast saturates at this many deviations, so no outlier swamps the model.
LIMIT = 5.0
#: Differences below this share of the mean are rounding errors.
ROUNDING = 1e-12
#: The pixels of a tile while the windows are summed.
TILE = 1 << 20


def count_inputs(lesson: Lesson | None) -> int:
    """Return the number of a model's input channels."""
    return len(CELLS) + 1 if lesson is None else len(lesson.mixing) * (len(CELLS) + 2)


def input_reach(grid: PixelGrid) -> Shape:
    """Return how many pixels away, along each axis, a pixel can change the inputs."""
    ndim = sum(grid.unit)
    steps = grid.steps(max(CELLS))
    beyond = 2 * CONSTANT_RADIUS[ndim] + 1
    return tuple(
        u * (3 * s - 1 + beyond) for u, s in zip(grid.unit, steps, strict=True)
    )


class Inputs:
    """The input channels of any part of `box`, from the planes of an image."""

    def __init__(
        self,
        planes: Sequence[Reader],
        lesson: Lesson | None,
        grid: PixelGrid,
        box: Box,
        workers: int,
    ) -> None:
        self.planes, self.lesson, self.count = planes, lesson, count_inputs(lesson)
        self.contrasts = [Contrasts(plane, grid, box, workers) for plane in planes]

    def __call__(self, box: Box) -> Array:
        """Return the float32 channels of a box."""
        channels = [contrasts(box) for contrasts in self.contrasts]
        if self.lesson is None:
            return channels[0]
        levels = np.multiply(self.lesson.levels, HEADROOM)
        for plane, (middle, spread) in zip(self.planes, levels, strict=True):
            ratio = np.nan_to_num((plane(box)[..., None] - middle) / spread)
            channels.append(ratio / (1 + abs(ratio) / LIMIT))
        return np.concatenate(channels, axis=-1, dtype=np.float32)


class Contrasts:
    """The contrasts of any part of `box`, from means and deviations that are kept.

    `pixels` gives float64 values with bright ridges, and NaN where they are unknown.
    """

    def __init__(self, pixels: Reader, grid: PixelGrid, box: Box, workers: int) -> None:
        self.pixels, self.grid = pixels, grid
        self.steps = [grid.steps(side) for side in CELLS]
        boxes = (box.coarser(steps).grown(grid.unit) for steps in self.steps)
        self.cells = [Patch(each, np.empty((*each.shape, 2))) for each in boxes]
        # Tiles of the widest cells waste the least on the overlap of their windows.
        widest = self.steps[-1]
        tiles = self.cells[-1].box.tiles(TILE // math.prod(widest), grid.unit, workers)
        run_jobs(self._summarise, (tile.finer(widest) for tile in tiles), workers)

    def __call__(self, box: Box) -> Array:
        """Return the float32 channels of a box."""
        values, kinds = self._clean(box)
        channels = np.empty((*box.shape, len(self.steps) + 1), np.float32)
        for index, (steps, cells) in enumerate(
            zip(self.steps, self.cells, strict=True)
        ):
            near = box.coarser(steps).grown(self.grid.unit)
            kernels.normalisation.standardise(
                values,
                cells.read(near),
                self._windows(steps),
                box.start,
                near.start,
                LIMIT,
                ROUNDING,
                channels[..., index],
            )
        channels[..., -1] = kinds
        if not kinds.all():
            channels[kinds == 0] = 0
        return channels

    def _summarise(self, tile: Box) -> None:
        """Fill the cells that start in `tile`."""
        unit, jobs = self.grid.unit, []
        for steps, cells in zip(self.steps, self.cells, strict=True):
            start = Box(tile.start, tile.start).coarser(steps).stop
            own = Box(start, tile.coarser(steps).stop) & cells.box
            if own.size:
                jobs.append((steps, cells, own, own.grown(unit).finer(steps)))
        starts, stops = zip(*((b.start, b.stop) for *_, b in jobs), strict=True)
        box = Box(
            tuple(map(min, starts[0], *starts)), tuple(map(max, stops[0], *stops))
        )
        box &= self.grid.box
        values, kinds = self._clean(box)
        weights = np.array([0, 1, CONSTANT_WEIGHT])[kinds]
        for steps, cells, own, _ in jobs:
            result = np.empty((*own.shape, 2))
            kernels.normalisation.summarise(
                values, weights, self._windows(steps), box.start, own.start, result
            )
            cells.read(own)[...] = result

    def _clean(self, box: Box) -> tuple[Array, Array]:
        """Return the values without dead pixels, and the last channel as int8."""
        unit = self.grid.unit
        radius = CONSTANT_RADIUS[sum(unit)]
        outer = box.grown(tuple((2 * radius + 1) * u for u in unit)) & self.grid.box
        values = Filters(1).clip_spikes(np.ascontiguousarray(self.pixels(outer)))
        known, core = ~np.isnan(values), box.within(outer)
        kinds = known[core].astype(np.int8)
        kinds[_constant(values, known, radius)[core] & known[core]] = -1
        return np.where(known[core], values[core], 0), kinds

    def _windows(self, steps: Shape) -> list[Array]:
        return list(map(_window, steps, self.grid.unit))


@cache
def _window(step: int, exists: int) -> Array:
    """Return a quadratic B-spline over three cells. Its shifts sum to 1."""
    if not exists:
        return np.ones(1)
    distance = np.abs((np.arange(3 * step) + 0.5) / step - 1.5)
    return np.where(distance < 0.5, 0.75 - distance**2, (1.5 - distance) ** 2 / 2)


def _constant(values: Array, known: Array, radius: int) -> Array:
    """Return the cubes around known pixels in which no two known neighbours differ."""
    uneven = ~known
    for axis in range(3):
        if values.shape[axis] > 1:
            first, second = _halves(axis)
            a, b = values[first], values[second]
            differ, near = (a < b) | (a > b), np.zeros(values.shape, bool)
            near[first] = differ
            near[second] |= differ
            uneven |= _dilate(near, [radius - (other == axis) for other in range(3)])
    return ~uneven if uneven.all() else _dilate(~uneven, [radius] * 3)


def _dilate(mask: Array, radii: list[int]) -> Array:
    """Dilate by a box. On bools this is several times faster than SciPy's filters."""
    for axis, radius in enumerate(radii):
        first, second = _halves(axis)
        for _ in range(radius if mask.shape[axis] > 1 else 0):
            wider = mask.copy()
            wider[first] |= mask[second]
            wider[second] |= mask[first]
            mask = wider
    return mask


def _halves(axis: int) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    before = (slice(None),) * axis
    return (*before, slice(-1)), (*before, slice(1, None))


def whole_inputs(image: Array, grid: PixelGrid) -> Array:
    """Return the inputs of a default model for all pixels of a small volume."""
    return Contrasts(Patch(grid.box, image).read, grid, grid.box, 1)(grid.box)


def reduced(image: Array, factors: Shape) -> Array:
    """Average the known pixels of each block, axis by axis. The last may be cut."""
    blocks = Box.of(image.shape).coarser(factors).finer(factors)
    whole = Patch(Box.of(image.shape), image).padded(blocks, np.nan)
    return Filters(1).shrink(np.ascontiguousarray(whole), factors)
