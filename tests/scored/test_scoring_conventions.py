"""The conventions of all operators, for those that score paths or follow cycles."""

import operator
from functools import partial

import numpy as np
import pytest
from helpers import assert_same, random_image

import skimage_paths as sp

OPERATORS = {
    "rank": partial(sp.scale_invariant_rank, fill_fraction=0.7),
    "rank on lines": partial(sp.scale_invariant_rank, fill_fraction=0.7, axis=0),
    "opening": partial(sp.generalized_path_opening, length=4, fill_fraction=0.7),
    "strict": partial(sp.generalized_path_closing, length=4, fill_fraction=1),
    "parsimonious": partial(sp.parsimonious_path_opening, length=4),
    "forest": partial(sp.parsimonious_path_closing, length=4, fill_fraction=0.7),
    "cycle": partial(sp.cycle_opening, adjacency=sp.Adjacency([(0, 1), (0, -1)])),
    "transform": sp.path_opening_transform,
    "compensated": partial(sp.path_opening_transform, compensate=lambda n: 2 * n),
    "sum": sp.best_path_score,
    "max": partial(sp.best_path_score, combine="max"),
    "function": partial(sp.best_path_score, combine=operator.add),
}


@pytest.fixture(params=OPERATORS)
def apply(request):
    return OPERATORS[request.param]


@pytest.fixture(params=["binary", "grey"])
def image(request, apply):
    binary = getattr(apply, "func", apply) is sp.path_opening_transform
    dtype = "?" if binary or request.param == "binary" else "i1"
    return random_image((7, 9), dtype).astype("i8")


def test_the_memory_layout_does_not_matter(apply, image):
    expected = apply(image)
    frozen = image.copy()
    frozen.flags.writeable = False
    strided = np.repeat(image[::-1], 2, axis=1)[::-1, ::2]
    for same in (frozen, strided, np.asfortranarray(image), image.astype(">i8")):
        np.testing.assert_array_equal(apply(same, workers=3), expected)
        assert_same(same.astype("i8"), image)


def test_out_may_be_the_image(apply, image):
    expected = apply(image)
    assert apply(image, out=image) is image
    assert_same(image, expected)
    with pytest.raises(ValueError, match="out"):
        apply(image > 0, out=image[1:])


def test_channels_are_filtered_alone(apply, image):
    result = apply(np.stack([image, image[::-1]], -1), channel_axis=-1)
    assert_same(result, np.stack([apply(image), apply(image[::-1])], -1))


def test_a_masked_array_brings_its_mask(apply, image):
    mask = random_image(image.shape, "?", seed=1)
    holed = np.ma.masked_invalid(np.where(mask, image, np.nan))
    result = apply(holed)
    assert_same(result.mask, ~mask)
    np.testing.assert_array_equal(result[mask], apply(image, mask=mask)[mask])
    with pytest.raises(ValueError, match="NaN"):
        apply(holed.data)


@pytest.mark.parametrize("shape", [(0, 0), (0, 5), (5, 0), (1, 1), (1, 6), (6, 1)])
def test_tiny_images(apply, shape):
    image = random_image(shape, "?")
    assert apply(image).shape == apply(image, mask=np.zeros(shape, bool)).shape == shape


@pytest.mark.parametrize("shape", [(17, 18), (18, 1)])
def test_a_function_scores_larger_images_too(shape):
    weights = random_image(shape, "i1").astype(int)
    expected = sp.best_path_score(weights, combine="max")
    assert_same(sp.best_path_score(weights, combine=max), expected)


@pytest.mark.parametrize("name", sorted({*OPERATORS} - {"rank on lines", "cycle"}))
def test_sides_of_1_change_nothing(name):
    apply = OPERATORS[name]
    binary = name in ("transform", "compensated")
    image = random_image((12, 17), "?" if binary else "i1")
    expected = apply(image)
    if name == "compensated":  # every pixel lies on the border
        expected = 2 * sp.path_opening_transform(image)
    shape = (1, 1, 1, 1, 12, 1, 1, 1, 1, 17, 1)
    assert_same(apply(image.reshape(shape)), expected.reshape(shape))
    if not name.startswith(("parsimonious", "forest")):
        thin = image[:, None]
        assert_same(apply(thin), apply(thin, adjacency=sp.cones(3)))
