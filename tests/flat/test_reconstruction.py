"""Reconstruction, its openings with and without criteria, levelings and labels."""

import numpy as np
import pytest
from helpers import DTYPES, assert_same, images, negate, picture, random_image
from hypothesis import given
from hypothesis import strategies as st
from literal import flat as literal
from skimage import data, morphology

from skimage_paths import (
    closing_by_reconstruction,
    closing_with_reconstruction_criteria,
    label_by_opening,
    leveling,
    opening_by_reconstruction,
    reconstruction,
)
from skimage_paths import opening_with_reconstruction_criteria as criteria

ORDERS = ["open-dilate", "dilate-open"]
BOX = np.ones((3, 3), bool)


@given(literal.images_and_footprints())
def test_reconstruction_is_the_limit_of_geodesic_dilations(case):
    mask, footprint = case
    noise = [random_image(mask.shape, mask.dtype, seed) for seed in range(3)]
    seed = np.min([mask, *noise], axis=0)
    expected = literal.grow(seed, mask, footprint)
    assert_same(reconstruction(seed, mask, footprint=footprint), expected)
    eroded = reconstruction(negate(seed), negate(mask), "erosion", footprint)
    assert_same(eroded, negate(expected))


@pytest.mark.parametrize("dtype", ["u1", "i2", "f4", "f8"])
@pytest.mark.parametrize("shape", [(150, 170), (3, 5000), (20, 21, 22)])
def test_reconstruction_has_the_values_of_scikit_image(shape, dtype, cpu_target):
    mask = random_image(shape, dtype)
    seed = np.where(np.random.default_rng(1).random(shape) < 0.002, mask, mask.min())
    cross = np.abs(np.indices((3,) * len(shape)) - 1).sum(axis=0) <= 1
    for footprint in None, cross:
        expected = morphology.reconstruction(seed, mask, footprint=footprint)
        result = reconstruction(seed, mask, footprint=footprint)
        assert_same(result, expected.astype(dtype))


@pytest.mark.parametrize("method", ["dilation", "erosion"])
def test_values_travel_the_way_they_do_in_scikit_image(method):
    mask = random_image((12, 13))
    seed = (np.minimum if method == "dilation" else np.maximum)(mask, mask[::-1])
    footprint = np.array([[0, 1, 1], [0, 1, 0], [0, 0, 1]])
    expected = morphology.reconstruction(seed, mask, method, footprint)
    assert_same(reconstruction(seed, mask, method, footprint), expected.astype("u1"))


def test_offset_places_the_origin():
    seed, mask = [0, 0, 5, 0], [9, 3, 9, 9]
    assert reconstruction(seed, mask, "dilation", [1, 1], [0]).tolist() == [0, 0, 5, 5]
    assert reconstruction(seed, mask, "dilation", [1, 1], [1]).tolist() == [3, 3, 5, 0]


@pytest.mark.parametrize("dtype", ["u1", "u2", "u4", "u8"])
def test_the_queue_follows_a_winding_slope(dtype):
    # Each turn of the path defeats a sweep, and its level falls as it goes.
    mask = np.zeros((40, 201), dtype)
    mask[:, ::2] = mask[0, 1::4] = mask[-1, 3::4] = 1
    mask *= (np.arange(250, 49, -1).astype(dtype) << 8 * (mask.itemsize - 1)).astype(
        dtype
    )
    seed = np.zeros_like(mask)
    seed[-1, 0] = mask[-1, 0]
    assert_same(reconstruction(seed, mask), mask)


@pytest.mark.parametrize("length", [60, 900])
def test_a_large_footprint_near_and_far(length):
    # On the longer strip, whole dilations give up and the kernel takes over.
    mask, footprint = random_image((9, length)) | 1, morphology.disk(7)
    seed = np.zeros_like(mask)
    seed[4, 0] = mask[4, 0]
    expected = morphology.reconstruction(seed, mask, footprint=footprint).astype("u1")
    assert_same(reconstruction(seed, mask, footprint=footprint), expected)


def test_mixed_dtypes_meet_exactly_or_not_at_all():
    mask = np.array([2, 3, 1], np.uint8)
    assert_same(reconstruction(mask - 1.5, mask), np.array([1.5, 1.5, 1]))
    assert_same(reconstruction([0.0, 0.0], [-0.0, 1.0]), np.zeros(2))
    with pytest.raises(TypeError, match="float64"):
        reconstruction(np.zeros(2), np.array([2**53 + 1, 0]))


@given(literal.images_and_footprints(), st.integers(0, 3), st.integers(0, 4), st.data())
def test_criteria_with_any_footprint(case, size, criterion, draws):
    image, footprint = case
    order = draws.draw(st.sampled_from(ORDERS))
    criterion = min(criterion, size + (order == "dilate-open"))
    arguments = size, criterion, footprint
    marker = np.maximum(literal.opening(image, footprint, size), literal.floor(image))
    result = criteria(image, *arguments, order=order)
    assert_same(result, literal.grow(marker, image, footprint, criterion, order))
    assert_same(criteria(result, *arguments, order=order), result)
    closed = closing_with_reconstruction_criteria(
        negate(image), *arguments, order=order
    )
    assert_same(closed, negate(result))
    whole = opening_by_reconstruction(image, size, footprint)
    assert (
        (marker <= result).all() and (result <= whole).all() and (whole <= image).all()
    )


def terol(image, footprint, size, criterion, order):
    """Equations 3 and 4, as printed."""
    return literal.limit(
        lambda g: np.minimum(
            image, literal.criterion_step(g, footprint, criterion, order)
        ),
        literal.opening(image, footprint, size),
    )


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("image", "footprint", "size", "criterion"),
    [
        (data.camera()[100:228, 200:328], BOX, 7, 3),
        (data.grass()[:100, :150].astype("f4"), BOX, 4, 2),
        (data.coins()[:90, :110].astype("i8"), morphology.diamond(1), 5, 2),
        (literal.texture((70, 90), "u2"), BOX, 3, 2),
        (literal.texture((60, 70), "u1"), np.array([[0, 1, 1], [1, 1, 0]]), 4, 2),
        (literal.texture((14, 15, 16), "f2"), np.ones((3, 3, 3)), 2, 2),
    ],
)
def test_criteria_equal_the_literal_iteration(image, footprint, size, criterion, order):
    expected = terol(image, footprint, size, criterion, order)
    assert_same(criteria(image, size, criterion, footprint, order=order), expected)


@pytest.mark.parametrize(
    ("sides", "criterion"),
    [((3, 3), 2), ((3, 3), 5), ((3, 3), 10), ((3, 3), 11), ((3, 5), 4), ((1, 3), 3)],
)
def test_dilate_open_crosses_the_tiles_of_bits(sides, criterion, cpu_target):
    image, footprint = data.grass()[:75, :110], np.ones(sides, bool)
    expected = terol(image, footprint, criterion + 2, criterion, "dilate-open")
    result = criteria(image, criterion + 2, criterion, footprint, order="dilate-open")
    assert_same(result, expected)


def test_criteria_go_beyond_a_reconstruction_under_the_erosion(cpu_target):
    image = data.grass()[:100, :100]
    centres = reconstruction(
        literal.erode(literal.opening(image, BOX, 4), BOX, 2),
        literal.erode(image, BOX, 2),
    )
    shortcut = np.minimum(image, literal.dilate(centres, BOX, 3))
    expected = terol(image, BOX, 4, 2, "open-dilate")
    assert (shortcut != expected).any()
    assert_same(criteria(image, 4, 2), expected)


@given(images(max_side=14), st.integers(1, 3))
def test_the_extreme_criteria(image, size):
    image = literal.texture(image.shape, image.dtype, size)
    unit = literal.unit_box(image)
    whole = literal.grow(literal.erode(image, unit, size), image, unit)
    assert_same(opening_by_reconstruction(image, size), whole)
    assert_same(closing_by_reconstruction(negate(image), size), negate(whole))
    assert_same(criteria(image, size, 0), whole)
    assert_same(criteria(image, size, 0, order="dilate-open"), whole)
    assert_same(criteria(image, size, 1, order="dilate-open"), whole)
    one_step = literal.dilate(literal.opening(image, unit, size), unit)
    assert_same(criteria(image, size, size), np.minimum(image, one_step))


def test_property_2_a_shape_swept_by_the_criterion_is_kept_whole_or_not_at_all():
    shape = picture("""
        ..................
        .#######..........
        .#######......###.
        .################.
        .################.
        .################.
        .#######...#..###.
        .#######..........
        ..................
    """)
    for size in 1, 2, 3:
        assert_same(criteria(shape, size, 1), shape)
    assert not criteria(shape, 4, 1).any()
    assert not criteria(shape, 3, 2)[:, 9:].any()


@given(images(), st.integers(0, 99))
def test_leveling_is_the_limit_of_meyers_iteration(image, seed):
    marker, unit = random_image(image.shape, image.dtype, seed), literal.unit_box(image)
    expected = literal.limit(
        lambda g: np.maximum(
            np.minimum(image, literal.dilate(g, unit)), literal.erode(g, unit)
        ),
        marker,
    )
    assert_same(leveling(image, marker), expected)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("criterion", [1, 2])
def test_extended_levelings_meet_their_criteria(criterion, order):
    image, marker = data.camera()[100:150, 200:260], data.camera()[104:154, 203:263]
    result = leveling(image, marker, criterion_size=criterion, order=order)
    for f, start, g in (image, marker, result), (~image, ~marker, ~result):
        step = literal.criterion_step(g, BOX, criterion, order)
        assert (g >= np.minimum(f, step)).all()
        grown = literal.grow(start, np.maximum(f, start), BOX, criterion, order)
        assert_same(g[start <= f], grown[start <= f])


@pytest.mark.parametrize("dtype", DTYPES)
def test_label_by_opening(dtype):
    image = picture("""
        ###.....
        ########
        ###..###
        .....###
    """).astype(dtype)
    labels = label_by_opening(image, lambda x: literal.opening(x, np.ones((3, 3))))
    assert labels.tolist() == [
        [1, 1, 1, 0, 0, 0, 0, 0],
        [1, 1, 1, 3, 4, 2, 2, 2],
        [1, 1, 1, 0, 0, 2, 2, 2],
        [0, 0, 0, 0, 0, 2, 2, 2],
    ]


def test_label_connectivity():
    assert label_by_opening(np.eye(3), np.copy).max() == 1
    assert label_by_opening(np.eye(3), np.copy, connectivity=1).max() == 3
