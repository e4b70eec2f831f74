"""What the model should say of a batch of scenes, and which pixels count most."""

from typing import NamedTuple

import cv2
import numpy as np
import torch
from chance import blur
from ridge_data import Array
from scipy import ndimage
from skimage import morphology
from torch import Tensor

from skimage_paths._segmentation.grid import PixelGrid

#: The flank of a ridge is where a Gaussian with this sigma takes a share of it.
FLANK, FLANK_SHARE = {2: 2.2, 3: 1.5}, 0.03
#: Ground is a trap within this many pixels of the outside of a mask, and in a valley
#: between ridges of at most twice that.
TRAP = 2
#: A twig is easily lost in the glare of its trunk, so there each pixel of its centre
#: line, or in 3-D each of its voxels, counts as this many more of a centre line.
ROOT_WEIGHT = 4
#: A reflex must not split a vessel. So in 2-D the neighbours of a centre line count as
#: this share of it, where they lie deeper than this in the ridge.
CORE_WEIGHT, CORE = 0.5, 2
#: In 3-D a ridge is wide where it fills this share of a Gaussian with this sigma, as
#: tubes do from a width of 5 voxels on.
WIDE, WIDE_SHARE = 1.6, 0.68
#: A miss of a wide ridge costs this many times more, for the presence and the outline.
WIDE_COSTS = 4, 1.2


class Target(NamedTuple):
    """Tensors with the axes (crop, kind of ridge, z, y, x), or sides of 1.

    The kinds in 3-D are tubes, sheets, wide tubes and wide sheets.
    """

    truth: Tensor
    #: The pixels beside a ridge, those of centre lines, those that are easily taken for
    #: a ridge, and those inside the mask.
    flanks: Tensor
    centres: Tensor
    traps: Tensor
    known: Tensor
    #: For the presence and for the outline.
    costs: Tensor


def target_of(
    images: Array, truth: Array, grid: PixelGrid, costs: Array, doublings: int
) -> Target:
    """Return the target of crops that were enlarged `doublings` times."""
    ndim, flanks = sum(grid.unit), np.zeros(truth.shape, bool)
    pixel = np.divide(grid.spacing, min(grid.spacing))
    centres, wide = np.zeros(truth.shape, np.float32), np.zeros(truth.shape, bool)
    for at in np.ndindex(truth.shape[:2]):
        if not (inside := truth[at] > 0.5).any():
            continue
        flanks[at] = blur(truth[at], FLANK[ndim] * 1.4**doublings / pixel) > FLANK_SHARE
        if ndim == 2:
            centres[at] = _flat_centres(inside[0], doublings)
        else:
            share = blur(truth[at], WIDE / pixel)
            wide[at] = _around(share > WIDE_SHARE, 1.3 * WIDE / pixel, 0.015)
            if at[1] == 0:
                centres[at] = morphology.skeletonize(inside)
            # Of scenes with tubes, only stacks cost under 1: their glow is no twig.
            if at[1] == 0 and costs[0, at[0]] >= 1:
                near = _around(share > WIDE_SHARE, 3 / pixel, 0.003)
                centres[at] += ROOT_WEIGHT * (near & (share < 0.4) & inside)
    known = ~np.isnan(images)[:, None]
    window = [1, 1, *(2 * (TRAP * 2**doublings // pixel).astype(int) + 1)]
    traps = ~ndimage.minimum_filter(known, window) & known & ~flanks
    if ndim == 2:
        traps |= ndimage.grey_closing(truth > 0.5, window) & (truth < 0.2)
    else:  # a coarse scale would mark a thin ridge too wide
        traps = np.hstack([traps, traps | (flanks & ~wide)])
        truth, flanks, centres = (
            np.hstack([each, each * wide]) for each in (truth, flanks, centres)
        )
        factors = np.repeat([(1, 1), WIDE_COSTS], 2, axis=0).T
        costs = costs * factors.reshape(2, 1, -1, 1, 1, 1)
    arrays = truth, flanks, centres, traps, known, costs
    return Target(*(torch.from_numpy(np.float32(a)) for a in arrays))


def _flat_centres(inside: Array, doublings: int) -> Array:
    """Return how much each pixel of a 2-D mask counts as one of a centre line."""
    lines = np.float32(morphology.skeletonize(inside))
    depth = cv2.distanceTransform(np.uint8(inside), cv2.DIST_L2, 3).clip(max=1e4)
    window = np.ones((16 * 2**doublings + 1,) * 2, np.uint8)
    roots = cv2.dilate(depth, window) > 1.5 * depth + 0.5
    beside = (cv2.dilate(lines, None) - lines) * (depth > CORE)
    return lines * (1 + ROOT_WEIGHT * roots) + CORE_WEIGHT * beside


def _around(mask: Array, sigmas: Array, share: float) -> Array:
    """Return where a Gaussian takes more than a `share` of the `mask`."""
    return blur(mask, sigmas) > share if mask.any() else mask
