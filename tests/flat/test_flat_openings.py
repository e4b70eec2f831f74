"""Line, rank-max and annular openings, top-hats and the median set."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from helpers import assert_same, images, negate, picture, random_image
from hypothesis import given
from hypothesis import strategies as st
from literal import flat as literal
from skimage import draw, morphology

from skimage_paths import (
    annular_closing,
    annular_opening,
    line_closing,
    line_opening,
    median_set,
    opening_by_reconstruction,
    path_opening,
    path_white_tophat,
    rank_max_closing,
    rank_max_opening,
    tophat,
)
from skimage_paths._flat import rank_filter, segments, supremum, tiles


@given(images(2, 2, max_side=7), st.integers(1, 6))
def test_line_opening_takes_every_line_that_scikit_image_draws(image, length):
    expected = np.full_like(image, literal.floor(image))
    for a, b in itertools.product(np.ndindex(image.shape), repeat=2):
        if np.abs(np.subtract(a, b)).max() == length - 1:
            line = draw.line(*a, *b)
            expected[line] = np.maximum(expected[line], image[line].min())
    assert_same(line_opening(image, length), expected)


@given(images(max_side=7), st.integers(1, 4), st.sampled_from([None, 1, 7]), st.data())
def test_line_opening_is_an_opening(image, length, angles, draws):
    options = {"mode": draws.draw(st.sampled_from(["inside", "ignore"]))}
    opened = line_opening(image, length, angles, **options)
    assert (opened <= image).all()
    assert_same(line_opening(opened, length, angles, **options), opened)
    assert_same(line_closing(negate(image), length, angles, **options), negate(opened))


@pytest.mark.parametrize("shape", [(15, 17), (7, 8, 9)])
@pytest.mark.parametrize("length", [4, 5])
def test_all_lines_are_paths_and_favour_no_direction(shape, length):
    image = random_image(shape)
    opened = line_opening(image, length)
    assert (opened <= path_opening(image, length)).all()
    assert_same(line_opening(image.T[::-1], length), opened.T[::-1])


@pytest.mark.parametrize(
    ("angles", "footprints"),
    [
        ([0], [np.ones((1, 5))]),
        ([45.0], [np.eye(5)[::-1]]),
        ([-45, 270], [np.eye(5), np.ones((5, 1))]),
        ([[3, 3]], [np.eye(5)]),
        ([20], [picture("....# .###. #....")]),
        (4, [np.ones((1, 5)), np.eye(5), np.eye(5)[::-1], np.ones((5, 1))]),
    ],
)
def test_angles(angles, footprints):
    image = random_image((20, 21))
    expected = np.max([literal.opening(image, f) for f in footprints], axis=0)
    assert_same(line_opening(image, 5, angles, mode="ignore"), expected)


def test_directions_in_a_volume():
    image = random_image((9, 10, 11))
    axes = [np.ones(shape) for shape in [(3, 1, 1), (1, 3, 1), (1, 1, 3)]]
    expected = np.max([literal.opening(image, f) for f in axes], axis=0)
    assert_same(line_opening(image, 3, 3, mode="ignore"), expected)
    rod = np.zeros((7, 7, 7), bool)
    rod[np.arange(7), np.arange(7), np.arange(7)[::-1]] = True
    assert_same(line_opening(rod, 7), rod)
    assert_same(line_opening(rod, 7, 13), rod)
    assert not line_opening(rod, 7, [[1, 1, 1]]).any()


def test_no_line_fits():
    assert_same(line_opening([[4, 2], [7, 9]], 10**9), np.full((2, 2), 2))
    assert not line_opening(np.ones((2, 2), bool), 3).any()
    assert line_closing(np.zeros((2, 2), bool), 3).all()


@pytest.mark.parametrize("mode", ["inside", "ignore"])
@pytest.mark.parametrize(("length", "dtype"), [(9, "u1"), (23, "u2"), (61, "u1")])
def test_lines_on_many_tiles(length, dtype, mode, monkeypatch, cpu_target):
    for module, name, value in (
        (tiles, "TILE", 4096),
        (tiles, "THREAD", 1),
        (supremum, "BATCH", 5),
    ):
        monkeypatch.setattr(module, name, value)
    image = literal.texture((97, 431 if length < 50 else 71), dtype)
    degrees, half = [0, 8, 22, 37, 45, 61, 90, 104, 148], length // 2
    border = np.pad(image, half * (mode == "inside"))
    expected = np.full_like(border, image.min())
    for angle in np.deg2rad(degrees):
        step = np.array([-np.sin(angle), np.cos(angle)])
        points = np.outer(range(-half, half + 1), step / abs(step).max())
        footprint = np.zeros((length, length), bool)
        footprint[tuple(np.rint(points).astype(int).T + half)] = True
        expected = np.maximum(expected, literal.opening(border, footprint))
    expected = expected[half:-half, half:-half] if mode == "inside" else expected
    assert_same(line_opening(image, length, degrees, mode=mode, workers=3), expected)


@given(st.integers(2, 30), st.integers(1, 700))
def test_a_count_of_angles_gives_the_segments_of_each_angle(length, count):
    def listed(angles):
        lines = segments.segments(
            length, segments.check_angles(angles, 2), (40, 40), True
        )
        return {frozenset(map(tuple, line.tolist())) for line in lines}

    assert listed(count) == listed(np.arange(count) * 180 / count)


@given(images(2, 2, max_side=4), st.integers(2, 40))
def test_lines_far_longer_than_the_image(image, length):
    expected, span = np.full_like(image, literal.floor(image)), length - 1
    for other in range(-span, span + 1):
        for end in [(span, other)] + [(other, span)] * (abs(other) < span):
            # Drawn from either end, a line takes either pixel where it passes midway.
            forth, back = draw.line(0, 0, *end), draw.line(*end, 0, 0)
            for line in np.transpose(forth), np.transpose(back)[::-1]:
                points = line - line[span // 2] + 3
                footprint = np.zeros((7, 7), bool)
                footprint[tuple(points[((points >= 0) & (points < 7)).all(1)].T)] = 1
                expected = np.maximum(expected, literal.opening(image, footprint))
    assert_same(line_opening(image, length, mode="ignore"), expected)


def rank_max(image, footprint, rank):
    top = literal.limits(image)[1]
    window = [literal.shift(image, d, top) for d in literal.offsets(footprint)]
    spread = literal.dilate(np.sort(window, axis=0)[-rank], footprint)
    return np.maximum(np.minimum(image, spread), literal.floor(image))


@pytest.mark.parametrize("dtype", ["?", "u1", "i2", "f4", "f8"])
@pytest.mark.parametrize(
    ("shape", "footprint"),
    [
        ((150, 120), morphology.disk(4)),
        ((300, 260), np.ones((10, 1))),
        ((40, 9), np.eye(13)),
        ((9, 8, 7), morphology.ball(2)),
        ((30,), np.ones(70)),
    ],
)
def test_rank_max_by_a_sliding_histogram(shape, footprint, dtype, monkeypatch):
    monkeypatch.setattr(rank_filter, "SLIDE", 0)
    image, count = random_image(shape, dtype), int(footprint.sum())
    for rank in 2, count // 2, count - 1:
        result = rank_max_opening(image, footprint, rank, workers=2)
        assert_same(result, rank_max(image, footprint, rank))


@given(literal.images_and_footprints(), st.data())
def test_rank_max_opening(case, draws):
    image, footprint = case
    rank = draws.draw(st.integers(1, int(footprint.sum())))
    expected = rank_max(image, footprint, rank)
    assert_same(rank_max_opening(image, footprint, rank), expected)
    assert_same(rank_max_opening(expected, footprint, rank), expected)
    assert_same(rank_max_closing(negate(image), footprint, rank), negate(expected))


def test_rank_max_is_the_supremum_over_subsets():
    image, subsets = random_image((400, 400), "i2"), 1 - np.eye(4).reshape(4, 2, 2)
    expected = np.max([literal.opening(image, part) for part in subsets], axis=0)
    result = rank_max_opening(image, np.ones((2, 2)), 3, workers=2)
    assert_same(result[1:-1, 1:-1], expected[1:-1, 1:-1])


@given(literal.images_and_footprints())
def test_annular_opening_keeps_pairs(case):
    image, footprint = case
    lowest = literal.floor(image)
    steps = [sign * d for d in literal.offsets(footprint) for sign in (1, -1)]
    partner = np.max([literal.shift(image, d, lowest) for d in steps], axis=0)
    expected = np.minimum(image, partner)
    assert_same(annular_opening(image, footprint), expected)
    assert_same(annular_opening(expected, footprint), expected)
    assert_same(annular_closing(negate(image), footprint), negate(expected))


def test_tophat_of_scikit_image_operators():
    image, disk = random_image((20, 20)), morphology.disk(2)
    white, black = morphology.white_tophat, morphology.black_tophat
    assert_same(tophat(image, morphology.opening, disk), white(image, disk))
    assert_same(tophat(image, morphology.closing, footprint=disk), black(image, disk))
    domes = tophat(image, lambda f: morphology.reconstruction(f // 2, f))
    assert_same(domes, image - literal.grow(image // 2, image, np.ones((3, 3))))


@given(images(dtypes=["?", "u1", "u2", "u8"]), st.integers(1, 2))
def test_tophat_is_idempotent(image, size):
    unit = literal.unit_box(image)
    residue = tophat(image, literal.opening, unit, size)
    assert_same(tophat(residue, literal.opening, unit, size), residue)


def test_tophat_at_the_ends_of_the_range():
    spike = np.array([-128, 127, -128], np.int8)
    with pytest.raises(OverflowError, match="`out`"):
        tophat(spike, opening_by_reconstruction, 1)
    wide = tophat(spike, opening_by_reconstruction, 1, out=np.empty(3, np.int16))
    assert wide.tolist() == [0, 255, 0]
    plateau = [np.inf, np.inf, 0, np.inf, 0]
    assert tophat(plateau, line_opening, 2).tolist() == [0, 0, 0, np.inf, 0]


def test_tophat_passes_masks_on():
    image = random_image((9, 9), "f4").clip(-99, 99)
    image[4] = np.nan
    expected = path_white_tophat(image, 3, mask=~np.isnan(image))
    assert_same(tophat(image, path_opening, 3, mask=~np.isnan(image)), expected)
    masked = tophat(np.ma.masked_invalid(image), path_opening, 3)
    assert_same(masked.mask, np.isnan(image))
    assert_same(masked.data, expected)


@given(images(max_side=8), st.sampled_from(["0", "1/4", "1/3", "1/2", "4/5", "1"]))
def test_median_set_is_equation_1_20(first, weight):
    weight, unit = Fraction(weight), literal.unit_box(first)
    second = literal.dilate(np.roll(first, 1), unit, 2)
    inner, outer, side = np.minimum(first, second), np.maximum(first, second), 8
    dilations, erosions = [inner], [outer]
    for _ in range(side):
        dilations.append(literal.dilate(dilations[-1], unit))
        erosions.append(literal.erode(erosions[-1], unit))
    terms = [
        np.minimum(
            dilations[min(int(weight * t), side)],
            erosions[min(int((1 - weight) * t), side)],
        )
        for t in (Fraction(k, 12) for k in range(12 * 4 * side))
    ]
    assert_same(median_set(first, second, float(weight)), np.max(terms, axis=0))


def test_median_of_two_squares():
    radius = np.abs(np.indices((41, 41)) - 20).max(axis=0)
    assert_same(median_set(radius <= 4, radius <= 16), radius <= 10)
    assert_same(median_set(radius <= 16, radius <= 4, 0.25), radius <= 7)
    assert_same(median_set(radius <= 4, radius <= 16, np.array(0.25)), radius <= 7)
