"""Drawn lines, tubes and sheets for the tests of the ridge operators."""

from itertools import pairwise

import numpy as np
from drawn import segment
from scipy import ndimage
from scipy.spatial import KDTree


def across(normal, side):
    """Return the signed distance to the plane through the centre of a cube."""
    normal = np.divide(normal, np.linalg.norm(normal))
    return np.tensordot(normal, np.indices([side] * len(normal)) - side // 2, 1).round(
        9
    )


def at_angle(degrees, side=200):
    """Return the signed distance to a line through the centre of a square."""
    return across([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], side)


def from_axis(direction, shape, spacing=(1, 1, 1)):
    """Return the physical distance to a line through the centre of a volume."""
    direction = np.divide(direction, np.linalg.norm(direction))
    points = (np.moveaxis(np.indices(shape), 0, -1) - np.array(shape) // 2) * spacing
    return np.linalg.norm(np.cross(points, direction), axis=-1).round(9)


def centre(image):
    return image[tuple(side // 2 for side in image.shape)]


def photograph(truth, noise=5, seed=0):
    """Return a blurred, noisy image of dark ridges, 50 grey levels deep."""
    image = 150 - 50 * ndimage.gaussian_filter(1.0 * truth, 0.7)
    return image + np.random.default_rng(seed).normal(0, noise, truth.shape)


def dice(a, b):
    return 2 * (a & b).sum() / (a.sum() + b.sum())


def count_parts(mask):
    return ndimage.label(mask, np.ones((3,) * mask.ndim))[1]


def stroke(shape, corners, width, spacing=1):
    """Return the pixels within `width` / 2 of a polygonal line in physical units."""
    line = np.concatenate([segment(np.array(a), b) for a, b in pairwise(corners)])
    pixels = np.argwhere(np.ones(shape)) * spacing
    distance, _ = KDTree(line).query(pixels, distance_upper_bound=width / 2)
    return np.isfinite(distance).reshape(shape)
