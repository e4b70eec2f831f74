"""Sequences of footprints, which stand for the Minkowski sum of their parts."""

import numpy as np
from helpers import assert_same, random_image
from hypothesis import given
from hypothesis import strategies as st
from literal import flat as literal

from skimage_paths import rank_max_opening, reconstruction
from skimage_paths._flat.read_footprint import check_footprint


@st.composite
def sequences(draw, ndim):
    rng, parts = np.random.default_rng(draw(st.integers(0, 2**16))), []
    for _ in range(draw(st.integers(1, 3))):
        part = rng.random(rng.choice([1, 3, 3, 5], ndim)) < rng.choice([0.2, 0.5, 1])
        part.flat[rng.integers(part.size)] = True
        parts.append((part, int(rng.choice([0, 1, 2, 7, 150 if ndim == 1 else 24]))))
    return parts


@given(st.lists(st.integers(1, 40), min_size=1, max_size=2), st.data())
def test_the_sum_is_exact_as_far_as_the_image_reaches(shape, draws):
    sequence = draws.draw(sequences(len(shape)))
    points = literal.offsets(literal.add_up(sequence))
    expected = points[(np.abs(points) < shape).all(axis=1)]
    offsets = check_footprint(sequence, tuple(shape)).offsets(tuple(shape))
    assert offsets.tolist() == expected.tolist()


@given(sequences(2), st.data())
def test_an_offset_and_a_rank_refer_to_the_whole_sum(sequence, draws):
    mask, whole = random_image((7, 9)), literal.add_up(sequence)
    seed = np.minimum(mask, mask[::-1])
    offset = [draws.draw(st.integers(0, side - 1)) for side in whole.shape]
    assert_same(
        reconstruction(seed, mask, "dilation", sequence, offset),
        reconstruction(seed, mask, "dilation", whole, offset),
    )
    rank = max(int(whole.sum()) - draws.draw(st.integers(0, 70)), 1)
    assert_same(
        rank_max_opening(mask, sequence, rank), rank_max_opening(mask, whole, rank)
    )
