"""What the model should say around the labels, and random crops of that."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .._core.checks import Array
from .._grid.boxes import Box, Patch, gather
from .._segmentation.grid import PixelGrid
from .._segmentation.inputs import CELLS, TILE, Inputs, reduced
from .._segmentation.scales import RidgeProbability
from .examples import BACKGROUND, RIDGE, UNLABELLED, Example

#: Strokes show no outlines, so unlabelled pixels are pulled to the first model's answer
#: with this weight: where it is sure of the background, or near a ridge's label, but
#: not near a label that contradicts it. Distances are in pixels of the finest scale.
PULL, SURELY_NOT, CONFIRMED, CONTRADICTED = 0.1, 0.1, 8, 5
#: As the centre of a crop, background that is already right counts this much.
EASY = 0.02
#: The most centres of each kind that are kept for a region.
CENTRES = 4000
#: In 2-D and in 3-D, the most pixels of a crop; and how many pixels of its own each
#: coarser scale sees beyond the one before.
CROP, SURROUND = {2: 96**2, 3: 30**3}, {2: 4, 3: 6}
#: The deviations of the random gain, on a log scale, and offset of the brightness.
GAIN, OFFSET = 0.15, 0.8
#: The same for the gain of the other inputs, and the most noise that they get. A few
#: images do not show how faint a ridge can be.
FADE, NOISE = 0.35, 0.6
#: Nor do they show it on every ground, so this share of the crops has the contrasts of
#: another crop laid over its own.
OVERLAID = 0.5


class Material(NamedTuple):
    """A region, ready to be cropped."""

    #: The model's inputs at each scale.
    inputs: list[Patch]
    #: At the finest scale, the probability that is wanted and its weight.
    targets: Patch
    #: For ridges, and for mistakes and background: some pixels of the finest scale, and
    #: the number that they stand for.
    centres: list[tuple[Array, float]]


class Crop(NamedTuple):
    """The inputs of a crop at each scale, and its targets at the finest.

    Their channels come first, which makes work on some of them several times faster.
    """

    inputs: list[Array]
    targets: Array


def logits(operator: RidgeProbability, region: Example) -> Array:
    """Return those of the presence and of the outline, along the last axis."""
    pairs = operator.on(region.grid).finished(
        lambda presence, outline: presence + 1j * outline,
        np.complex64,
        *region.patches(),
        region.grid.box,
    )
    return pairs[..., None].view(np.float32)


def answer(operator: RidgeProbability, region: Example) -> Array:
    """Return the probability that a model gives in a region."""
    return operator.on(region.grid)(*region.patches(), region.grid.box)


def prepare(
    operator: RidgeProbability, region: Example, prior: Array, rng: np.random.Generator
) -> Material:
    """Return the material of a region, in which the first model answers `prior`."""
    scales, lesson = operator.scales(), operator.model._settings.lesson
    planes, inputs = [region.plane(weights) for weights in operator.mixing], []
    for factors, whole in scales:
        planes = [reduced(plane, factors) for plane in planes]
        grid = PixelGrid(box := Box.of(planes[0].shape), whole.spacing)
        read = Inputs([Patch(box, p).read for p in planes], lesson, grid, box, 1)
        tiles, count = box.tiles(TILE // 4, grid.unit), (read.count,)
        inputs.append(_by_channel(gather(read, box, tiles, 1, np.float16, count).array))

    classes, base = region.classes(), scales[0][0]
    ridge, labelled = classes == RIDGE, classes > UNLABELLED
    wrong = labelled & (ridge != (prior > 0.5))

    def near(pixels: Array, distance: int) -> Array:
        steps = region.grid.steps(distance * operator.base)
        return ndimage.maximum_filter(pixels, [2 * step + 1 for step in steps])

    weights = labelled.astype(float)
    if (free := ~np.isnan(region.plane(operator.mixing[0])) & ~labelled).any():
        free &= (prior < SURELY_NOT) | near(ridge, CONFIRMED)
        weights[free & ~near(wrong, CONTRADICTED)] = PULL
    wanted = reduced(weights * np.where(labelled, ridge, prior), base)
    weights = reduced(weights, base)
    targets = np.stack([wanted / np.maximum(weights, 1e-9), weights], -1, dtype="f2")

    centres = []
    for odds in 1.0 * ridge, wrong + EASY * (classes == BACKGROUND):
        total, chosen = float(odds.sum()), np.zeros(0, int)
        if total:
            chosen = rng.choice(odds.size, CENTRES, p=odds.ravel() / total)
        centres.append(
            (np.transpose(np.unravel_index(chosen, odds.shape)) // base, total)
        )
    return Material(inputs, _by_channel(targets), centres)


def _by_channel(array: Array) -> Patch:
    """Return a patch in whose memory each channel is one block."""
    blocks = np.ascontiguousarray(np.moveaxis(array, -1, 0))
    return Patch(Box.of(array.shape[:3]), np.moveaxis(blocks, 0, -1))


class Crops:
    """Random crops around the labels, flipped, transposed and varied in value."""

    def __init__(self, operator: RidgeProbability, materials: list[Material]) -> None:
        self.materials, self.planes = materials, len(operator.mixing)
        totals = np.array([[total for _, total in m.centres] for m in materials]).T
        self.shares = totals / totals.sum(axis=1, keepdims=True)
        scales = operator.scales()
        grid, ndim = scales[0][1], operator.space.ndim
        #: The pixels of the finest scale in one of each scale.
        self.cells = np.cumprod([(1, 1, 1), *(f for f, _ in scales[1:])], axis=0)
        block = self.cells[-1]

        def shape(distance: int) -> Array:
            return -(-np.array(grid.steps(distance)) // block) * block

        distance = 1
        while shape(distance + 1).prod() <= CROP[ndim]:
            distance += 1
        box = Box.of(tuple(shape(distance).tolist()))
        #: The box of each scale's pixels, and their sides, for a crop at the origin.
        self.grids = [PixelGrid(box, grid.spacing)]
        for (factors, each), cell in zip(scales[1:], self.cells[1:], strict=True):
            margins = (
                block
                // cell
                * -(-SURROUND[ndim] * np.array(grid.unit) // (block // cell))
            )
            box = box.coarser(factors).grown(tuple(margins.tolist()))
            self.grids.append(PixelGrid(box, each.spacing))

    def draw(self, kind: int, rng: np.random.Generator) -> Crop:
        """Return a crop around a ridge (`kind` 0), or else a mistake or background."""
        crop = self._draw_one(kind, rng)
        if rng.random() < OVERLAID:
            other, gain = self._draw_one(1, rng), rng.random()
            for own, added in zip(crop.inputs, other.inputs, strict=True):
                contrasts = own[: len(CELLS)]
                contrasts += gain * added[: len(CELLS)] * (contrasts != 0)
                contrasts /= math.hypot(1, gain)
            # A ridge of the other crop is now neither background nor clearly a ridge.
            wanted, weights = crop.targets
            weights *= 1 - other.targets[0] * (1 - wanted)
        return crop

    def _draw_one(self, kind: int, rng: np.random.Generator) -> Crop:
        material = self.materials[rng.choice(len(self.materials), p=self.shares[kind])]
        places, _ = material.centres[kind]
        shape, block = np.array(self.grids[0].box.shape), self.cells[-1]
        start = places[rng.integers(len(places))] - (
            rng.uniform(0.15, 0.85, 3) * shape
        ).astype(int)
        last = -(-np.maximum(material.targets.box.shape - shape, 0) // block)
        start = np.clip((start + block // 2) // block, 0, last) * block

        flips = tuple(slice(None, None, step) for step in rng.choice([-1, 1], 3))
        axes, sizes = np.arange(3), np.array(self.grids[0].spacing)
        for size in np.unique(sizes):
            alike = np.flatnonzero(sizes == size)
            axes[alike] = rng.permutation(alike)

        def cut(patch: Patch, grid: PixelGrid, cell: Array) -> Array:
            box = Box.of(
                grid.box.shape, tuple((start // cell + grid.box.start).tolist())
            )
            return patch.padded(box)[flips].transpose(3, *axes).astype("f4", "C")

        inputs = list(map(cut, material.inputs, self.grids, self.cells))
        gain = math.exp(rng.normal(0, GAIN))
        offsets = OFFSET * rng.standard_normal((self.planes, 1, 1, 1), np.float32)
        fade, noise = math.exp(rng.normal(0, FADE)), rng.uniform(0, NOISE)
        for level, each in enumerate(inputs):
            others, brightness = each[: -self.planes], each[-self.planes :]
            specks = rng.standard_normal(each.shape[1:], np.float32)
            others += noise / 2**level * specks * (others != 0)
            others *= fade
            brightness[...] = brightness * gain + offsets * (brightness != 0)
        return Crop(inputs, cut(material.targets, self.grids[0], self.cells[0]))
