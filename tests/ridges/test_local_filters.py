"""The detector's compiled filters against their definitions, pixel by pixel."""

import itertools
import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from skimage_paths._ridges import detector
from skimage_paths._ridges.local import Filters

FILTERS = Filters(1)


@st.composite
def images(draw):
    """Draw a small 2-D or 3-D image, of which some pixels may be unknown."""
    shape = draw(st.lists(st.integers(1, 7), min_size=2, max_size=3))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    unknown = rng.random(shape) < draw(st.sampled_from([0, 0.2]))
    return np.where(unknown, np.nan, rng.normal(size=shape))


def at(image, point):
    inside = all(0 <= p < side for p, side in zip(point, image.shape, strict=True))
    return image[tuple(point)] if inside else np.nan


def known(image, point, offsets):
    values = (at(image, point + offset) for offset in offsets)
    return [value for value in values if not np.isnan(value)]


def assert_each_pixel(result, literal):
    expected = [literal(np.array(point)) for point in np.ndindex(result.shape)]
    np.testing.assert_allclose(result.ravel(), expected, atol=1e-12)


@given(images())
def test_clip_spikes(image):
    around = [o for o in itertools.product((-1, 0, 1), repeat=image.ndim) if any(o)]

    def literal(point):
        near = known(image, point, around) or [at(image, point)]
        return np.clip(at(image, point), min(near), max(near))

    assert_each_pixel(FILTERS.clip_spikes(image), literal)


@given(images(), st.integers(0, 2), st.floats(0.3, 3))
def test_smooth(image, axis, sigma):
    step = np.eye(image.ndim, dtype=int)[axis % image.ndim]
    reach = round(2 * sigma)

    def literal(point):
        offsets = np.arange(-reach, reach + 1)
        values = np.array([at(image, point + d * step) for d in offsets])
        values[np.isnan(values + values[::-1])] = at(image, point)
        return np.average(values, weights=np.exp(-(offsets**2) / (2 * sigma**2)))

    assert_each_pixel(FILTERS.smooth(image, sigma * step), literal)


@given(images(), st.lists(st.integers(0, 3), min_size=3, max_size=3))
def test_mean(image, reaches):
    reaches = reaches[: image.ndim]
    box = list(itertools.product(*(range(-r, r + 1) for r in reaches)))

    def literal(point):
        own = at(image, point)
        return own if np.isnan(own) else np.mean(known(image, point, box))

    assert_each_pixel(FILTERS.mean(image, reaches), literal)


@given(images(), st.integers(0, 2), st.integers(2, 4), st.booleans())
def test_enlarge_and_shrink(image, axis, factor, highest):
    step = np.eye(image.ndim, dtype=int)[axis % image.ndim]
    factors = 1 + (factor - 1) * step

    def between(point):
        own = at(image, point // factors)
        offset = ((point @ step) % factor + 0.5) / factor - 0.5
        other = at(image, point // factors + int(np.sign(offset)) * step)
        return own if np.isnan(other) else own + abs(offset) * (other - own)

    large = FILTERS.enlarge(image, tuple(factors))
    assert_each_pixel(large, between)
    large.flat[::3] = np.nan

    def of_block(point):
        block = known(large, point * factors, np.outer(range(factor), step))
        return (max if highest else np.mean)(block or [np.nan])

    assert_each_pixel(FILTERS.shrink(large, tuple(factors), highest), of_block)


@given(images(), st.sampled_from([(0, 1, 0), (0, 0, 1), (0, 1, -1), (1, 1, 0)]))
def test_contrast(image, step):
    step, pitch = np.array(step[-image.ndim :]), np.full(image.ndim, 0.3)
    far, flanks = image / 2 - 1, {0.7: 0.5, 1.0: 0.2, 1.5: 0.3}

    def literal(point):
        own = at(image, point)
        sides, contrasts = {-1: own, 1: own}, []
        for source, distance in zip([image, far, far], flanks, strict=True):
            steps = distance / math.hypot(*(pitch * step))
            for sign in sides:
                near, beyond = (
                    at(source, point + sign * whole(steps) * step)
                    for whole in (math.floor, math.ceil)
                )
                flank = near + steps % 1 * (beyond - near)
                sides[sign] = sides[sign] if np.isnan(flank) else flank
            heights = [own - side for side in sides.values()]
            contrasts.append(np.fmax(min(np.mean(heights), 3 * min(heights)), 0))
        return max(np.dot(contrasts, list(flanks.values())), 0.6 * contrasts[0])

    result = detector._contrast(image, far, tuple(step), pitch, flanks, FILTERS)
    assert_each_pixel(result, literal)
