"""Generated 3-D scenes: an image, and the labels of its bright tubes and sheets."""

from functools import partial

import clutter
import curves
import numpy as np
import plain
import stacks
from chance import Chance, Shape, blur
from ridge_data import Array, Costs

#: The widest tube. Wider ones are found at a coarser scale.
WIDEST = 24
#: A volume whose sides are all shorter is what a coarse scale sees of a small one.
CRAMPED = 30


def volume(
    rng: Chance, shape: Shape, spacing: Array, finishing: bool
) -> tuple[Array, Array, Costs]:
    """Draw a scene of any kind, and say what a missed voxel costs in it."""
    kinds = {_varied: 48, _nothing: 13, _bars: 8, _cartoon: 8, _plain: 20, _bells: 30}
    is_slab = shape[0] < 0.6 * shape[1]
    kinds |= {_hairs: 6, _walls: 8, _stack: 170} if is_slab else {_hairs: 15, _stack: 6}
    kinds |= {_films: 16, _slats: 32 if is_slab else 22}
    if finishing:
        kinds |= {_nothing: 19, _bars: 12, _walls: 14 * is_slab}
        kinds[partial(_stack, pia=True)] = 130 * is_slab
    if max(shape) < CRAMPED:
        kinds = {_thin: 7, _nothing: 1}
    return rng.pick(kinds)(rng, shape, spacing)


def _varied(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw tubes, sheets or both."""
    image, truth = np.zeros(shape, np.float32), np.zeros((2, *shape), np.float32)
    kind = rng.pick({"tubes": 52, "sheets": 20, "both": 28})
    if kind != "sheets":
        image, truth[0] = _tubes(rng, shape, spacing)
    for _ in range(rng.pick({1: 3, 2: 1}) * (kind != "tubes")):
        cover = _sheet(rng, shape, spacing)
        uneven = np.exp(rng.uniform(0, 0.25) * rng.field(shape, 8 / spacing))
        image = np.maximum(image, cover * uneven * rng.size(0.5, 1.5))
        truth[1] = np.maximum(truth[1], np.clip(2 * cover - 0.3, 0, 1))
    image = _print(rng, image) if rng.happens(0.45) else _scan(rng, image, spacing)
    return np.float32(image), truth, (1, 1)


def _nothing(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw no ridge."""
    image = np.float32(clutter.nothing(rng, shape, spacing))
    return image, np.zeros((2, *shape), np.float32), (0.15, 1)


def _bars(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw tubes or sheets along the axes."""
    truth, sheets = np.zeros((2, *shape), np.float32), int(rng.happens(0.25))
    truth[sheets] = curves.bars(rng, shape, spacing, 16, 2 - sheets)
    return _print(rng, truth[sheets]), truth, (1, 1)


def _stack(
    rng: Chance, shape: Shape, spacing: Array, pia: bool = False
) -> tuple[Array, Array, Costs]:
    """Draw vessels as a microscope sees them. Under the `pia` a miss costs more."""
    image, truth = stacks.vessels(rng, shape, spacing, WIDEST, pia)
    return image, np.stack([truth, 0 * truth]), (0.95, 2.6) if pia else (0.7, 1.5)


def _thin(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw plain tubes, sheets or both, which leave room in a cramped volume."""
    image, truth = np.zeros(shape, np.float32), np.zeros((2, *shape), np.float32)
    for sheets in rng.pick({(0,): 3, (1,): 2, (0, 1): 3}):
        each, truth[sheets] = plain.ridges(rng, shape, spacing, 5, 2 - sheets)
        image += each
    return image, truth, (1, 0.7)


def _walls(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw sheets across the slices, which do not fade as the glow of a tube does."""
    image, truth = plain.ridges(rng, shape, spacing * [rng.random() / 2, 1, 1], 12, 1)
    return image, np.stack([0 * truth, truth]), (2, 1)


def _cartoon(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw tubes or sheets of exactly one value on a ground of another."""
    truth, sheets = np.zeros((2, *shape), np.float32), int(rng.happens(0.65))
    if rng.happens(0.5):
        truth[sheets] = curves.bars(rng, shape, spacing, 16, 2 - sheets)
    elif sheets:
        truth[1] = _sheet(rng, shape, spacing) > 0.5
    else:
        truth[0] = _tubes(rng, shape, spacing)[1] > 0.5
    return truth.max(axis=0), truth, (1, 1)


def _hairs(rng: Chance, shape: Shape, _: Array) -> tuple[Array, Array, Costs]:
    """Draw lines of single voxels. Those are so few that each must count more."""
    lines = plain.single_pixels(rng, shape)
    return _with_grain(rng, lines), np.stack([lines, 0 * lines]), (16, 16)


def _films(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw sharp sheets of a few voxels, whose steps could pass for lines."""
    covers = [_sheet(rng, shape, spacing, 4) for _ in range(rng.pick({1: 3, 2: 1}))]
    films = np.float32(np.max(covers, axis=0) > 0.5)
    return _with_grain(rng, films), np.stack([0 * films, films]), (5, 2.5)


def _slats(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw thin tubes or sheets along the axes, where they resemble a frame."""
    truth, sheets = np.zeros((2, *shape), np.float32), int(rng.happens(0.5))
    truth[sheets] = curves.bars(rng, shape, spacing, 3, 2 - sheets)
    return _with_grain(rng, truth[sheets]), truth, (5, 2.5) if sheets else (12, 6)


def _plain(
    rng: Chance,
    shape: Shape,
    spacing: Array,
    shares: dict[str, int] = plain.SHARES,
    zoom: float = 1,
) -> tuple[Array, Array, Costs]:
    """Draw a few tubes or sheets of one width and profile."""
    truth, sheets = np.zeros((2, *shape), np.float32), int(rng.happens(0.3))
    spacing, widest = spacing / zoom, WIDEST / zoom * (0.6 if sheets else 1)
    image, truth[sheets] = plain.ridges(rng, shape, spacing, widest, 2 - sheets, shares)
    return image, truth, (2, 1)


def _bells(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array, Costs]:
    """Draw wide ridges with soft flanks, which are easily taken for a glow."""
    shares = dict.fromkeys(plain.PROFILES, 1) | {"bell": 10}
    return *_plain(rng, shape, spacing, shares, zoom=2.5)[:2], (1.5, 0.3)


def _tubes(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array]:
    extent, width = np.multiply(shape, spacing), rng.size(1.8, WIDEST)
    count = int(rng.size(1, 2 + extent.prod() ** (2 / 3) / (25 * width + 120)))
    family = rng.pick({curves.trees: 9, curves.fibres: 6, curves.bush: 9})
    count += family is curves.fibres
    return curves.paint(rng, family(rng, extent, width, count), shape, spacing)


def _sheet(
    rng: Chance, shape: Shape, spacing: Array, widest: float = 0.6 * WIDEST
) -> Array:
    """Return the share of each voxel that a flat, bent or folded sheet covers."""
    width = rng.size(1.2, widest)
    level = clutter.beyond(rng, shape, spacing)
    if rng.happens(0.6):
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


def _with_grain(
    rng: Chance, drawing: Array, least: float = 0.008, most: float = 0.2
) -> Array:
    """Add some white noise, or none."""
    level = rng.size(least, most) * rng.happens(0.7)
    return np.float32(drawing + level * clutter.noise(rng, drawing.shape, 0))


def _print(rng: Chance, image: Array) -> Array:
    """Add at most a little blur and white noise, as people who test the model do."""
    image = blur(image, rng.size(0.4, 1) * rng.happens(0.55))
    return _with_grain(rng, image, 0.005, 0.3)


def _scan(rng: Chance, image: Array, spacing: Array) -> Array:
    """Add what a scanner does."""
    shape, grain = image.shape, rng.size(0.8, 4) / spacing
    image = image * np.exp(rng.uniform(0, 0.3) * rng.field(shape, grain))
    image = clutter.surround(rng, image, spacing, 12)
    image = blur(image, rng.size(0.4, 1.3) / spacing)
    grain = np.full(3, rng.pick({0: 4, 0.7: 3, 1.4: 2})) / spacing
    level = rng.size(0.004, 0.5 / (1 + grain.max()))
    return image + level * clutter.noise(rng, shape, grain)
