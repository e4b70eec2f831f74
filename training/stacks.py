"""Generated stacks of a fluorescence microscope, with the labels that observers give.

A vessel glows into the slices above and below it, and observers mark it in each slice
in which its outline shows. Glow that drowns in the noise has no label: a model that is
asked for it learns to mark the ground beside any tube.
"""

from collections.abc import Iterator

import clutter
import curves
import numpy as np
from chance import Chance, Shape, blur
from ridge_data import Array

#: Glow is marked down to this share of its vessel, and to this many times the noise.
FAINTEST, ABOVE_NOISE = 0.045, 2
#: From this width on, a vessel is no capillary.
LARGE = 5.5


def vessels(
    rng: Chance, shape: Shape, spacing: Array, widest: float, pia: bool = False
) -> tuple[Array, Array]:
    """Return a stack with vessels of one or two sizes, and its labels.

    With `pia`, many have the very wide and flat vessels that cover a brain.
    """
    noise = rng.size(0.004, 0.12)
    width = rng.size(*rng.pick({(1.5, LARGE): 3.3, (LARGE, widest): 4, (9, widest): 2}))
    surface = width > LARGE and rng.happens(0.38)
    slices = spacing
    if pia := pia and rng.happens(0.45):
        width, surface = rng.size(10, 1.3 * widest), True
        slices = spacing * [rng.uniform(1, 2), 1, 1]
    image, truth = _bed(rng, shape, slices, width, noise, surface)
    if surface:
        fading = np.exp(-np.arange(shape[0]) / rng.size(0.7, 2.5))[:, None, None]
        if rng.happens(0.25):
            image = np.maximum(image, fading * _leak(rng, truth))
        image *= 1 + rng.random() * np.sqrt(fading)
        if pia:  # light lingers below them, and has no label
            haze = blur(truth.max(axis=0), rng.size(0.7, 3)) * rng.uniform(0.03, 0.2)
            image = np.maximum(image, haze * fading ** rng.uniform(0, 0.15))
    if width > LARGE and rng.happens(0.75):
        contrast = rng.size(max(0.08, 6 * noise), 1.2)
        thin = np.clip(width * rng.size(0.1, 0.5), 1, 8)
        more, labels = _bed(rng, shape, spacing, thin, noise / contrast, False)
        image, truth = np.maximum(image, contrast * more), np.maximum(truth, labels)
    image = _in_tissue(rng, image, spacing, noise)
    return np.float32(_record(rng, image, spacing, noise)), truth


def _bed(
    rng: Chance, shape: Shape, spacing: Array, width: float, noise: float, surface: bool
) -> tuple[Array, Array]:
    """Draw vessels of one size, as bright as 1. At a `surface` they are flat."""
    stretch = rng.size(0.7, 1.4) + rng.size(0.5, 5) / width
    spacing = spacing / [rng.size(0.3, 0.9) if surface else stretch, 1, 1]
    lines = _courses(rng, np.multiply(shape, spacing), width, surface)
    image, truth = curves.paint(rng, lines, shape, spacing)
    if not (inside := truth > 0.5).any():
        return image, truth
    if width > LARGE and rng.happens(0.6 if surface else 0.25):  # dye on the walls
        image = np.maximum(image, 0.9 * np.median(image[inside]) * truth)
        image *= 1 + rng.size(0.3, 2) * (1 - blur(truth, (0, 1, 1)))
    ranges = width / spacing[0] * rng.uniform([0.05, 0.1], [0.45, 0.9])
    ranges = ranges * rng.uniform(0.3, 1) if surface else ranges[:: rng.sign(0.7)]
    glow, outline = _glow(image * rng.uniform(0.6, 1), ranges), _glow(truth, ranges)
    image *= rng.uniform(0, 1.2 if surface else 0.4)
    peak = max(np.quantile((image + glow)[inside], 0.8), 0.05)
    image += blur(glow, np.array([0, 1, 1]) * rng.size(0.25, 0.7 + width / 20))
    if width < LARGE:  # observers draw capillaries a little wide
        outline, glow = (blur(each, (0, 0.55, 0.55)) for each in (outline, glow))
    # The wider the vessel, the fainter a glow can be seen.
    shows = np.minimum(
        outline / max(FAINTEST, 0.4 / width**1.1),
        glow / peak * (width / 3) ** 0.4 / (ABOVE_NOISE * noise),
    )
    return image / peak, np.maximum(truth, np.clip(shows - 0.5, 0, 1))


def _courses(
    rng: Chance, extent: Array, width: float, surface: bool
) -> Iterator[curves.Curve]:
    """Yield vessels. Large ones often run along the slices."""
    if surface or (width > LARGE and rng.happens(0.5)):
        depth = width * rng.uniform(-0.15, 0.3) if surface else extent[0] * rng.random()
        slope = rng.normal(0, rng.size(0.03, 0.2), 2)
        for curve in curves.trees(rng, extent[1:], width, rng.integers(1, 3)):
            depths = depth + (curve.points - extent[1:] / 2) @ slope
            yield curve._replace(points=np.c_[depths, curve.points])
    else:
        count = int(rng.size(1, 3 + extent.prod() ** (2 / 3) / (25 * width + 60)))
        family = rng.pick({curves.trees: 1, curves.fibres: 1})
        yield from family(rng, extent, width, count)


def _glow(image: Array, ranges: Array) -> Array:
    """Spread each slice upwards and downwards. Over its range, light falls by e."""
    below = np.subtract.outer(*[np.arange(len(image))] * 2)
    shares = np.float32(np.exp(-abs(below) / ranges[1 * (below > 0)]))
    return np.tensordot(shares / shares.sum(axis=1).max(), image, 1)


def _leak(rng: Chance, truth: Array) -> Array:
    """Return pools of dye, which reach up to the walls of the vessels."""
    size = rng.size(4, 30)
    pools = rng.uniform(-0.7, 1) + rng.field(truth.shape, np.array([6, size, size]))
    pools += rng.happens(0.5) * rng.size(1, 4) * blur(truth, (1, 4, 4))
    grains = rng.field(truth.shape, rng.size(0.6, 2.5))
    pools = (pools + rng.uniform(0.15, 0.6) * grains).clip(0, 1)
    walls = np.minimum(blur(truth, (0, 0.7, 0.7)) * 4, 1) * rng.random()
    return pools * (rng.uniform(0.4, 1.2) + rng.uniform(0, 0.1) * grains) * (1 - walls)


def _in_tissue(rng: Chance, image: Array, spacing: Array, noise: float) -> Array:
    """Let the light fade with depth and scatter, and add what else glows."""
    shape, grain = image.shape, rng.size(0.4, 4) / spacing
    image = image * np.exp(rng.uniform(0, 0.2) * rng.field(shape, grain))
    fading = np.exp(rng.normal(0, 0.015) * spacing[0] * np.arange(shape[0]))
    image *= np.float32(fading / fading.mean())[:, None, None]
    image += rng.uniform(0, 0.35) * blur(image, rng.size(3, 8) / spacing)
    if rng.happens(0.3):
        image += rng.size(0.05, 0.4) * abs(clutter.blobs(rng, shape, spacing, 4))
    if rng.happens(0.4):  # cells that took up dye
        spots = clutter.speckle(rng, shape, spacing / [3, 1, 1], rng.size(0.8, 3))
        image += rng.size(0.03, 0.3) * spots * rng.field(shape, 12 / spacing).clip(0, 1)
    if rng.happens(0.6):  # the ground glows, more at some depths than at others
        grain = rng.size(8, 30) * np.array([1, 4, 4]) / spacing
        image += rng.size(0.02, 0.3) * rng.field(shape, grain)
    if rng.happens(0.6):  # the shadows of what lies above
        grain = rng.size(1.5, 8) * np.array([rng.size(1, 6), 1, 1]) / spacing
        image += noise * rng.size(0.3, 1.5) * rng.field(shape, grain)
    return image + noise * rng.size(0.2, 1.5) * clutter.clouds(rng, shape, spacing)


def _record(rng: Chance, image: Array, spacing: Array, noise: float) -> Array:
    """Add the blur and the noise of the microscope."""
    image = blur(image, rng.size(0.15, 1) / spacing)
    grain = np.full(3, rng.pick({0: 4, 0.7: 3, 1.4: 2})) / spacing
    if rng.happens(0.3):  # along the lines of the scan
        grain[rng.integers(1, 3)] += rng.size(0.5, 3)
    noise *= rng.size(0.25, 1.2) / (1 + grain.max() / 2)
    shot = np.sqrt(1 + rng.size(0.1, 20) * np.clip(image, 0, 2))
    image += noise * shot * clutter.noise(rng, image.shape, grain)
    if rng.happens(0.3):  # the ground has only a few grey levels
        image = np.floor(image / (noise * rng.size(0.5, 3)) + rng.random())
    return image
