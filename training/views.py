"""What the model sees of a batch of scenes at each scale, and what it should say."""

from functools import cache
from typing import NamedTuple

import clutter
import cv2
import numpy as np
import torch
from chance import Chance, blur
from ridge_data import Array, Costs
from scipy import ndimage
from skimage import morphology
from torch import Tensor

from skimage_paths._grid.boxes import Box
from skimage_paths._segmentation.grid import PixelGrid
from skimage_paths._segmentation.inputs import reduced, whole_inputs
from skimage_paths._teaching.unet import View

#: The flank of a ridge is where a Gaussian with this sigma takes a share of it.
FLANK, FLANK_SHARE = {2: 2.2, 3: 1.3}, 0.03
#: Ground is a trap within this many pixels of the outside of a mask, and in a valley
#: between ridges of at most twice that.
TRAP = 2
#: A twig is easily lost in the glare of its trunk, so there each pixel of its centre
#: line, or in 3-D each of its voxels, counts as this many more of a centre line.
ROOT_WEIGHT = 4
#: A reflex must not split a vessel. So in 2-D the neighbours of a centre line count as
#: this share of it, where they lie deeper than this in the ridge.
CORE_WEIGHT, CORE = 0.5, 2


class Example(NamedTuple):
    """An image with bright ridges, and the labels of each kind of ridge."""

    image: Array
    truth: Array
    costs: Costs


class Target(NamedTuple):
    """Tensors with the axes (crop, kind of ridge, z, y, x), or sides of 1."""

    truth: Tensor
    #: The pixels beside a ridge, those of centre lines, those that are easily taken for
    #: a ridge, and those inside the mask.
    flanks: Tensor
    centres: Tensor
    traps: Tensor
    known: Tensor
    #: For the presence and for the outline.
    costs: Tensor


def views_of(
    rng: Chance, examples: list[Example], grid: PixelGrid, finer: int, count: int
) -> tuple[list[View], dict[int, Target]]:
    """Return `finer` enlarged scales, then `count` from the scenes' own on.

    An enlarged scale shows only a part of the next, as a finer camera would.
    """
    ndim, shape = sum(grid.unit), grid.box.shape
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
                image += level / 2 ** (index * ndim / 2) * noise
    costs = np.float32([e.costs for e in examples]).T.reshape(2, -1, 1, 1, 1, 1)
    targets = {at: _target(*stages[at][:3], costs, finer - at) for at in {0, finer}}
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
    factors, ndim = grid.pooling, sum(grid.unit)
    if shape[0] < 0.6 * shape[1]:  # a microscope gets finer pixels, and not more slices
        factors = (1, *factors[1:])
    share = 0.5 if ndim == 2 else 0.6
    sides = tuple(
        min(int(share * whole / 2) + 1, side) if factor == 2 else side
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


def _target(
    images: Array, truth: Array, grid: PixelGrid, costs: Array, doublings: int
) -> Target:
    ndim, flanks = sum(grid.unit), np.zeros(truth.shape, bool)
    pixel = np.divide(grid.spacing, min(grid.spacing))
    centres = np.zeros(truth.shape, np.float32)
    for at in np.ndindex(truth.shape[:2]):
        if (inside := truth[at] > 0.5).any():
            flanks[at] = (
                blur(truth[at], FLANK[ndim] * 1.4**doublings / pixel) > FLANK_SHARE
            )
            if at[1] == 0:
                centres[at] = morphology.skeletonize(inside[0] if ndim == 2 else inside)
                if ndim == 2:
                    depth = cv2.distanceTransform(np.uint8(inside[0]), cv2.DIST_L2, 3)
                    beside = cv2.dilate(centres[at][0], None) - centres[at]
                    centres[at] *= 1 + ROOT_WEIGHT * _flat_roots(depth, doublings)
                    centres[at] += CORE_WEIGHT * beside * (depth > CORE)
                elif costs[1, at[0]] <= 1:  # not for a glow
                    centres[at] += ROOT_WEIGHT * _roots(truth[at], pixel)
    known = ~np.isnan(images)[:, None]
    window = [1, 1, *(2 * (TRAP * 2**doublings // pixel).astype(int) + 1)]
    traps = ~ndimage.minimum_filter(known, window) & known & ~flanks
    if ndim == 2:
        traps |= ndimage.grey_closing(truth > 0.5, window) & (truth < 0.2)
    arrays = truth, flanks, centres, traps, known, costs
    return Target(*(torch.from_numpy(np.float32(a)) for a in arrays))


def _flat_roots(depth: Array, doublings: int) -> Array:
    """Return the pixels of thin lines near a thick one, by their `depth`."""
    depth = depth.clip(max=1e4)
    window = np.ones((16 * 2**doublings + 1,) * 2, np.uint8)
    return cv2.dilate(depth, window) > 1.5 * depth + 0.5


def _roots(truth: Array, pixel: Array) -> Array:
    """Return the voxels of thin tubes near a thick one."""
    share = blur(truth, 1.5 / pixel)
    if not (cores := share > 0.7).any():
        return cores
    return (blur(cores, 3 / pixel) > 0.003) & (share < 0.42) & (truth > 0.5)
