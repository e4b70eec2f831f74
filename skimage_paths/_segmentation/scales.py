"""Run the network on an image at the scales that the widths of its ridges call for."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.checks import Array, Shape, check_flag
from .._core.limits import fit_workers
from .._core.threads import count_workers, run_jobs
from .._ridges.local import Filters
from .._ridges.ridge_filter import (
    ImageAxes,
    check_axes,
    check_values,
    check_widths,
    warn_if_too_large,
)
from .boxes import Box, Patch, Reader, gather
from .grid import PixelGrid
from .network import Network

#: In 2-D and in 3-D, in pixels: the width that the network sees best, and the widest
#: that it was trained to find.
TYPICAL, WIDEST = {2: 10, 3: 6}, {2: 50, 3: 18}
#: The widths that are looked for by default.
WIDTHS = (1, 50)
#: Each scale is this many times coarser than the one before.
RATIO = 3
#: Values are scaled by this, so that no sum over a window overflows.
HEADROOM = 2.0**-14
#: The pixels of a tile while an image is reduced or a result enlarged.
TILE = 1 << 19
#: Working memory for each pixel, and for each thread in 2-D and in 3-D.
PIXEL_BYTES, THREAD_BYTES = 14, {2: 64 << 20, 3: 192 << 20}


@dataclass(frozen=True)
class RidgeProbability:
    """`ridge_probability` with checked arguments."""

    space: ImageAxes
    #: None for an image that is empty or a single row, in which a ridge has no flanks.
    grid: PixelGrid | None
    #: The pixels, along the finest axis, that become one at each scale. Finest first.
    scales: tuple[int, ...]
    black_ridges: bool
    sheets: bool
    workers: int

    def reach(self) -> Shape:
        """Return how many pixels away a pixel can have an effect, along the `grid`."""
        assert self.grid is not None
        reaches = []
        for scale in self.scales:
            factors = np.array(self._factors(scale))
            cells = np.array(Network(self.grid.coarser(self._factors(scale))).reach())
            reaches.append((cells + 2 * (factors > 1)) * factors)
        return tuple(map(int, np.max(reaches, axis=0)))

    def __call__(self, values: Patch, mask: Patch | None, box: Box) -> Array:
        """Return the probability in `box`, from patches that cover its `reach`."""
        assert self.grid is not None
        workers = fit_workers(
            self.workers,
            THREAD_BYTES[len(self.space.axes)] * min(values.box.size / TILE, 1),
            PIXEL_BYTES * box.size,
            "the size of `image`, or use `skimage_paths.dask`",
        )
        check_values(values.array, None if mask is None else mask.array, relative=False)
        gain = -HEADROOM if self.black_ridges else HEADROOM

        def pixels(part: Box) -> Array:
            usable = True if mask is None else mask.read(part)
            result = np.full(part.shape, np.nan)
            return np.multiply(
                values.read(part), gain, result, where=usable, dtype=float
            )

        result = Patch(box, np.zeros(box.shape, np.float32))
        for index, scale in enumerate(self.scales):
            # A coarser scale would mark thin ridges too wide, so it adds only wide
            # ones.
            output = 2 * self.sheets + (index > 0)
            read, tiles = self._at_scale(
                scale, pixels, values.box, box, output, workers
            )

            def merge(tile: Box, read: Reader = read) -> None:
                part = result.read(tile)
                usable = True if mask is None else mask.read(tile)
                np.fmax(part, read(tile), out=part, where=usable)

            run_jobs(merge, tiles, workers)
            del read, merge  # and the features that they hold
        return result.array

    def _factors(self, scale: int) -> Shape:
        assert self.grid is not None
        return tuple(map(min, self.grid.steps(scale), self.grid.box.shape))

    def _at_scale(
        self,
        scale: int,
        pixels: Reader,
        given: Box,
        box: Box,
        output: int,
        workers: int,
    ) -> tuple[Reader, Iterable[Box]]:
        """Return a reader of the probability within `box`, and the tiles to read."""
        assert self.grid is not None
        factors, filters = self._factors(scale), Filters(1)
        grid = self.grid.coarser(factors)
        network = Network(grid)
        if math.prod(factors) == 1:
            return network.probability(_bounded(pixels, given), box, output, workers)

        def shrink(cells: Box) -> Array:
            whole = cells.finer(factors)
            return filters.shrink(_bounded(pixels, given)(whole), factors)

        def around(part: Box) -> Box:
            margins = tuple(int(factor > 1) for factor in factors)
            return part.coarser(factors).grown(margins) & grid.box

        cells = around(box).grown(network.reach()) & given.coarser(factors)
        tiles = cells.tiles(TILE // math.prod(factors), grid.unit)
        small = gather(shrink, cells, tiles, workers, np.float64)
        read, tiles = network.probability(
            _bounded(small.read, cells), around(box), output, workers
        )
        found = gather(read, around(box), tiles, workers, np.float32)

        def enlarge(tile: Box) -> Array:
            near = around(tile)
            # Adding 0 or NaN keeps the cells outside the mask from spreading.
            known = found.read(near) + 0 * small.read(near)
            large = filters.enlarge(known, factors)[tile.within(near.finer(factors))]
            return large.astype(np.float32)

        return enlarge, box.tiles(TILE, grid.unit)


def _bounded(pixels: Reader, given: Box) -> Reader:
    """Return a reader of any box, for which the pixels outside `given` are unknown."""
    return lambda box: Patch(box & given, pixels(box & given)).padded(box, np.nan)


def check_ridge_probability(
    shape: Shape,
    width: Any,
    *,
    black_ridges: bool = True,
    sheets: bool = False,
    spacing: Any = None,
    workers: int | None = 1,
) -> RidgeProbability:
    """Check the arguments of `ridge_probability` for channels of `shape`."""
    space = check_axes(shape, spacing, sheets)
    widths: Sequence[float] = WIDTHS
    if width is not None:
        given = check_widths(width)
        warn_if_too_large(space, width=given[0])
        widths = [in_pixels(each, space) for each in given]
    grid, scales = None, []
    if (ndim := len(space.axes)) >= 2 and 0 not in shape:
        sizes = (math.inf, *(in_pixels(size, space) for size in space.spacing))
        grid = PixelGrid(Box.of((1, *space.shape)[-3:]), sizes[-3:])
        longest = max(space.shape)
        scales = [min(max(int(widths[0] / TYPICAL[ndim] + 0.5), 1), longest)]
        while scales[-1] * WIDEST[ndim] < widths[-1] and scales[-1] < longest:
            scales.append(RATIO * scales[-1])
    return RidgeProbability(
        space,
        grid,
        tuple(scales),
        check_flag(black_ridges, "black_ridges"),
        bool(sheets),
        count_workers(workers),
    )


def in_pixels(distance: float, space: ImageAxes) -> float:
    """Return a distance in pixels of the finest axis, alike for any unit."""
    pixels = distance / min(space.spacing, default=1)
    return float(np.float32(min(max(pixels, 1e-12), 1e12)))
