"""What the model sees of a batch of scenes at each scale."""

from functools import cache
from typing import NamedTuple

import clutter
import numpy as np
import torch
from chance import Chance
from ridge_data import Array, Costs
from scipy import ndimage
from targets import Target, target_of

from skimage_paths._grid.boxes import Box
from skimage_paths._segmentation.grid import PixelGrid
from skimage_paths._segmentation.inputs import reduced, whole_inputs
from skimage_paths._teaching.unet import View


class Example(NamedTuple):
    """An image with bright ridges, and the labels of each kind of ridge."""

    image: Array
    truth: Array
    costs: Costs


def views_of(
    rng: Chance, examples: list[Example], grid: PixelGrid, finer: int, count: int
) -> tuple[list[View], dict[int, Target]]:
    """Return `finer` enlarged scales, then `count` from the scenes' own on.

    An enlarged scale, which only 2-D scenes have, shows a part of the next, as a finer
    camera would.
    """
    shape = grid.box.shape
    images = np.array([e.image.reshape(shape) for e in examples])
    truth = np.array([e.truth.reshape(-1, *shape) for e in examples])
    stages = [(images, truth, grid, (0, 0, 0))]
    for _ in range(finer):
        stages.insert(0, _enlarged(rng, *stages[0], shape))
    if finer:
        levels = [_camera_noise(rng, image) for image in images]
        for index, (each, *_) in enumerate(stages):
            for image, level in zip(each, levels, strict=True):
                noise = clutter.noise(rng, image.shape, 0)
                image += level / 2**index * noise
    costs = np.float32([e.costs for e in examples]).T.reshape(2, -1, 1, 1, 1, 1)
    targets = {at: target_of(*stages[at][:3], costs, finer - at) for at in {0, finer}}
    views = [_view(each, grid, corner) for each, _, grid, corner in stages]
    for _ in range(count - 1):
        images = np.array([reduced(image, grid.pooling) for image in images])
        views.append(_view(images, grid := grid.coarser(grid.pooling), (0, 0, 0)))
    return views, targets


def _view(images: Array, grid: PixelGrid, corner: tuple[int, ...]) -> View:
    inputs = np.array([whole_inputs(image, grid) for image in images])
    return View(torch.from_numpy(inputs), grid, corner)


def _enlarged(
    rng: Chance,
    images: Array,
    truth: Array,
    grid: PixelGrid,
    corner: tuple[int, ...],
    shape: tuple[int, ...],
) -> tuple[Array, Array, PixelGrid, tuple[int, ...]]:
    """Double a part of each scene, where there are ridges, to about half of `shape`."""
    factors = grid.pooling
    sides = tuple(
        min(whole // 4 + 1, side) if factor == 2 else side
        for whole, side, factor in zip(shape, grid.box.shape, factors, strict=True)
    )
    room = np.subtract(grid.box.shape, sides) + 1
    boxes = [Box.of(sides, tuple(map(int, rng.integers(room)))) for _ in range(4)]
    box = max(
        boxes, key=lambda b: truth[..., *b.within(grid.box)].any((1, 2, 3, 4)).sum()
    )
    part = box.within(grid.box)
    large = np.array([_zoom(rng, image[part], factors, image) for image in images])
    labels = np.array(
        [[_zoom(rng, each[part], factors) for each in kinds] for kinds in truth]
    )
    spacing = tuple(s / f for s, f in zip(grid.spacing, factors, strict=True))
    start = tuple(
        (c + s) * f for c, s, f in zip(corner, box.start, factors, strict=True)
    )
    labels = np.float32(np.clip(2 * labels - 0.5, 0, 1)) * ~np.isnan(large)[:, None]
    return large, labels, PixelGrid(Box.of(large.shape[1:]), spacing), start


def _zoom(
    rng: Chance, part: Array, factors: tuple[int, ...], image: Array | None = None
) -> Array:
    """Interpolate labels, or a `part` of an `image`. A drawing stays sharp."""
    unknown = np.isnan(part)
    order = 1 if image is None or unknown.any() else rng.pick({1: 1, 3: 2})
    for axis, factor in enumerate(factors):
        if factor > 1:
            side = part.shape[axis]
            if order == 1:
                at = np.arange(2 * side)
                other = (at // 2 + at % 2 * 2 - 1).clip(0, side - 1)
                own = part.take(at // 2, axis)
                part = own + np.nan_to_num(part.take(other, axis) - own) / 4
            else:
                matrix = _cubic(side)
                part = np.moveaxis(np.tensordot(matrix, part, (1, axis)), 0, axis)
    if image is not None:
        low, high = np.fmin.reduce(image, None), np.fmax.reduce(image, None)
        if not ((image > low) & (image < high)).any():
            part = np.where(part > (low + high) / 2, high, low) + 0 * part
    return np.ascontiguousarray(part)


@cache
def _cubic(side: int) -> Array:
    return np.transpose(
        [ndimage.zoom(row, 2, grid_mode=True, mode="nearest") for row in np.eye(side)]
    )


def _camera_noise(rng: Chance, image: Array) -> float:
    """Draw the noise of the finest scale, by the spread of most of an image."""
    values = image[~np.isnan(image)]
    spread = abs(values - np.median(values)).mean() if len(values) else 0
    return min(spread, 0.15) * rng.size(0.015, 1.5) * rng.happens(0.8)
