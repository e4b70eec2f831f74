"""What is no ridge, in 2-D or 3-D: blobs, edges, clouds, shading and noise.

Amplitudes suit ridges with a contrast of about 1, and sizes are in units of `spacing`.
"""

import numpy as np
from chance import Chance, Shape, blur
from ridge_data import Array


def blobs(rng: Chance, shape: Shape, spacing: Array, largest: float) -> Array:
    """Return round or oval spots, sharp or soft, mostly bright."""
    image, ndim = np.zeros(shape, np.float32), len(shape)
    size, extent = rng.size(1, largest), np.multiply(shape, spacing)
    room = extent.prod() / (5 * size + 6) ** ndim
    sharpness, bright = rng.pick({2: 2, 4: 1, 16: 2}), rng.pick({1: 2, 0.6: 2, 0: 1})
    for _ in range(int(rng.size(1, 2 + min(room, 150)))):
        centre, radius = rng.uniform(0, extent), size * rng.size(0.65, 1.5)
        reach = radius * (6 if sharpness == 2 else 3)
        low, high = (
            np.clip((centre + d) / spacing + 1, 0, shape).astype(int)
            for d in (-reach, reach)
        )
        grid = np.ix_(*map(np.arange, low, high))
        offsets = [g * s - c for g, s, c in zip(grid, spacing, centre, strict=True)]
        along = sum(o * d for o, d in zip(offsets, rng.direction(ndim), strict=True))
        squares = sum(o**2 for o in offsets) - along**2 * rng.pick(
            {0: 1, 0.3: 1, 0.6: 1}
        )
        spot = np.exp(-np.minimum((abs(squares) / radius**2) ** (sharpness / 2), 40))
        image[tuple(map(slice, low, high))] += (
            rng.sign(bright) * rng.size(0.3, 3) * spot
        )
    return image


def stars(rng: Chance, shape: Shape, spacing: Array) -> Array:
    """Return points of light, from as faint as a ridge to far brighter."""
    sky, sigma = np.zeros(shape, np.float32), rng.size(0.8, 2.5) / spacing
    count = int(sky.size / rng.size(18, 50) ** len(shape)) + 1
    heights = rng.size(0.5, 2) * rng.size(5, 200) ** rng.random(count)
    sky.flat[rng.integers(sky.size, size=count)] = heights
    return blur(sky, sigma) * np.prod(np.maximum(2.5 * sigma, 1))


def beads(
    rng: Chance, image: Array, truth: Array, spacing: Array, width: float
) -> Array:
    """Put a few higher blobs on the ridges, which go on through them."""
    places, grid = np.argwhere(truth > 0.5), np.ix_(*map(np.arange, image.shape))
    combine = rng.pick({np.maximum: 1, np.add: 1})
    for at in rng.choice(places, rng.integers(1, 5)) if len(places) else ():
        sigma = min((1 + width) * rng.size(0.4, 1.8), 20) / spacing
        squares = sum(
            np.float32((g - a) / s) ** 2
            for g, a, s in zip(grid, at, sigma, strict=True)
        )
        height = rng.size(1.2, 6) * image[tuple(at)]
        image = combine(image, height * np.exp(-np.minimum(squares / 2, 60)))
    return image


def speckle(rng: Chance, shape: Shape, spacing: Array, size: float) -> Array:
    """Return many small spots of height 1 that seldom touch."""
    field = rng.field(shape, size / spacing) - 0.6 * rng.field(
        shape, 0.7 * size / spacing
    )
    field -= blur(field, 2 * size / spacing)
    return np.clip((field / field.std() - rng.uniform(0.6, 1.6)) * rng.size(1, 5), 0, 1)


def clouds(rng: Chance, shape: Shape, spacing: Array) -> Array:
    """Return texture or stains of one to four grains, with a deviation of about 1."""
    stretch = np.exp(0.2 * rng.normal(size=len(shape)) * rng.happens(0.4)) / spacing
    size, slope = rng.size(0.6, 10), rng.uniform(-0.5, 0.7)
    octaves = 2.2 ** np.arange(rng.integers(1, 5))
    weights = octaves**slope / np.linalg.norm(octaves**slope)
    field = sum(
        float(w) * rng.field(shape, size * o * stretch)
        for o, w in zip(octaves, weights, strict=True)
    )
    if rng.happens(0.25):
        return np.tanh(rng.size(1, 4) * (field - rng.normal()))
    if rng.happens(0.3):
        skew = rng.sign() * rng.uniform(0.1, 0.6)
        return np.expm1(skew * field) / skew
    return field


def edge(rng: Chance, shape: Shape, spacing: Array) -> Array:
    """Return a straight or round step from 0 to 1, sharp or soft."""
    return 0.5 + 0.5 * np.tanh(beyond(rng, shape, spacing) / rng.size(0.1, 8))


def beyond(rng: Chance, shape: Shape, spacing: Array) -> Array:
    """Return the signed distance to a plane or a sphere that cuts the scene."""
    extent, normal = np.multiply(shape, spacing), rng.direction(len(shape))
    radius = 1e5 if rng.happens(0.5) else rng.size(0.4, 4) * extent.max()
    centre = rng.uniform(0, extent) - radius * normal
    grid = np.ix_(*map(np.arange, shape))
    squares = ((g * s - c) ** 2 for g, s, c in zip(grid, spacing, centre, strict=True))
    return np.float32(np.sqrt(sum(squares)) - radius)


def shading(rng: Chance, shape: Shape, spacing: Array) -> Array:
    """Return a ramp, a bowl or broad waves."""
    if rng.happens(0.6):
        return rng.field(shape, rng.size(25, 120) / spacing)
    return (beyond(rng, shape, spacing) / 60) ** rng.pick({1: 2, 2: 1})


def noise(rng: Chance, shape: Shape, grain: float | Array) -> Array:
    """Return Gaussian, uniform or long-tailed noise of unit variance."""
    draw = rng.pick(
        {rng.standard_normal: 6, rng.random: 1, rng.standard_exponential: 1}
    )
    field = blur(draw(shape, np.float32), grain)
    return rng.sign() * (field - field.mean()) / field.std()


def nothing(rng: Chance, shape: Shape, spacing: Array) -> Array:
    """Return an image of one pure kind without ridges."""
    kind = rng.pick(
        {"grain": 7, "photons": 1.5, "shading": 2, "edge": 1.5, "blobs": 2.5}
    )
    if kind == "grain":
        grain = rng.size(0.3, 30 if len(shape) == 2 else 10)
        grain = grain / (spacing if rng.happens(0.5) else 1)
        image = (
            noise(rng, shape, grain) if np.max(grain) < 3 else rng.field(shape, grain)
        )
    elif kind == "photons":
        light = rng.size(0.05, 50) * np.exp(
            rng.random() * np.tanh(shading(rng, shape, spacing))
        )
        return np.float32(rng.sign() * rng.poisson(light))
    elif kind == "blobs":
        image = blobs(rng, shape, spacing, max(shape) / 4)
    else:
        image = (shading if kind == "shading" else edge)(rng, shape, spacing)
    if rng.happens(0.5):
        image = image + rng.size(0.002, 0.3) * noise(rng, shape, 0)
    return rng.sign(0.5 + 0.3 * (kind == "blobs")) * image


def surround(rng: Chance, image: Array, spacing: Array, largest: float) -> Array:
    """Add clutter to an image of ridges."""
    shape, faint = image.shape, 1 if image.ndim == 2 else 0.5
    if rng.happens(0.55):
        image = image + faint * rng.size(0.02, 0.3) * clouds(rng, shape, spacing)
    if rng.happens(0.35):
        image = image + blobs(rng, shape, spacing, largest)
    if rng.happens(0.04):
        image = image + stars(rng, shape, spacing)
    for _ in range(rng.pick({0: 7, 1: 2.5, 2: 0.5})):
        image = image + rng.sign() * rng.size(0.2, 6) * edge(rng, shape, spacing)
    if rng.happens(0.6):
        image = image + faint * rng.size(0.1, 3) * shading(rng, shape, spacing)
    return image
