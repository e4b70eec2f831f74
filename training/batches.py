"""Batches for training: crops of generated scenes and of labelled photographs."""

from collections.abc import Callable
from typing import Any, NamedTuple

import clutter
import cv2
import numpy as np
import pictures
import ridge_data
import volumes
from chance import Chance, Shape, blur
from damage import damage, shifted
from ridge_data import Array, Case
from skimage import morphology

from skimage_paths._segmentation.boxes import Box, Patch
from skimage_paths._segmentation.grid import PixelGrid
from skimage_paths._segmentation.inputs import Inputs

#: The share of 2-D crops from each labelled set. The rest is generated.
PHOTOGRAPHS = {"chase": 0.16, "hrf": 0.13, "rossa": 0.09}
#: The shapes of 2-D crops, and how often each comes. Small ones teach the borders.
CROPS = {(128, 128): 10, (96, 176): 4, (192, 192): 4, (75, 101): 1.5, (44, 37): 0.5}
#: The same for volumes, by the spacing of their slices.
SLABS = {
    (1, (40, 40, 40)): 5,
    (1, (13, 63, 62)): 1.5,
    (1.3, (32, 40, 48)): 0.7,
    (1.7, (14, 64, 64)): 1.5,
    (2, (24, 48, 48)): 1.5,
    (3, (16, 56, 64)): 2,
    (5, (12, 64, 64)): 2,
    (7, (7, 72, 72)): 1,
}
#: The pixels of a batch.
PIXELS = {2: 115_000, 3: 135_000}
#: Ridges count as wide where they fill most of a Gaussian with this sigma: from a width
#: of 12 pixels in 2-D, and of about 5 for tubes.
WIDE = {2: 6, 3: 1.6}
#: One 2-D crop in this many repeats another, moved by fewer than this many pixels.
TWIN_EVERY, MOST_SHIFT = 3, 24
#: In 3-D a twig is easily lost in the glare of its trunk, so there each of its voxels
#: counts as this many of a centre line.
ROOT_WEIGHT = 5
#: The share of exact drawings among the volumes of the second stage.
CARTOONS = 0.2
#: Scenes are kept for about this many crops, among this many others.
REUSE, POOL = {2: 10, 3: 3}, {2: 1500, 3: 100}


Scene = tuple[Array, Array, float]


class Batch(NamedTuple):
    """Arrays with the axes (crop, *pixels, channel), and the grid of each crop."""

    inputs: Array
    labels: Array
    #: The centre lines of the first label, and the pixels inside the mask.
    centres: Array
    known: Array
    #: For each crop, what a missed pixel costs if a false one costs 1.
    costs: Array
    grid: PixelGrid
    #: The last crops are twins of the first ones, moved by this much.
    shifts: list[Shape]


class Batches:
    """An endless, seeded supply of batches in 2-D or 3-D."""

    def __init__(
        self, ndim: int, seed: int, photographs: bool = True, finishing: bool = False
    ) -> None:
        self.finishing = finishing
        self.ndim, self.rng = ndim, Chance(seed)
        self.pools: dict[object, list[Scene]] = {}
        self.cases: dict[str, list[Case]] = {}
        for name in PHOTOGRAPHS if ndim == 2 and photographs else ():
            self.cases[name] = ridge_data.training_cases(name)
            if not self.cases[name]:
                raise FileNotFoundError(
                    f"There are no images in $SKIMAGE_PATHS_DATA/{name}. Set that "
                    "variable, or train with --generated-only."
                )

    def __next__(self) -> Batch:
        rng = self.rng
        if self.ndim == 2:
            shape = rng.pick(CROPS)
            step = rng.size(1.2, 3.5) if rng.happens(0.04) else 1
            grid = PixelGrid(Box.of((1, *shape)), (np.inf, step, 1))
        else:
            step, shape = rng.pick(SLABS)
            grid = PixelGrid(Box.of(shape), (step, 1, 1))
        count = min(round(PIXELS[self.ndim] / np.prod(shape)), 24)
        twins = (
            count // TWIN_EVERY if self.ndim == 2 and min(shape) > 2 * MOST_SHIFT else 0
        )
        examples = [self._example(shape, step, grid) for _ in range(count - twins)]
        shifts = [
            tuple(int(rng.size(1, MOST_SHIFT)) for _ in shape) for _ in range(twins)
        ]
        for (image, truth, cost), shift in zip(examples[:twins], shifts, strict=True):
            examples.append((*shifted(rng, image, truth, shift), cost))
        crops = [self._crop(*example, grid) for example in examples]
        return Batch(*map(np.array, zip(*crops, strict=True)), grid, shifts)

    def _example(self, shape: Shape, step: float, grid: PixelGrid) -> Scene:
        rng, spacing = self.rng, np.array(grid.spacing[-self.ndim :])
        shares = {name: PHOTOGRAPHS[name] for name in self.cases}
        if name := rng.pick(shares | {None: 1 - sum(shares.values())}):
            cases, cost = self.cases[name], 1.0
            image, truth = _photograph(
                rng, cases[rng.integers(len(cases))], shape, step
            )
        elif self.ndim == 2:
            image, truth, cost = self._scene(
                None, lambda: pictures.picture(rng, self.finishing)
            )
            zoom = rng.size(1.2, 2.2) if rng.happens(0.1) else 1
            image, truth = _resample(rng, image, truth[0], shape, step, zoom, False)
        else:
            larger = tuple(side + side // 6 for side in shape)
            drawn = self.finishing and rng.happens(CARTOONS)
            draw = volumes.cartoon if drawn else volumes.volume
            *scene, cost = self._scene(shape, lambda: draw(rng, larger, spacing))
            corner = rng.integers(np.subtract(larger, shape) + 1)
            image, truth = (
                a[(..., *map(slice, corner, corner + shape))] for a in scene
            )
        return *damage(rng, image, truth), cost

    def _crop(
        self, image: Array, truth: Array, cost: float, grid: PixelGrid
    ) -> tuple[Any, ...]:
        shape, spacing = image.shape, np.array(grid.spacing[-self.ndim :])
        pixels = Patch(grid.box, image.reshape(grid.box.shape))
        inputs = Inputs(pixels.read, grid, grid.box, 1)(grid.box).reshape(*shape, -1)
        labels = [
            x for t in truth for x in (t, t * _wide(t, WIDE[self.ndim] / spacing))
        ]
        centres = morphology.skeletonize(truth[0] > 0.5)
        if self.ndim == 3 and labels[1].any() and cost == 1:  # not for a glow
            beside = (blur(labels[1], 2.5 / spacing) > 0.02) & (
                blur(truth[0], 1.5 / spacing) < 0.42
            )
            centres = centres + ROOT_WEIGHT * beside * (truth[0] > 0.5)
        known = ~np.isnan(image)
        return inputs, np.stack(labels, -1), centres[..., None], known[..., None], cost

    def _scene(self, key: object, generate: Callable[[], Scene]) -> Scene:
        """Return a scene from a pool that is renewed bit by bit."""
        pool, rng = self.pools.setdefault(key, []), self.rng
        size = POOL[self.ndim]
        if (
            rng.happens(max(1 / REUSE[self.ndim], 0.6 * (1 - len(pool) / size)))
            or not pool
        ):
            pool.append(generate())
            del pool[:-size]
        return pool[rng.integers(len(pool))]


def _wide(truth: Array, sigma: Array) -> Array:
    if not truth.any() or not (cores := blur(truth, sigma) > 0.68).any():
        return np.zeros(truth.shape, bool)
    return blur(cores, sigma) > 0.03


def _photograph(
    rng: Chance, case: Case, shape: Shape, step: float
) -> tuple[Array, Array]:
    image = np.float32(case.image) * (-1 if case.black_ridges else 1)
    if rng.happens(0.5):
        image[~case.field] = np.nan
    zoom = rng.size(0.6, 2) if rng.happens(0.6) else 1
    turn = zoom != 1 or rng.happens(0.3)
    image, truth = _resample(
        rng, image, np.float32(case.truth), shape, step, zoom, turn
    )
    if rng.happens(0.35) and not np.isnan(image).all():
        noise = clutter.noise(rng, shape, rng.pick({0: 2, 0.7: 1}))
        image += noise * np.nanmean(abs(np.diff(image)), dtype=float) * rng.size(0.3, 2)
    return image, truth


def _resample(
    rng: Chance,
    image: Array,
    truth: Array,
    shape: Shape,
    step: float,
    zoom: float,
    turn: bool,
) -> tuple[Array, Array]:
    """Cut out a crop, enlarged by `zoom`, whose rows are `step` apart."""
    angle = rng.uniform(0, 2 * np.pi) if turn else rng.integers(4) * np.pi / 2
    cos, sin = np.round([np.cos(angle), np.sin(angle)], 9)
    matrix = np.array([[cos, sin], [-sin, cos]]) * [rng.sign(), step] / zoom
    sides, half = np.array(image.shape[::-1]), (np.array(shape[::-1]) - 1) / 2
    margin = np.minimum(abs(matrix) @ half * (0.6 if turn else 1), (sides - 1) / 2)
    corner = np.round(rng.uniform(margin, sides - 1 - margin) - matrix @ half)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    image, truth = (
        cv2.warpAffine(
            each, np.c_[matrix, corner], shape[::-1], None, flags, cv2.BORDER_REFLECT
        )
        for each in (image, truth)
    )
    return image, truth[None]
