"""Flat morphology written straight from the definitions, and footprints to try."""

import numpy as np
from helpers import images, negate, random_image
from hypothesis import strategies as st


def limits(image):
    if image.dtype.kind in "iu":
        return np.iinfo(image.dtype).min, np.iinfo(image.dtype).max
    return (False, True) if image.dtype.kind == "b" else (-np.inf, np.inf)


def floor(image):
    """Return the value of a pixel where nothing fits."""
    return np.False_ if image.dtype.kind == "b" else image.min()


def offsets(footprint):
    footprint = np.asarray(footprint)
    return np.argwhere(footprint) - (np.array(footprint.shape) - 1) // 2


def add_up(sequence):
    """Return the footprint that ``(array, repeats)`` pairs with odd sides stand for."""
    total = np.ones((1,) * sequence[0][0].ndim, bool)
    for part, repeats in sequence:
        for _ in range(repeats):
            before, total = total, np.zeros(np.add(total.shape, part.shape) - 1, bool)
            for corner in np.argwhere(part):
                total[tuple(map(slice, corner, corner + before.shape))] |= before
    return total


def shift(image, offset, outside):
    """Return the image of ``image[x + offset]``."""
    result = np.full_like(image, outside)
    pairs = list(zip(offset, image.shape, strict=True))
    if all(abs(d) < n for d, n in pairs):
        target = tuple(slice(max(-d, 0), n - max(d, 0)) for d, n in pairs)
        source = tuple(slice(max(d, 0), n - max(-d, 0)) for d, n in pairs)
        result[target] = image[source]
    return result


def erode(image, footprint, size=1):
    for _ in range(size):
        top = limits(image)[1]
        image = np.min([shift(image, d, top) for d in offsets(footprint)], axis=0)
    return image


def dilate(image, footprint, size=1):
    for _ in range(size):
        bottom = limits(image)[0]
        image = np.max([shift(image, -d, bottom) for d in offsets(footprint)], axis=0)
    return image


def opening(image, footprint, size=1):
    return dilate(erode(image, footprint, size), footprint, size)


def limit(step, image):
    """Repeat `step` until it changes nothing."""
    while not np.array_equal(following := step(image), image):
        image = following
    return image


def criterion_step(image, footprint, criterion, order):
    if order == "open-dilate":
        return dilate(opening(image, footprint, criterion), footprint)
    return opening(dilate(image, footprint), footprint, criterion)


def grow(seed, mask, footprint, criterion=0, order="open-dilate"):
    """Iterate Terol's criterion 3 or 2."""

    def step(g):
        advanced = criterion_step(g, footprint, criterion, order)
        return np.minimum(mask, np.maximum(g, advanced))

    return limit(step, seed)


def dual(operator):
    return lambda image, *args, **kwargs: negate(
        operator(negate(image), *args, **kwargs)
    )


def unit_box(image):
    return np.ones((3,) * image.ndim, bool)


def texture(shape, dtype="u1", seed=0):
    """Return blobs, links and pinholes, in which a reconstruction travels far."""
    image = random_image(shape, dtype, seed)
    image = erode(dilate(image, unit_box(image)), np.ones((2,) * image.ndim))
    holes = np.random.default_rng(seed).random(shape) < 0.04
    return np.where(holes, random_image(shape, dtype, seed + 1), image)


@st.composite
def images_and_footprints(draw, max_side=12):
    """Draw an image and a footprint that may be asymmetric, even or lack its origin."""
    image = draw(images(max_side=max_side))
    rng = np.random.default_rng(draw(st.integers(0, 2**16)))
    if draw(st.booleans()):
        image = texture(image.shape, image.dtype, rng.integers(99))
    shape = rng.integers(1, 6 if image.ndim < 3 else 4, image.ndim)
    footprint = rng.random(shape) < draw(st.sampled_from([0.3, 0.7, 1]))
    footprint.flat[rng.integers(footprint.size)] = True
    return image, footprint
