"""Plain ridges in 2-D or 3-D, labelled down to half their height.

Their course, width, profile and noise are drawn independently, each over its whole
range, so that no combination of them is missing from the training.
"""

import clutter
import numpy as np
from chance import Chance, Shape, blur
from ridge_data import Array
from skimage import draw

#: The height at a distance from the axis, in half widths. Each is 1/2 at 1.
PROFILES = {
    "bell": lambda r: np.exp2(-np.minimum(r**2, 100)),
    "flat bell": lambda r: np.exp2(-np.minimum(r**4, 100)),
    "dome": lambda r: np.sqrt(np.maximum(1 - 0.75 * r**2, 0)),
    "tent": lambda r: np.maximum(1 - r / 2, 0),
    "cusp": lambda r: np.exp2(-np.minimum(r, 100)),
    "skirted": lambda r: 1 / (1 + r**2),
}
SHARES = {"drawn": 6, "blurred": 6, "bell": 6} | dict.fromkeys(list(PROFILES)[1:], 1)


def ridges(
    rng: Chance,
    shape: Shape,
    spacing: Array,
    widest: float,
    thin: int,
    shares: dict[str, int] = SHARES,
) -> tuple[Array, Array]:
    """Return an image and its labels. The ridges are narrow along `thin` axes."""
    if thin == len(shape) - 1 and rng.happens(0.15):
        width, truth = 1.0, single_pixels(rng, shape)
        image = blur(truth, rng.size(0.4, 0.9) * rng.happens(0.25))
        image /= max(image.max(), 1e-6)
    else:
        width = rng.size(1 if thin == 1 else 1.8, widest)
        name = rng.pick(shares)
        sigma = rng.size(0.4, max(0.9, 0.3 * width)) * (name == "blurred")
        # The valley of a pair goes down to the ground, which a reflex does not.
        gap = max(width if name in PROFILES else width / 4, 3.5 * sigma, 2)
        distance = _layout(rng, shape, spacing, width, gap, thin)
        if name in PROFILES:
            half = max(width, 1.5) / 2
            image = PROFILES[name](distance / half)
            truth = np.clip(4 * (half - distance) + 0.5, 0, 1)
        else:
            image = truth = np.float32(distance <= width / 2)
            image = blur(image, sigma / spacing)
            image = image / max(image.max(), 1e-6)
    is_drawn = np.array_equal(image, truth)
    if rng.happens(0.2):
        image = clutter.beads(rng, image, truth, spacing, width)
    if width < 9 and rng.happens(0.5 if len(shape) == 2 else 0.08):
        image = image + clutter.stars(rng, shape, spacing)
        noise = rng.uniform(0.03, 0.15 + 0.2 * min(width, 3))
    else:
        noise = rng.size(*rng.pick({(0.002, 0.1): 1, (0.1, 0.3 + width / 40): 1}))
        noise *= rng.happens(0.45 if is_drawn else 0.75)
    if rng.happens(0.12):
        image = image + rng.size(0.1, 2) * clutter.shading(rng, shape, spacing)
    return np.float32(image + noise * clutter.noise(rng, shape, 0)), truth


def with_reflex(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array]:
    """Return flat ridges in 2-D that are weaker along their middle, and the labels."""
    width = rng.size(7, 40)
    distance = _layout(rng, shape, spacing, width, width / 4, 1)
    truth = np.float32(distance <= width / 2)
    stripe = PROFILES["bell"](distance / width * rng.uniform(6, 10))
    image = truth * (1 - rng.uniform(0.5, 0.8) * stripe)
    noise = rng.size(0.01, 0.2) * clutter.noise(rng, shape, 0)
    return blur(image, rng.size(0.3, 1.2)) + noise, truth


def in_pairs(rng: Chance, shape: Shape, spacing: Array) -> tuple[Array, Array]:
    """Return flat ridges in 2-D with a narrow valley between them, and the labels."""
    width, sigma = rng.size(2.5, 14), rng.size(0.3, 0.9)
    gap = max(width / 4, 3 * sigma, 1.8)
    truth = np.float32(_layout(rng, shape, spacing, width, gap, 1, 0.9) <= width / 2)
    noise = rng.size(0.005, 0.15) * clutter.noise(rng, shape, 0)
    return blur(truth, sigma) + noise, truth


def single_pixels(rng: Chance, shape: Shape) -> Array:
    """Return lines as `skimage.draw` gives them."""
    truth, sides = np.zeros(shape, np.float32), np.array(shape)
    for _ in range(rng.pick({1: 2, 2: 2, 4: len(shape) - 1})):
        middle = rng.uniform(0.25, 0.75, len(shape)) * sides
        half = rng.direction(len(shape)) * rng.size(0.25, 1.5) * sides.max()
        line = np.transpose(draw.line_nd(middle - half, middle + half))
        truth[tuple(line[((line >= 0) & (line < sides)).all(axis=1)].T)] = 1
    return truth


def _layout(
    rng: Chance,
    shape: Shape,
    spacing: Array,
    width: float,
    gap: float,
    thin: int,
    pairs: float = 0.3,
) -> Array:
    """Return the distance to the nearest axis.

    The share `pairs` of the ridges has a twin, at least `gap` away.
    """
    ndim, extent = len(shape), np.multiply(shape, spacing)
    distance = np.full(shape, np.inf, np.float32)
    for _ in range(int(rng.size(1, min(1.5 + extent.max() / (8 * width), 5)))):
        axes = np.linalg.qr(
            np.transpose([rng.direction(ndim), *rng.normal(size=(ndim - 1, ndim))])
        )[0].T
        centre = rng.uniform(0.2, 0.8, ndim) * extent
        grid = [
            g * s - c
            for g, s, c in zip(
                np.ix_(*map(np.arange, shape)), spacing, centre, strict=True
            )
        ]
        along, *others = (
            sum(np.float32(g * a) for g, a in zip(grid, axis, strict=True))
            for axis in axes
        )
        across = others[:thin]
        if rng.happens(0.45):  # a wave
            period, slope = rng.size(1, 6) * (3 * width + 10), rng.uniform(0.1, 1)
            phase = along / period + rng.uniform(0, 7)
            wave = slope * period * (np.sin(phase) - np.sin(phase - along / period))
            across[0] = (across[0] - wave) / np.hypot(1, slope * np.cos(phase))
        if rng.happens(pairs):  # a pair, with a valley between
            across[0] = abs(across[0]) - (width + gap * rng.size(1, 2.5)) / 2
        if rng.happens(0.3):  # with ends
            across.append(np.maximum(abs(along) - rng.size(1, 3) * (2 * width + 14), 0))
        distance = np.minimum(distance, np.sqrt(sum(a**2 for a in across)))
    return distance
