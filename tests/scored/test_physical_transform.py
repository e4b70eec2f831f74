import itertools

import numpy as np
import pytest
from helpers import assert_same, images
from hypothesis import given
from hypothesis import strategies as st
from literal.scores import all_paths

from skimage_paths import Adjacency, cone, path_opening, path_opening_transform

#: The ratios of these need no rounding.
SIZES = st.lists(st.sampled_from([0.5, 1, 3, 1500]), min_size=3, max_size=3)


def literal(image, spacing, compensate):
    result = np.zeros(image.shape)
    for direction in itertools.product((-1, 0, 1), repeat=image.ndim):
        if not any(direction):
            continue
        steps = np.array(cone(direction).offsets)
        costs = np.abs(direction) * spacing
        for path in all_paths(cone(direction), image.shape, image):
            moves = np.abs(np.diff(path, axis=0))
            length = costs[costs > 0].min() + (moves * costs).max(axis=1).sum()
            beyond = np.concatenate([path[0] - steps, path[-1] + steps])
            if compensate and ((beyond < 0) | (beyond >= image.shape)).any():
                length = compensate(length)
            for pixel in path:
                result[pixel] = max(result[pixel], length)
    return result


@given(
    images(1, 2, 5, ["?"]) | images(3, 3, 2, ["?"]),
    SIZES,
    st.sampled_from([None, lambda length: 1.5 * length + 1]),
)
def test_physical_lengths_match_the_definition(image, sizes, compensate):
    # A side of 1 is no dimension, so it must not be the costliest.
    spacing = np.where(np.equal(image.shape, 1), min(sizes), sizes[: image.ndim])
    result = path_opening_transform(image, spacing=spacing, compensate=compensate)
    assert_same(result, literal(image, spacing, compensate))


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize(
    "spacing", [(0.7, 0.7), (0.1, 0.25), (1.3, 1), (5, 0.994, 0.7)]
)
def test_thresholds_are_the_openings(spacing, dtype):
    spacing = np.array(spacing, dtype)
    shape = (30, 40) if len(spacing) == 2 else (6, 9, 10)
    image = np.random.default_rng(0).random(shape) < 1.1 / len(shape)
    transform = path_opening_transform(image, spacing=spacing)
    for length in [*np.arange(1, 150, 2) / 10, *np.unique(transform)[1:20]]:
        assert_same(transform >= length, path_opening(image, length, spacing=spacing))


def test_spacing_needs_cones_and_a_sane_ratio():
    with pytest.raises(ValueError, match="spacing.*cone"):
        path_opening_transform(np.eye(3), Adjacency([(0, 1)]), spacing=2)
    with pytest.raises(ValueError, match="spacing.*unequal"):
        path_opening_transform(np.eye(3), spacing=(1e-30, 1))
