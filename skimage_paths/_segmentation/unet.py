"""The forward pass of the U-Net, tile by tile.

The coarse levels see far but are small, and the fine ones are large but see little. So
there are three passes, each over tiles with a narrow halo: down through the fine
levels, through the coarse ones, and down and up through the fine ones again. Only
coarse features are kept between them. Every value is the one that a single pass would
give.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._core.checks import Array, Shape
from .._grid.boxes import Box, Patch, Reader, gather
from .grid import PixelGrid
from .inputs import input_reach
from .layers import enlarging, halving, resample
from .weights import Weights

#: A level is coarse if its cells hold this many pixels: its features then take only a
#: few bytes a pixel.
COARSE = 64
#: The pixels of a tile in 2-D and in 3-D, without its halo.
TILE = {2: 100_000, 3: 1 << 18}


class UNet:
    """The U-Net for images on one grid."""

    def __init__(self, weights: Weights, grid: PixelGrid) -> None:
        self.weights = weights
        self.grids, self.cells = [grid], [1]
        for _ in self.weights.up:
            self.cells.append(self.cells[-1] * math.prod(grid.pooling))
            self.grids.append(grid := grid.coarser(grid.pooling))
        self.depth = len(self.grids)
        self.split = sum(cell < COARSE for cell in self.cells)
        self.factors = [grid.pooling for grid in self.grids]

    def reach(self) -> Shape:
        """Return how many pixels away, along each axis, a pixel can have an effect."""
        reaches = []
        for phase in range(2**self.depth):
            box = self.needs(0, Box.of((1, 1, 1), (phase,) * 3), self.depth)
            reaches += [np.subtract(phase, box.start), np.subtract(box.stop, phase + 1)]
        return tuple(map(int, np.max(reaches, axis=0) + input_reach(self.grids[0])))

    def reads(self, box: Box) -> Box:
        """Return the inputs that the features of `box` depend on."""
        return self.needs(0, box, self.depth) & self.grids[0].box

    def prepare(self, inputs: Reader, box: Box, workers: int) -> "Features":
        """Run the first two passes for `box`, and return a reader for the third."""
        coarse = None
        if self.split < self.depth:
            coarse = self._coarse_levels(inputs, box, self.split, workers)
        return Features(self, inputs, coarse)

    def tiles(self, box: Box, workers: int) -> Iterator[Box]:
        """Return the tiles in which to read the features of `box`."""
        return self._tiles(0, box, self.split, workers)

    def _coarse_levels(
        self, inputs: Reader, box: Box, split: int, workers: int
    ) -> Patch:
        """Return what the levels from `split` on hand up for `box`."""
        for level in range(split):
            box = self.below(level, box) & self.grids[level + 1].box
        needed = self.needs(split, box, self.depth) & self.grids[split].box
        channels = (len(self.weights.up[split - 1].bias),)

        def descend(tile: Box) -> Array:
            return _Pass(self, 0, inputs).entering(split, tile).array

        size = TILE[sum(self.grids[0].unit)] // self.cells[split]
        tiles = needed.tiles(size, self.grids[0].unit, workers)
        entering = gather(descend, needed, tiles, workers, np.float32, channels)

        def ascend(tile: Box) -> Array:
            return _Pass(self, split, entering.read).handed_up(split, tile).array

        tiles = self._tiles(split, box, self.depth, workers, shrink=4)
        return gather(ascend, box, tiles, workers, np.float32, channels)

    def _tiles(
        self, level: int, box: Box, end: int, workers: int, shrink: int = 1
    ) -> Iterator[Box]:
        halos = self.needs(level, Box.of((1, 1, 1)), end).shape
        return box.tiles(TILE[sum(self.grids[0].unit)] // shrink, halos, workers)

    def needs(self, level: int, box: Box, end: int) -> Box:
        """Return the box that must enter `level` for `box` to leave it.

        The levels from `end` on are left out, and so is the border of the image.
        """
        if level + 1 < end:
            box = self.above(level, self.needs(level + 1, self.below(level, box), end))
        elif level + 1 < self.depth:
            box = box.grown(self.weights.up[level].margins)
        for layer in self.weights.down[level]:
            box = box.grown(layer.margins)
        return box

    def below(self, level: int, box: Box) -> Box:
        """Return the cells of the next level that `box` reads on the way up."""
        factors = self.factors[level]
        cells = box.grown(self.weights.up[level].margins).coarser(factors)
        return cells.grown(tuple(factor - 1 for factor in factors))

    def above(self, level: int, cells: Box) -> Box:
        """Return the box of `level` that is pooled into `cells` of the next."""
        factors = self.factors[level]
        return cells.finer(factors).grown(tuple(factor - 1 for factor in factors))


class Features(NamedTuple):
    """What the finest level of a U-Net ends with, in any tile of a prepared box."""

    unet: UNet
    inputs: Reader
    coarse: Patch | None

    def read(self, tile: Box) -> Patch:
        """Run the third pass."""
        return _Pass(self.unet, 0, self.inputs, self.unet.split, self.coarse).up(
            0, tile
        )


class _Pass:
    """One tile's work. `source` enters level `first`, and `coarse` leaves `end`."""

    def __init__(
        self,
        unet: UNet,
        first: int,
        source: Reader,
        end: int | None = None,
        coarse: Patch | None = None,
    ) -> None:
        self.unet, self.first, self.source = unet, first, source
        self.end, self.coarse = end, coarse
        #: What each level gave on the way down. It covers what the way up needs.
        self.skips: dict[int, Patch] = {}

    def entering(self, level: int, box: Box) -> Patch:
        if level == self.first:
            return Patch(box, self.source(box))
        finer = self.down(level - 1, self.unet.above(level - 1, box))
        return resample(halving, finer, self.unet.factors[level - 1], box)

    def down(self, level: int, box: Box) -> Patch:
        layers, image = self.unet.weights.down[level], self.unet.grids[level].box
        boxes = [box & image]
        for layer in reversed(layers):
            boxes.append(boxes[-1].grown(layer.margins) & image)
        features = self.entering(level, boxes.pop())
        for layer in layers:
            features = layer(features, boxes.pop())
        self.skips[level] = features
        return features

    def up(self, level: int, box: Box) -> Patch:
        unet = self.unet
        if level + 1 == unet.depth:
            return self.down(level, box)
        coarser = self.handed_up(level + 1, unet.below(level, box))
        layer = unet.weights.up[level]
        near = box.grown(layer.margins) & unet.grids[level].box
        skip = self.skips.get(level) or self.down(level, near)
        merged = resample(
            enlarging, coarser, unet.factors[level], near, skip.read(near)
        )
        return layer(merged, box)

    def handed_up(self, level: int, box: Box) -> Patch:
        box &= self.unet.grids[level].box
        if level == self.end and self.coarse is not None:
            return Patch(box, self.coarse.read(box))
        return self.unet.weights.narrow[level - 1](self.up(level, box), box)
