"""Algebraic laws of the path openings, on seeded random images."""

from functools import partial

import numpy as np
from helpers import assert_same, images, negate
from hypothesis import given
from hypothesis import strategies as st

import skimage_paths as sp

MODES = ("inside", "ignore", "reflect", "mirror", "wrap", "nearest", "constant")
lengths = st.integers(3, 9)


@st.composite
def filters(draw, modes=("inside", "ignore", "reflect", "mirror", "wrap")):
    """Draw an opening and its closing, as functions of an image and a length."""
    prefix, options = draw(
        st.sampled_from(
            [("", {}), ("incomplete_", {"max_missing": 2}), ("robust_", {"max_gap": 1})]
        )
    )
    options = {
        **options,
        "constrained": draw(st.booleans()),
        "mode": draw(st.sampled_from(modes)),
    }
    return [
        partial(getattr(sp, f"{prefix}path_{polarity}"), **options)
        for polarity in ("opening", "closing")
    ]


@given(images(), lengths, filters(MODES))
def test_anti_extensive_and_idempotent(image, length, pair):
    opened = pair[0](image, length)
    assert (opened <= image).all()
    assert np.isin(opened, np.append(image, image.dtype.type(0))).all()
    assert_same(pair[0](opened, length), opened)


@given(images(), lengths, filters(MODES))
def test_increasing(image, length, pair):
    lower = np.minimum(image, np.roll(image, 1))
    assert (pair[0](lower, length) <= pair[0](image, length)).all()


@given(images(), lengths, filters())
def test_duality(image, length, pair):
    assert_same(pair[1](image, length), negate(pair[0](negate(image), length)))


@given(images(), lengths, st.integers(0, 4), filters())
def test_absorption(image, length, extra, pair):
    opening = pair[0]
    longer = opening(image, length + extra)
    assert_same(opening(opening(image, length), length + extra), longer)
    assert_same(opening(longer, length), longer)


@given(images(), lengths, filters(), st.data())
def test_flips_and_transposes(image, length, pair, data):
    axes = data.draw(st.permutations(range(image.ndim)))
    flipped = data.draw(st.sets(st.sampled_from(axes)))

    def move(array):
        return np.flip(array, tuple(flipped)).transpose(axes)[..., None]

    assert_same(
        pair[0](move(image), length, channel_axis=-1), move(pair[0](image, length))
    )


@given(images(), lengths)
def test_allowing_no_gaps_is_the_plain_opening(image, length):
    plain = sp.path_opening(image, length)
    assert_same(sp.incomplete_path_opening(image, length, 0), plain)
    assert_same(sp.robust_path_opening(image, length, 0), plain)
    assert (sp.path_opening(image, length, constrained=True) <= plain).all()
    assert (sp.incomplete_path_opening(image, length, 1) >= plain).all()
    assert (sp.robust_path_opening(image, length, 1) >= plain).all()


def test_nearest_is_no_opening_for_every_adjacency():
    # The path copies the first pixel from above the image, but no path keeps that
    # pixel.
    image = np.array([[0, 1, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 0]])
    once = sp.path_opening(image, 3, sp.Adjacency([(1, 1)]), mode="nearest")
    twice = sp.path_opening(once, 3, sp.Adjacency([(1, 1)]), mode="nearest")
    assert (once.sum(), twice.sum()) == (2, 0)
