import math
import operator
from functools import reduce

import numpy as np
import pytest
from helpers import assert_same, images, picture, random_image
from hypothesis import given
from hypothesis import strategies as st
from literal.scores import ADJACENCIES, all_paths, random_dag

from skimage_paths import (
    best_path_score,
    cone,
    cones,
    path_opening,
    path_opening_transform,
)

SEEDS = st.integers(0, 2**16)


def best(weights, paths, combine):
    scores = {}
    for path in paths:
        score = reduce(combine, [weights[pixel] for pixel in path])
        for pixel in path:
            scores[pixel] = max(scores.get(pixel, score), score)
    return scores


def add_vectors(first, second):
    return tuple(map(operator.add, first, second))


@given(
    st.sampled_from([*ADJACENCIES, "sparse"]),
    st.sampled_from(["sum", "max", "lexicographic", operator.add]),
    st.sampled_from(["i1", "i8", "f4"]),
    SEEDS,
)
def test_scores_match_the_definition(cpu_target, adjacency, combine, dtype, seed):
    rng, shape = np.random.default_rng(seed), (3, 5)
    adjacency = random_dag(15, seed) if adjacency == "sparse" else adjacency
    mask = rng.random(shape) < 0.85 if seed % 2 else None
    vectors = combine == "lexicographic"
    weights = (
        rng.integers(-2, 2, (*shape, 3)) if vectors else rng.integers(-128, 99, shape)
    )
    read = (lambda value: tuple(value.tolist())) if vectors else int
    own = {pixel: read(weights[pixel]) for pixel in np.ndindex(shape)}
    literal = {"max": max, "lexicographic": add_vectors}.get(combine, operator.add)
    expected = own | best(own, all_paths(adjacency, shape, mask), literal)
    result = best_path_score(
        weights.astype(dtype), adjacency, combine=combine, mask=mask
    )
    assert {pixel: read(result[pixel]) for pixel in own} == expected
    assert result.dtype == (dtype if combine == "max" else dtype[0] + "8")


def test_a_function_need_not_commute():
    # Words, ordered by length and then by alphabet, under concatenation.
    words = np.empty((3, 4), object)
    for pixel, letter in zip(np.ndindex(3, 4), "qwertyuiopas", strict=True):
        words[pixel] = (1, letter)
    expected = best(words, all_paths(None, words.shape), add_vectors)
    result = best_path_score(words, combine=add_vectors)
    assert dict(np.ndenumerate(result)) == expected


def test_infinite_weights():
    assert_same(best_path_score([1, -np.inf, 2, 3]), np.array([1, -np.inf, 5, 5]))
    result = best_path_score([np.inf, 1, np.nan, 2], mask=[1, 1, 0, 1])
    assert_same(result, np.array([np.inf, np.inf, np.nan, 2]))


def test_integer_sums_are_exact_or_refused():
    assert best_path_score([2**62, -1, 3]).tolist() == [2**62 + 2] * 3
    with pytest.raises(OverflowError, match="int64"):
        best_path_score([2**62, 2**62])
    assert best_path_score([2**62] * 4, combine=operator.add).tolist() == [2**64] * 4


@pytest.mark.parametrize("combine", ["sum", "lexicographic"])
def test_a_masked_weight_is_copied_exactly_or_refused(combine):
    weights = np.array([[2**63 - 1], [1]], "u8")
    mask = [[0], [1]] if combine == "sum" else [0, 1]
    result = best_path_score(weights, combine=combine, mask=mask)
    assert result.tolist() == weights.tolist()
    with pytest.raises(OverflowError, match="int64"):
        best_path_score(weights + np.uint64(1), combine=combine, mask=mask)


def test_vectors_with_channels_and_out():
    weights = np.random.default_rng(0).integers(-3, 3, (2, 4, 5, 2))
    expected = np.stack([best_path_score(w, combine="lexicographic") for w in weights])
    result = best_path_score(
        weights, combine="lexicographic", channel_axis=0, out=weights
    )
    assert result is weights
    assert_same(result, expected)


@given(images(max_side=6, dtypes=["?"]))
def test_thresholds_of_the_transform_are_the_openings(image):
    transform = path_opening_transform(image)
    for length in range(1, transform.max() + 2):
        assert_same(transform >= length, path_opening(image, length))


@given(
    images(2, 2, 5, ["?"]),
    st.sampled_from(ADJACENCIES),
    st.sampled_from([None, lambda n: 2 * n, lambda n: n + 1.5, lambda n: math.inf]),
    SEEDS,
)
def test_the_transform_matches_the_definition(image, adjacency, compensate, seed):
    mask = np.random.default_rng(seed).random(image.shape) < 0.9
    members = adjacency or cones(2)
    expected = np.zeros(image.shape)

    def leaves(member, pixel):
        ends = np.add(pixel, np.reshape(member.offsets_at(pixel), (-1, 2)))
        return ((ends < 0) | (ends >= image.shape)).any()

    for member in members if isinstance(members, list) else [members]:
        reciprocal = member.reciprocal()
        for path in all_paths(member, image.shape, image & mask):
            cut = compensate and (
                leaves(reciprocal, path[0]) or leaves(member, path[-1])
            )
            for pixel in path:
                length = compensate(len(path)) if cut else len(path)
                expected[pixel] = max(expected[pixel], length)
    result = path_opening_transform(image, adjacency, compensate=compensate, mask=mask)
    np.testing.assert_array_equal(result, expected)


def test_the_transform_takes_an_image_file_s_0_and_255():
    image = picture("##..# ..#..").astype("u1") * 255
    expected = np.array([[3, 3, 0, 0, 1], [0, 0, 3, 0, 0]], np.int64)
    assert_same(path_opening_transform(image, cone((0, 1))), expected)


@pytest.mark.parametrize("size", [16_382, 16_383, 32_766, 32_767, 70_000])
def test_long_paths_are_counted_in_full(size):
    image = np.arange(size) > 0
    assert_same(path_opening_transform(image), image * np.int64(size - 1))
    doubled = path_opening_transform(image, compensate=lambda n: 2 * n)
    assert_same(doubled, image * np.int64(2 * size - 2))


@pytest.mark.parametrize(
    ("arguments", "error", "match"),
    [
        ({"image": random_image((3, 3))}, ValueError, "binary"),
        ({"adjacency": np.ones((3, 3))}, ValueError, "cycle"),
        ({"compensate": 2}, TypeError, "compensate"),
        ({"compensate": lambda n: n - 1}, ValueError, "at least the length"),
        ({"compensate": lambda n: None}, ValueError, "number"),
        ({"compensate": lambda n: 2**63}, OverflowError, "`compensate`.*int64"),
        ({"compensate": abs, "adjacency": random_dag(9, 0)}, ValueError, "no border"),
        ({"out": np.zeros((3, 3), bool)}, TypeError, "out"),
    ],
)
def test_bad_arguments_of_the_transform(arguments, error, match):
    with pytest.raises(error, match=match):
        path_opening_transform(**{"image": np.eye(3), **arguments})


@pytest.mark.parametrize(
    ("weights", "arguments", "match"),
    [
        ([1, 2], {"combine": "min"}, "combine"),
        ([1, 2], {"combine": "lexicographic"}, "last axis"),
        ([[[1]]], {"combine": "lexicographic", "channel_axis": -1}, "the vectors"),
        ([1, 2], {"adjacency": [1, 0, 1]}, "cycle"),
        ([1, np.nan], {}, "weights.*NaN"),
        ([[1, np.nan]], {"combine": "lexicographic"}, "weights.*NaN"),
        ([np.inf, -np.inf], {}, "undefined"),
    ],
)
def test_bad_arguments_of_the_score(weights, arguments, match):
    with pytest.raises(ValueError, match=match):
        best_path_score(weights, **arguments)
