"""The erosions and dilations that the other operators are made of."""

import numpy as np
import pytest
from helpers import assert_same, random_image
from hypothesis import given
from hypothesis import strategies as st
from literal import flat as literal
from skimage import morphology

from skimage_paths._core.keys import to_keys
from skimage_paths._flat import erosion, tiles
from skimage_paths._flat.footprints import box, disk
from skimage_paths._flat.read_footprint import check_footprint


@given(literal.images_and_footprints(), st.integers(0, 3))
def test_any_footprint(case, size):
    keys, footprint = to_keys(case[0]), case[1]
    element = check_footprint(footprint, keys.shape).scaled(size)
    assert_same(erosion.erode(keys, element), literal.erode(keys, footprint, size))
    assert_same(erosion.dilate(keys, element), literal.dilate(keys, footprint, size))


@pytest.mark.parametrize("dtype", ["u1", "u2", "u4", "u8"])
@pytest.mark.parametrize("shape", [(9000,), (70, 130), (5, 2500), (14, 19, 41)])
def test_images_of_many_tiles(shape, dtype, cpu_target, monkeypatch):
    monkeypatch.setattr(tiles, "TILE", 2048)
    keys, ndim = random_image(shape, dtype), len(shape)
    radius = {1: 40, 2: 9, 3: 3}[ndim]
    ball = (np.indices((2 * radius + 1,) * ndim) - radius) ** 2
    for element, footprint in [
        (disk(radius, shape), ball.sum(axis=0) <= radius**2),
        (box(radius, ndim), np.ones(ball.shape[1:])),
    ]:
        assert_same(erosion.erode(keys, element), literal.erode(keys, footprint))


@pytest.mark.parametrize("shape", [(90, 37), (61, 9, 7)])
def test_threads_join_exactly(shape, monkeypatch):
    monkeypatch.setattr(tiles, "TILE", 256)
    monkeypatch.setattr(tiles, "THREAD", 1)
    keys = random_image(shape, "u2")
    footprint = random_image((6,) + (3,) * (len(shape) - 1), "?")
    element = check_footprint(footprint, shape)
    assert_same(erosion.open_keys(keys, element, 3), literal.opening(keys, footprint))


@pytest.mark.parametrize(
    "footprint",
    [
        morphology.disk(4, decomposition="sequence"),
        morphology.disk(3, decomposition="crosses"),
        ((np.ones((4, 1)), 1), (np.ones((1, 2)), 3)),
        np.array([[1, 1, 0, 1], [0, 1, 0, 0]]),
    ],
)
def test_footprints_mean_what_they_do_in_scikit_image(footprint):
    keys = random_image((30, 31))
    ours = erosion.open_keys(keys, check_footprint(footprint, keys.shape))
    theirs = morphology.opening(keys, footprint, mode="ignore")
    assert_same(ours[9:-9, 9:-9], theirs[9:-9, 9:-9])


@pytest.mark.parametrize(
    ("shape", "footprint"),
    [
        ((7, 6), [[0, 1, 0], [1, 0, 1], [0, 1, 0]]),
        ((9, 8), [[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
        ((7,), [1, 0, 0, 0, 0, 0, 0, 1, 0]),
    ],
)
def test_repeats_skip_whole_periods(shape, footprint):
    keys = expected = np.argsort(random_image(shape), None).reshape(shape).astype("u1")
    element, results = check_footprint(footprint, shape), []
    for size in range(1, 460):
        results.append(expected := literal.erode(expected, footprint))
        if size > 450 or size < 40:
            assert_same(erosion.erode(keys, element.scaled(size)), expected)
    assert (results[-1] != results[-2]).any()


def test_huge_sizes_stop_when_nothing_changes():
    keys = random_image((20, 9))
    cross = check_footprint(morphology.diamond(1), keys.shape)
    for element in box(10**12, 2), disk(10**12, keys.shape), cross.scaled(10**12 + 1):
        assert_same(erosion.erode(keys, element), np.full_like(keys, keys.min()))
