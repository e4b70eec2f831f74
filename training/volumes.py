"""Generated 3-D scenes: an image, and the labels of its bright tubes and sheets."""

import clutter
import curves
import numpy as np
import plain
from chance import Chance, Shape, blur
from ridge_data import Array, Costs

#: The widest tube. Wider ones come from enlarging a scene.
WIDEST = 24


def volume(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw a scene of any kind, and say what a missed voxel costs in it."""
    return rng.pick({_varied: 69, _plain: 19, _cartoon: 5, _hairs: 10})(
        rng, shape, spacing
    )


def _varied(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw tubes, sheets, both or neither."""
    truth = np.zeros((2, *shape), np.float32)
    kind = rng.pick({"tubes": 58, "sheets": 13, "both": 16, "neither": 14})
    if kind == "neither":
        return np.float32(clutter.nothing(rng, shape, spacing)), truth, (0.3, 1)
    image = np.zeros(shape, np.float32)
    # A microscope that takes thick slices also stretches what it sees across them.
    microscope = rng.happens(0.8 if shape[0] < shape[1] * 0.6 else 0.1)
    if drawn := rng.happens(0.07):
        microscope, index = False, int(kind == "sheets")
        image = truth[index] = curves.bars(rng, shape, spacing, 16, 2 - index)
    elif kind != "sheets":
        image, truth[0] = _tubes(rng, shape, spacing, microscope)
    if kind != "tubes" and not drawn:
        for _ in range(rng.pick({1: 3, 2: 1})):
            cover = _sheet(rng, shape, spacing)
            uneven = np.exp(rng.uniform(0, 0.25) * rng.field(shape, 8 / spacing))
            image = np.maximum(image, cover * uneven * rng.size(0.5, 1.5))
            truth[1] = np.maximum(truth[1], np.clip(2 * cover - 0.3, 0, 1))
    if drawn or (rng.happens(0.45) and not microscope):
        image = blur(image, rng.size(0.4, 1) * rng.happens(0.65))
        noise = rng.size(0.005, 0.3) * rng.happens(0.6)
        return image + noise * clutter.noise(rng, shape, 0), truth, (1, 1)
    return (
        np.float32(_record(rng, image, spacing, microscope)),
        truth,
        (1.7, 2.5) if microscope else (1, 1),
    )


def _cartoon(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw tubes or sheets of exactly one value on a ground of another."""
    truth, sheets = np.zeros((2, *shape), np.float32), int(rng.happens(0.65))
    if rng.happens(0.5):
        truth[sheets] = curves.bars(rng, shape, spacing, 16, 2 - sheets)
    elif sheets:
        truth[1] = _sheet(rng, shape, spacing) > 0.5
    else:
        truth[0] = _tubes(rng, shape, spacing, False)[1] > 0.5
    return truth.max(axis=0), truth, (1, 1)


def _hairs(rng: Chance, shape: Shape, _: Array) -> tuple[Array, Array, Costs]:
    """Draw lines of single voxels. Those are so few that each must count more."""
    lines = plain.single_pixels(rng, shape)
    noise = rng.size(0.003, 0.15) * rng.happens(0.6) * clutter.noise(rng, shape, 0)
    return np.float32(lines + noise), np.stack([lines, 0 * lines]), (16, 16)


def _plain(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw a few tubes or sheets of one width and profile."""
    truth, sheets = np.zeros((2, *shape), np.float32), int(rng.happens(0.25))
    widest = 0.6 * WIDEST if sheets else WIDEST
    image, truth[sheets] = plain.ridges(rng, shape, spacing, widest, 2 - sheets)
    return image, truth, (2, 1)


def _tubes(
    rng: Chance, shape: Shape, spacing: Array, microscope: bool
) -> tuple[Array, Array]:
    if microscope:
        spacing = spacing / [rng.size(1, 2.5), 1, 1]
    extent, width = np.multiply(shape, spacing), rng.size(1.8, WIDEST)
    if microscope and rng.happens(0.45):  # the large vessels of a surface
        width = rng.uniform(0.4, 1.1) * WIDEST
    count = int(rng.size(1, 2 + extent.prod() ** (2 / 3) / (25 * width + 120)))
    family = rng.pick(
        {curves.trees: 9, curves.fibres: 6, curves.bush: 9 - 8 * microscope}
    )
    count += family is curves.fibres
    image, truth = curves.paint(rng, family(rng, extent, width, count), shape, spacing)
    if microscope and rng.happens(0.85):
        # A tube glows into the slices above and below. Observers mark it wherever
        # its outline still shows.
        below = np.subtract.outer(*[np.arange(shape[0]) * spacing[0]] * 2)
        ranges = width * rng.uniform(0.1, 0.9, 2)
        glow = np.float32(np.exp(-abs(below) / ranges[1 * (below > 0)]))
        glow /= glow.sum(axis=1).max()
        glowing, outline = (np.tensordot(glow, each, 1) for each in (image, truth))
        image += rng.uniform(0.6, 1) * (blur(glowing, (0, 0.7, 0.7)) - image)
        truth = np.maximum(truth, np.clip(25 * outline - 0.5, 0, 1))
    return image, truth


def _sheet(rng: Chance, shape: Shape, spacing: Array) -> Array:
    """Return the share of each voxel that a flat, bent or folded sheet covers."""
    width = rng.size(1.2, 0.6 * WIDEST)
    level = clutter.beyond(rng, shape, spacing)
    if rng.happens(0.7):
        size = rng.size(6, 20) + width
        level += size * rng.size(0.1, 1.5) * rng.field(shape, size / spacing)
    slopes = np.gradient(level, *spacing)
    steepness = np.sqrt(sum(slope**2 for slope in slopes)) + 1e-3
    # Across the sheet, a voxel is this thick.
    voxel = np.sqrt(sum((g * s) ** 2 for g, s in zip(slopes, spacing, strict=True)))
    voxel = np.maximum(voxel / steepness, 1)
    half = width / 2 * np.exp(rng.uniform(0, 0.2) * rng.field(shape, 8 / spacing))
    depth = np.maximum(half, 0.45 * voxel) - abs(level) / steepness
    if rng.happens(0.15):
        depth = np.minimum(depth, 15 - clutter.beyond(rng, shape, spacing))
    return np.float32(np.clip(depth / voxel + 0.5, 0, 1))


def _record(rng: Chance, image: Array, spacing: Array, microscope: bool) -> Array:
    """Add what a scanner or a fluorescence microscope does."""
    shape = image.shape
    grain = rng.size(0.8, 4) / spacing
    image = image * np.exp(rng.uniform(0, 0.3) * rng.field(shape, grain))
    spread = np.full(3, rng.size(0.4, 1.3))
    if microscope:
        spread[0] *= rng.size(1, 3)
        # Light fades with depth, and tissue scatters it.
        fading = np.exp(rng.normal(0, 0.012) * spacing[0] * np.arange(shape[0]))
        image *= np.float32(fading / fading.mean())[:, None, None]
        image += rng.uniform(0, 0.5) * blur(image, rng.size(3, 8) / spacing)
        if rng.happens(0.4):
            image += 0.4 * abs(clutter.blobs(rng, shape, spacing, 4))
        if rng.happens(0.4):  # dye that has leaked
            spots = clutter.speckle(rng, shape, spacing / [3, 1, 1], rng.size(1, 3))
            image += (
                rng.size(0.03, 0.25) * spots * rng.field(shape, 12 / spacing).clip(0, 1)
            )
        image += rng.size(0.003, 0.1) * clutter.clouds(rng, shape, spacing)
    else:
        image = clutter.surround(rng, image, spacing, 12)
    image = blur(image, spread / spacing)
    grain = np.full(3, rng.pick({0: 4, 0.7: 3, 1.4: 2})) / spacing
    if microscope and rng.happens(0.3):  # along the lines of the scan
        grain[rng.integers(1, 3)] += rng.size(0.5, 3)
    level = rng.size(0.004, 0.5 / (1 + grain.max()))
    shot = np.sqrt(1 + rng.size(0.1, 20) * microscope * np.clip(image, 0, 2))
    return image + level * shot / np.sqrt(shot.max()) * clutter.noise(rng, shape, grain)
