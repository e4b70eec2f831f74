"""Batches for training: crops of generated scenes and of labelled photographs."""

from collections.abc import Callable
from typing import NamedTuple

import clutter
import cv2
import numpy as np
import pictures
import ridge_data
import volumes
from chance import Chance, Shape
from damage import damage, shifted
from ridge_data import Array, Case
from targets import Target
from views import Example, views_of

from skimage_paths._grid.boxes import Box
from skimage_paths._segmentation.grid import PixelGrid
from skimage_paths._teaching.unet import View

#: The share of 2-D crops from each labelled set, and its costs. The rest is generated.
#: The observers of chase draw thin vessels thinner than they look.
PHOTOGRAPHS = {
    "chase": (0.16, (1.1, 0.4)),
    "hrf": (0.08, (1.2, 0.7)),
    "rossa": (0.1, (0.5, 1.2)),
    "fives": (0.04, (1.2, 0.8)),
    "mortar": (0.015, (1.8, 1)),
    "myelin": (0.015, (1.8, 0.8)),
}
#: The shapes of 2-D crops, and how often each comes. Small ones teach the borders.
CROPS = {(128, 128): 9, (96, 176): 4, (176, 176): 5, (75, 101): 1.2, (44, 37): 0.3}
#: The same for volumes, by the spacing of their slices.
SLABS = {
    (1, (40, 40, 40)): 6,
    (1, (22, 18, 36)): 0.5,
    (0.8, (26, 48, 48)): 1.5,
    (1.3, (32, 40, 40)): 0.7,
    (1.25, (16, 56, 56)): 2.5,
    (1.6, (22, 50, 50)): 1.8,
    (2, (20, 48, 48)): 1.2,
    (2, (12, 18, 36)): 0.7,
    (2.8, (14, 56, 56)): 2,
    (5, (11, 56, 56)): 2,
    (7, (7, 64, 64)): 0.7,
}
#: The finishing adds cramped ones, and more with thick slices.
LATE_SLABS = {(1, (16, 16, 16)): 1.1, (1.3, (8, 10, 24)): 0.7, (4.5, (13, 52, 52)): 1.5}
#: The pixels of a batch.
PIXELS = {2: 95_000, 3: 110_000}
#: In 2-D, the scales finer than the scene's own and those from its own on, and how
#: often each pair comes. A volume is seen at its own scale only.
SCALES = {(0, 3): 72, (1, 2): 13, (2, 1): 15}
#: The share of the steps before the finishing scenes come, and in 2-D before twins do.
FINISH_START, TWIN_START = {2: 0.82, 3: 0.7}, 0.6
#: One 2-D crop in this many can repeat another, moved by fewer than this many pixels.
TWIN_EVERY, MOST_SHIFT = 3, 24
#: Scenes are kept for about this many crops, among this many others.
REUSE, POOL = {2: 10, 3: 4}, {2: 1500, 3: 100}


class Batch(NamedTuple):
    """Crops at each scale, from the finest on, and the targets of some scales."""

    views: list[View]
    targets: dict[int, Target]
    #: The last crops are twins of the first ones, moved by this much.
    shifts: list[Shape]


class Batches:
    """An endless, seeded supply of batches in 2-D or 3-D."""

    def __init__(self, ndim: int, seed: int, photographs: bool = True) -> None:
        self.ndim, self.rng, self.finishing = ndim, Chance(seed), False
        self.pools: dict[object, list[Example]] = {}
        self.cases: dict[str, list[Case]] = {}
        for name in PHOTOGRAPHS if ndim == 2 and photographs else ():
            self.cases[name] = ridge_data.training_cases(name)
            if not self.cases[name]:
                raise FileNotFoundError(
                    f"There are no images in $SKIMAGE_PATHS_DATA/{name}. Set that "
                    "variable, or train with --generated-only."
                )

    def draw(self, progress: float) -> Batch:
        """Return the next batch, after this share of the steps."""
        rng, finer, coarser = self.rng, 0, 1
        if progress > FINISH_START[self.ndim] and not self.finishing:
            self.pools, self.finishing = {}, True
        if self.ndim == 2:
            finer, coarser = rng.pick(SCALES)
            shape = rng.pick(CROPS)
            step = rng.size(1.2, 3.5) if rng.happens(0.04) else 1
            grid = PixelGrid(Box.of((1, *shape)), (np.inf, step, 1))
        else:
            step, shape = rng.pick(SLABS | LATE_SLABS if self.finishing else SLABS)
            grid = PixelGrid(Box.of(shape), (step, 1, 1))
        count = min(round(PIXELS[self.ndim] / np.prod(shape)), 16)
        with_twins = self.ndim == 2 and min(shape) > 2 * MOST_SHIFT and not finer
        twins = (with_twins and progress > TWIN_START) * (count // TWIN_EVERY)
        examples = [self._example(shape, step, grid) for _ in range(count - twins)]
        shifts = [
            tuple(int(rng.size(1, MOST_SHIFT)) for _ in shape) for _ in range(twins)
        ]
        for (image, truth, costs), shift in zip(examples[:twins], shifts, strict=True):
            examples.append(Example(*shifted(rng, image, truth, shift), costs))
        return Batch(*views_of(rng, examples, grid, finer, coarser), shifts)

    def _example(self, shape: Shape, step: float, grid: PixelGrid) -> Example:
        rng, spacing = self.rng, np.array(grid.spacing[-self.ndim :])
        shares = {name: PHOTOGRAPHS[name][0] for name in self.cases}
        if name := rng.pick(shares | {None: 1 - sum(shares.values())}):
            cases, costs = self.cases[name], PHOTOGRAPHS[name][1]
            image, truth = _photograph(
                rng, cases[rng.integers(len(cases))], shape, step
            )
        elif self.ndim == 2:
            image, truth, costs = self._scene(
                None, lambda: pictures.picture(rng, self.finishing)
            )
            zoom = rng.size(1.2, 2.2) if rng.happens(0.1) else 1
            image, truth = _resample(rng, image, truth[0], shape, step, zoom, False)
        else:
            larger = tuple(side + side // 6 for side in shape)
            *scene, costs = self._scene(
                shape, lambda: volumes.volume(rng, larger, spacing, self.finishing)
            )
            corner = rng.integers(np.subtract(larger, shape) + 1)
            image, truth = (
                a[(..., *map(slice, corner, corner + shape))] for a in scene
            )
        return Example(*damage(rng, image, truth), costs)

    def _scene(self, key: object, generate: Callable[[], tuple]) -> Example:
        """Return a scene from a pool that is renewed bit by bit."""
        pool, rng = self.pools.setdefault(key, []), self.rng
        size = POOL[self.ndim]
        if (
            rng.happens(max(1 / REUSE[self.ndim], 0.6 * (1 - len(pool) / size)))
            or not pool
        ):
            pool.append(Example(*generate()))
            del pool[:-size]
        return pool[rng.integers(len(pool))]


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
