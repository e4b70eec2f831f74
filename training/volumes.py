"""Generated 3-D scenes: an image, and the labels of its bright tubes and sheets."""

import clutter
import curves
import numpy as np
import plain
from chance import Chance, Shape, blur
from ridge_data import Array, Costs

#: The widest tube. Wider ones come from enlarging a scene.
WIDEST = 24


def volume(
    rng: Chance, shape: Shape, spacing: Array, finishing: bool
) -> tuple[Array, Array, Costs]:
    """Draw a scene of any kind, and say what a missed voxel costs in it."""
    kinds = {_varied: 69, _plain: 19, _cartoon: 5, _hairs: 10}
    if finishing and shape[0] < 0.6 * shape[1]:
        kinds |= {_cortex: 190, _walls: 30, _plain: 35}
    return rng.pick(kinds)(rng, shape, spacing)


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


def _cortex(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw capillaries, and large vessels. Only their glow has an outline to mark."""
    width, stretched = rng.size(1.3, 7), spacing / [rng.size(1, 2), 1, 1]
    extent = np.multiply(shape, stretched)
    count = int(rng.size(1, 3 + extent.prod() ** (2 / 3) / (20 * width + 60)))
    lines = rng.pick({curves.trees: 1, curves.fibres: 2})(rng, extent, width, count)
    image, truth = curves.paint(rng, lines, shape, stretched)
    image = _glow(rng, image, truth, width / stretched[0])[0]
    costs = 1.2, 1.5
    if rng.happens(0.75):
        large, labels = _surface(rng, shape, spacing, sunken=rng.happens(0.6))
        image = np.maximum(large, rng.size(0.25, 1.5) * image)
        truth, costs = np.maximum(truth, labels), (3, 3)
    image *= rng.size(1.5, 6) / max(image.max(), 0.1)
    image = np.float32(_record(rng, image, spacing, True))
    return image, np.stack([truth, 0 * truth]), costs


def _walls(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw sheets across the slices, which do not fade as the glow of a tube does."""
    image, truth = plain.ridges(rng, shape, spacing * [rng.random() / 2, 1, 1], 12, 1)
    return image, np.stack([0 * truth, truth]), (4, 1)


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
    width, stretched = rng.size(1.8, WIDEST), spacing
    if microscope:
        stretched = spacing / [rng.size(1, 2.5), 1, 1]
    if surface := microscope and rng.happens(0.5):
        width = rng.size(1.5, 6)
    elif microscope and rng.happens(0.5):
        width = rng.uniform(0.4, 1.1) * WIDEST
    extent = np.multiply(shape, stretched)
    count = int(rng.size(1, 2 + extent.prod() ** (2 / 3) / (25 * width + 120)))
    family = rng.pick(
        {curves.trees: 9, curves.fibres: 6, curves.bush: 9 - 8 * microscope}
    )
    count += family is curves.fibres
    scene = curves.paint(rng, family(rng, extent, width, count), shape, stretched)
    if microscope and rng.happens(0.85):
        scene = _glow(rng, *scene, width / stretched[0])
    if surface:
        image, truth = _surface(rng, shape, spacing)
        return np.maximum(image, rng.size(0.2, 1.5) * scene[0]), truth.clip(scene[1])
    return scene


def _surface(
    rng: Chance, shape: Shape, spacing: Array, sunken: bool = False
) -> tuple[Array, Array]:
    """Draw an organ's large vessels. Unless `sunken`, the first slice cuts them."""
    width = rng.size(5 if sunken else 8, WIDEST)
    spacing = spacing / [rng.size(0.4, 1.3), 1, 1]
    extent = np.multiply(shape, spacing)[1:]
    depth, slope = width * rng.uniform(-0.1, 0.4), rng.normal(0, 0.06, 2)
    if sunken:
        depth = rng.uniform(0.1, 0.9) * shape[0] * spacing[0]
    lines = (
        c._replace(points=np.c_[depth + (c.points - extent / 2) @ slope, c.points])
        for c in curves.trees(rng, extent, width, rng.integers(1, 3))
    )
    image, truth = curves.paint(rng, lines, shape, spacing)
    if sunken:
        return _glow(rng, image, truth, (3 + width) * rng.size(0.8, 2) / spacing[0])
    if rng.happens(0.5):
        image, truth = _glow(rng, image, truth, 0.5 * width / spacing[0])
    fading = np.exp(-np.arange(shape[0]) / rng.size(0.8, 4))[:, None, None]
    if rng.happens(0.7):  # dye has leaked between them, up to their walls
        pools = rng.uniform(-0.5, 1) + rng.field(shape[1:], rng.size(4, 25))
        pools = (pools + rng.uniform(0, 0.5) * rng.field(shape, 1.2)).clip(0, 1)
        walls = np.minimum(blur(truth, (0, 0.8, 0.8)) * 4, 1) * rng.random()
        image = np.maximum(image, rng.uniform(0.4, 1.3) * pools * fading * (1 - walls))
    image *= 1 + rng.uniform(0, 2) * fading
    return image, truth


def _glow(
    rng: Chance, image: Array, truth: Array, slices: float
) -> tuple[Array, Array]:
    """Let tubes that are so many `slices` thick glow into those above and below.

    Observers mark a tube wherever its outline still shows.
    """
    below = np.subtract.outer(*[np.arange(len(image))] * 2)
    ranges = slices * rng.uniform(0.1, 0.9, 2)
    glow = np.float32(np.exp(-abs(below) / ranges[1 * (below > 0)]))
    glow /= glow.sum(axis=1).max()
    glowing, outline = (np.tensordot(glow, each, 1) for each in (image, truth))
    image += rng.uniform(0.6, 1) * (blur(glowing, (0, 0.7, 0.7)) - image)
    return image, np.maximum(truth, np.clip(25 * outline - 0.5, 0, 1))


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
        if rng.happens(0.6):  # the ground glows, more at some depths than at others
            grain = rng.size(8, 30) * np.array([1, 4, 4]) / spacing
            image += rng.size(0.02, 0.4) * rng.field(shape, grain)
        if rng.happens(0.6):  # cells, and the shadows of what lies above
            grain = rng.size(1.5, 8) * np.array([rng.size(1, 6), 1, 1]) / spacing
            image += rng.size(0.005, 0.06) * rng.field(shape, grain)
    else:
        image = clutter.surround(rng, image, spacing, 12)
    image = blur(image, spread / spacing)
    grain = np.full(3, rng.pick({0: 4, 0.7: 3, 1.4: 2})) / spacing
    if microscope and rng.happens(0.3):  # along the lines of the scan
        grain[rng.integers(1, 3)] += rng.size(0.5, 3)
    level = rng.size(0.004, 0.5 / (1 + grain.max()))
    shot = np.sqrt(1 + rng.size(0.1, 20) * microscope * np.clip(image, 0, 2))
    image += level * shot / np.sqrt(shot.max()) * clutter.noise(rng, shape, grain)
    if microscope and rng.happens(0.3):  # the ground has only a few grey levels
        image = np.floor(image / (level * rng.size(0.5, 3)) + rng.random())
    return image
