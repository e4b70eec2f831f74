"""What happens to an image after it was taken. NaN marks pixels outside a mask."""

import clutter
import cv2
import numpy as np
from chance import Chance, Shape, blur
from ridge_data import Array


def damage(rng: Chance, image: Array, truth: Array) -> tuple[Array, Array]:
    """Return a float64 image, perhaps degraded, filled in or masked, and its labels."""
    missing, truth = np.isnan(image), truth.copy()
    if missing.all():
        return np.float64(image), 0 * truth
    low = np.nanmin(image)
    image = np.nan_to_num(np.float64(image) - low) / (np.nanmax(image) - low + 1e-30)
    image = _degrade(rng, image, truth.max(axis=0) > 0.5)

    def fill() -> float:
        return rng.pick({0: 1, 1: 1, float(image.mean()): 1}) + rng.normal() * rng.pick(
            {0: 2, 1: 2, 30: 1}
        )

    if rng.happens(0.2):
        outside = _margin(rng, image.shape)
        share = blur(outside, 0.5 * rng.happens(0.15))
        value = fill()
        image = np.where(share > 0.99, value, image + share * (value - image))
        truth[:, outside] = 0
    elif rng.happens(0.14):  # a field of view, whose mask takes in some of its blur
        share = blur(_margin(rng, image.shape), rng.size(0.5, 4))
        image = image + share * rng.sign(0.8) * rng.size(0.3, 8)
        truth[:, share > 0.5] = 0
        missing = missing | (share > rng.uniform(0.3, 0.995))
    if rng.happens(0.05):
        image.flat[rng.integers(image.size, size=rng.integers(1, 20))] = fill()
    if rng.happens(0.08):
        missing = missing | _margin(rng, image.shape)
    if rng.happens(0.04):
        holes = rng.field(image.shape, rng.size(0.2, 6))
        missing = missing | (holes > rng.uniform(1, 3))
    if rng.happens(0.5):  # rounding ends the tails of ridges that have no noise
        image = np.float64(
            (image + rng.size(0.03, 30)).astype(rng.pick({"f4": 1, "f8": 2}))
        )
    image[missing], truth[:, missing] = np.nan, 0
    return image, truth


def shifted(
    rng: Chance, image: Array, truth: Array, shift: Shape
) -> tuple[Array, Array]:
    """Move a scene on, and fill the room that this makes, or leave it unknown."""
    margins, kept = [(s, 0) for s in shift], tuple(map(slice, image.shape))
    value = rng.pick({np.nan: 2, -0.2: 1, 1.2: 1, rng.normal(0.5, 2): 1})
    image = np.pad(image, margins, constant_values=value)[kept]
    return image, np.pad(truth, [(0, 0), *margins])[:, *kept]


def _degrade(rng: Chance, image: Array, ridges: Array) -> Array:
    """Change the tones of an image from 0 to 1, clip them and make them few."""
    if rng.happens(0.3):
        image = (image + 0.2) ** rng.size(0.4, 2.5)
        image = (image - image.min()) / (np.ptp(image) + 1e-30)
    if rng.happens(0.08):  # saturated ridges, or a ground that was subtracted
        if ridges.any() and rng.happens(0.5):
            top = np.quantile(image[ridges], rng.uniform(0.4, 0.9))
            image = np.minimum(image, max(top, np.quantile(image, 0.85)))
        else:
            image = np.maximum(image, np.quantile(image, rng.uniform(0, 0.6)))
    if rng.happens(0.3):
        levels = rng.size(14, 255)
        image = np.round(image * levels)
        if image.ndim == 2 and rng.happens(0.25):
            quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(70, 98))]
            image = cv2.imdecode(cv2.imencode(".jpg", np.uint8(image), quality)[1], 0)
        image = image / levels
    return image


def _margin(rng: Chance, shape: tuple[int, ...]) -> Array:
    """Return a frame along some sides, or what lies beyond a line or a circle."""
    if rng.happens(0.55):
        outside, thickness = np.zeros(shape, bool), rng.size(0.012, 0.4)
        for axis, side in enumerate(shape):
            planes = np.moveaxis(outside, axis, 0)
            planes[: int(thickness * side + 0.7) * rng.happens(0.5)] = True
            planes[::-1][: int(thickness * side + 0.7) * rng.happens(0.5)] = True
        return outside
    distance = clutter.beyond(rng, shape, np.ones(len(shape)))
    return distance > np.quantile(distance, 1 - rng.size(0.02, 0.5))
