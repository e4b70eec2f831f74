"""Run the U-Net on an image at several scales, and blend their votes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from .._core.checks import Array, Shape
from .._core.limits import fit_workers
from .._grid.boxes import Box, Patch, Reader, gather
from .._grid.lattice import Lattice
from .._grid.ridge_checks import check_values
from .._kernels import segmentation as kernels
from .._kernels.memory import keep_freed
from .grid import PixelGrid
from .inputs import HEADROOM, Inputs, reduced
from .layers import enlarging, resample
from .model import RidgeModel
from .unet import Features, UNet
from .weights import HEADS, OUTPUTS

#: The pixels of a tile while an image is reduced or a result enlarged.
TILE = 1 << 18
#: Working memory for each pixel and each further plane's, and for each thread in 2-D
#: and in 3-D.
PIXEL_BYTES, PLANE_BYTES, THREAD_BYTES = 14, 5, {2: 64 << 20, 3: 192 << 20}

#: Turns the logits of the presence and of the outline into a result.
Finish = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Plane:
    """A weighted sum of an image's channels, in float64 and with NaN where unknown."""

    channels: Sequence[Patch]
    weights: Sequence[float]
    mask: Patch | None = None

    def __call__(self, box: Box) -> Array:
        """Return any box. What the channels do not cover is unknown."""
        part = box & self.channels[0].box
        usable = True if self.mask is None else self.mask.read(part)
        total = None
        for channel, weight in zip(self.channels, self.weights, strict=True):
            term = np.full(part.shape, np.nan)
            values = channel.read(part)
            np.multiply(values, weight * HEADROOM, term, where=usable, dtype=float)
            total = term if total is None else total + term
        assert total is not None
        return Patch(part, total).padded(box, np.nan)


@dataclass(frozen=True)
class RidgeProbability:
    """`ridge_probability` with checked arguments."""

    space: Lattice
    #: None for an image that is empty or a single row, in which a ridge has no flanks.
    grid: PixelGrid | None
    model: RidgeModel
    #: The pixels, along the finest axis, that become one at the finest scale; and the
    #: number of scales, each of which halves the one before.
    base: int
    count: int
    #: For each plane that the model reads, the weight of each channel.
    mixing: tuple[tuple[float, ...], ...]
    #: Which of the model's kinds of ridge.
    kind: int
    workers: int

    def scales(self) -> list[tuple[Shape, PixelGrid]]:
        """Return each scale's grid, after the factors by which it reduces the last."""
        assert self.grid is not None
        factors = tuple(map(min, self.grid.steps(self.base), self.grid.box.shape))
        scales = [(factors, grid := self.grid.coarser(factors))]
        for _ in range(self.count - 1):
            scales.append((grid.pooling, grid := grid.coarser(grid.pooling)))
        return scales

    def on(self, grid: PixelGrid) -> "RidgeProbability":
        """Return the operator for another image with the same pixels."""
        assert self.grid is not None
        return replace(self, grid=replace(self.grid, box=grid.box))

    def reach(self) -> Shape:
        """Return how many pixels away a pixel can have an effect, along the `grid`."""
        cells = np.zeros(3, int)
        for factors, grid in reversed(self.scales()):
            cells = np.maximum(cells, UNet(self.model._weights, grid).reach())
            cells = (cells + 2 * np.greater(factors, 1)) * factors
        return tuple(map(int, cells))

    def __call__(
        self, channels: Sequence[Patch], mask: Patch | None, box: Box
    ) -> Array:
        """Return the probability in `box`, from patches that cover its `reach`."""
        return self.finished(probability_of, np.float32, channels, mask, box)

    def finished(
        self,
        finish: Finish,
        dtype: DTypeLike,
        channels: Sequence[Patch],
        mask: Patch | None,
        box: Box,
    ) -> Array:
        """Return what `finish` makes of the logits in `box`, and 0 outside `mask`."""
        each_thread = THREAD_BYTES[self.space.ndim] * min(
            channels[0].box.size / 2**19, 1
        )
        workers = fit_workers(
            self.workers,
            each_thread,
            (PIXEL_BYTES + PLANE_BYTES * (len(channels) - 1)) * box.size,
            "the size of `image`, or use `skimage_paths.dask`",
        )
        for each in channels:
            check_values(each.array, None if mask is None else mask.array, False)
        keep_freed(int(each_thread))
        planes = [Plane(channels, weights, mask) for weights in self.mixing]
        pyramid = _Pyramid(self, workers)
        read, tiles = pyramid.votes(0, planes, channels[0].box, box)

        def result(tile: Box) -> Array:
            votes = read(tile)
            done = finish(votes[..., 0], votes[..., 1])
            return done if mask is None else done * mask.read(tile)

        return gather(result, box, tiles, workers, dtype).array


def probability_of(presence: Array, outline: Array) -> Array:
    """Return the chance that a pixel lies on a ridge, from the two logits."""
    with np.errstate(over="ignore", under="ignore"):  # SciPy's `expit` has no SIMD
        return 1 / ((1 + np.exp(-presence)) * (1 + np.exp(-outline)))


class _Pyramid:
    """One call's work. It goes down to the coarsest scale, and blends on the way up."""

    def __init__(self, operator: RidgeProbability, workers: int) -> None:
        self.scales, self.workers = operator.scales(), workers
        self.model, self.first = operator.model, OUTPUTS * operator.kind

    def votes(
        self, scale: int, planes: Sequence[Reader], given: Box, box: Box
    ) -> tuple[Reader, list[Box]]:
        """Return a reader of the blended votes from `scale` on, and tiles to read.

        `planes`, which cover `given`, and `box` are in pixels of the scale before.
        """
        factors, grid = self.scales[scale]
        if math.prod(factors) == 1:
            return self._blended(scale, planes, given, box)
        given = given.coarser(factors)
        small = [self._reduced(plane, factors, given) for plane in planes]
        cells = box.coarser(factors).grown(tuple(min(f - 1, 1) for f in factors))
        cells &= grid.box
        read, tiles = self._blended(scale, small, given, cells)
        votes = gather(read, cells, tiles, self.workers, np.float32, (OUTPUTS,))
        return partial(_enlarged, votes, factors), list(box.tiles(TILE, grid.unit))

    def _reduced(self, plane: Reader, factors: Shape, cells: Box) -> Reader:
        def read(tile: Box) -> Array:
            return reduced(plane(tile.finer(factors)), factors)

        tiles = cells.tiles(TILE // math.prod(factors), (0, 0, 0))
        small = gather(read, cells, tiles, self.workers, np.float64)
        return partial(small.padded, fill=np.nan)

    def _blended(
        self, scale: int, planes: Sequence[Reader], given: Box, box: Box
    ) -> tuple[Reader, list[Box]]:
        """As `votes`, but in the pixels of `scale` itself."""
        coarser = None
        if scale + 1 < len(self.scales):
            coarser, _ = self.votes(scale + 1, planes, given, box)
        grid, lesson = self.scales[scale][1], self.model._settings.lesson
        unet = UNet(self.model._weights, grid)
        inputs = Inputs(planes, lesson, grid, unet.reads(box), self.workers)
        features = unet.prepare(inputs, box, self.workers)
        tiles = list(unet.tiles(box, self.workers))
        return partial(self._vote, scale, features, coarser), tiles

    def _vote(
        self, scale: int, features: Features, coarser: Reader | None, tile: Box
    ) -> Array:
        last = self.model._weights.last[min(scale, HEADS - 1)]
        own = last(features.read(tile), tile).array[..., self.first :][..., :OUTPUTS]
        if coarser is None:
            return own
        kernels.convolution.blend(own, votes := coarser(tile))
        return votes


def _enlarged(votes: Patch, factors: Shape, tile: Box) -> Array:
    near = tile.coarser(factors).grown((1, 1, 1)) & votes.box
    return resample(enlarging, Patch(near, votes.read(near)), factors, tile).array
