import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from helpers import DTYPES, assert_same, images, negate, picture, random_image
from hypothesis import given
from hypothesis import strategies as st
from literal.scores import ADJACENCIES, all_paths, random_dag, rank
from scipy import ndimage, sparse

from skimage_paths import (
    Adjacency,
    cone,
    cones,
    generalized_path_closing,
    generalized_path_opening,
    incomplete_path_opening,
    path_opening,
    scale_invariant_rank,
)
from skimage_paths._scored import rank_on_graphs

FRACTIONS = st.sampled_from(
    [Fraction(n, d) for n, d in [(1, 3), (1, 2), (5, 7), (1, 1)]]
)
LENGTHS = st.sampled_from([0, 1, Fraction(5, 2), 3, 5])
SEEDS = st.integers(0, 2**16)


def line(text):
    return picture(text)[0]


def intervals(size):
    return [[(i,) for i in range(a, b + 1)] for b in range(size) for a in range(b + 1)]


def test_half_filled_intervals_grow_as_in_the_paper():
    once = scale_invariant_rank(line(".....#....."), 1 / 2)
    assert_same(once, line("....###...."))
    assert_same(scale_invariant_rank(once, 1 / 2), line(".#########."))
    assert_same(scale_invariant_rank(line(".....##...."), 1 / 2), line("...######.."))


def test_the_papers_patterns_at_five_sevenths():
    assert not generalized_path_opening(line("##.#.##"), 3, 5 / 7).any()
    pattern = line("##.####.###.##")
    assert scale_invariant_rank(pattern, 5 / 7, 3).all()
    assert_same(generalized_path_opening(pattern, 3, 5 / 7), pattern)


@pytest.mark.parametrize(
    "fraction", [0.8, np.float32(0.8), Fraction(4, 5), np.array(0.8)]
)
def test_a_tie_passes(fraction):
    assert scale_invariant_rank(line(".####."), fraction).all()


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("digits", [5, 17, 40])
def test_a_fraction_next_to_a_tie_is_not_rounded(digits, grey):
    image = picture(".####. ......") + (np.arange(2)[:, None] * -1 if grey else False)
    nudge = Fraction(1, 10**digits)
    for how in [{"axis": 1}, {"adjacency": [cone((0, 1))]}]:
        assert scale_invariant_rank(image, Fraction(4, 5) - nudge, **how)[0].all()
        above = scale_invariant_rank(image, Fraction(4, 5) + nudge, **how)
        assert_same(above[0], image[0])


@pytest.mark.parametrize("size", [16_000, 40_000])
@pytest.mark.parametrize("top", [True, 2])
def test_long_lines_do_not_overflow(size, top):
    signal = np.full(size, top)
    signal[0], signal[1] = 0, 1
    exact = Fraction(size - 1, size) if top is True else Fraction(size - 2, size - 1)
    place = 0 if top is True else 1
    for how in [{}, {"adjacency": [cone((1,))] * 2}]:
        assert scale_invariant_rank(signal, exact, **how)[place] == top
        above = scale_invariant_rank(signal, exact + Fraction(1, 10**30), **how)
        assert above[place] == signal[place]


@pytest.mark.parametrize("fraction", ["2/5", "3/5", "5/7", "7/9", "9/11", "17/20"])
def test_every_short_sequence(fraction):
    # A gap can cost a fractional price above the whole sequence: 5/2 for [0, 1] at 5/7.
    for size, length in np.ndindex(5, 4):
        for bits in np.ndindex((2,) * (size + 1)):
            image = np.array(bits, bool)
            expected = rank(image, Fraction(fraction), length, intervals(len(image)))
            assert_same(
                scale_invariant_rank(image, Fraction(fraction), length), expected
            )


@given(images(max_dims=1, max_side=14), FRACTIONS, LENGTHS)
def test_sequences_match_the_definition(image, fraction, length):
    expected = rank(image, fraction, length, intervals(len(image)))
    assert_same(scale_invariant_rank(image, fraction, length), expected)
    opened = generalized_path_opening(image, length, fraction)
    assert_same(opened, np.minimum(image, expected))


@given(
    images(2, 2, 4, ["?", "?", "u1", "i8", "f4"]),
    FRACTIONS,
    LENGTHS,
    st.sampled_from([*ADJACENCIES, "sparse", 0, 1]),
    st.booleans(),
    st.booleans(),
    SEEDS,
)
def test_images_match_the_definition(
    cpu_target, image, fraction, length, adjacency, masked, weighted, seed
):
    rng = np.random.default_rng(seed)
    mask = rng.random(image.shape) < 0.8 if masked else None
    tenths = rng.integers(0, 30, image.shape) * (rng.random(image.shape) < 0.8)
    exact = tenths.astype(object) * Fraction(1, 10) if weighted else None
    if adjacency == "sparse":
        adjacency = random_dag(image.size, seed)
    how = {"adjacency": adjacency}
    if isinstance(adjacency, int):
        how, adjacency = (
            {"axis": adjacency},
            Adjacency([np.eye(2, dtype=int)[adjacency]]),
        )
    how.update(mask=mask, weights=tenths / 10 if weighted else None)
    paths = all_paths(adjacency, image.shape, mask)
    expected = rank(image, fraction, length, paths, exact, mask)
    assert_same(scale_invariant_rank(image, fraction, length, **how), expected)
    opened = generalized_path_opening(image, length, fraction, **how)
    assert_same(opened, np.minimum(image, expected))


def test_volumes_match_the_definition():
    image = random_image((3, 3, 2))
    expected = rank(image, Fraction(2, 3), 2, all_paths(None, image.shape))
    assert_same(scale_invariant_rank(image, 2 / 3, 2), expected)


@pytest.mark.parametrize("axis", [None, 1])
@pytest.mark.parametrize("dtype", ["?", "u1"])
@pytest.mark.parametrize("fraction", [Fraction(1, 2), Fraction(2, 3), 1])
@pytest.mark.parametrize(
    "choices",
    [
        [math.pi, math.e, 1e-300, 0.0],
        [math.pi, 1e200],
        np.array([2**63 + 1, 2**63, 1], "u8"),
        [10**9, 10**9 + 1],
        [1, math.sqrt(2) * 1e-7, 5e-324],
        np.float32([math.pi, math.e * 1e-5, 0]),
    ],
)
def test_extreme_weights_are_exact(choices, fraction, dtype, axis):
    image, rng = random_image((3, 5), dtype), np.random.default_rng(1)
    weights, mask = rng.choice(choices, image.shape), rng.random(image.shape) < 0.9
    exact = np.array([[Fraction(w) for w in row] for row in weights.tolist()])
    paths = list(all_paths(axis and Adjacency([(0, 1)]), image.shape, mask))
    for length in (0, 2 * exact[0, 0]):
        result = scale_invariant_rank(
            image, fraction, length, axis=axis, weights=weights, mask=mask
        )
        assert_same(result, rank(image, fraction, length, paths, exact, mask))


@cache
def stacked_thresholds(blur, scale):
    """Return an image, options, and the stack of its binary ranks, for all targets."""
    rng = np.random.default_rng(blur)
    image = ndimage.gaussian_filter(rng.random((20, 30)), blur).astype("f4")
    weights = None if scale == 1 else scale + rng.integers(0, 2, image.shape)
    how = {"adjacency": cone((1, 1)), "weights": weights, "workers": 1}
    stack = np.full_like(image, image.min())
    for level in np.unique(image):
        stack[scale_invariant_rank(image >= level, 0.8, 9 * scale, **how)] = level
    return image, how, stack


@pytest.mark.parametrize("scale", [1, 10**4, 10**12], ids=["int16", "int32", "int64"])
@pytest.mark.parametrize("blur", [0, 2])
def test_many_levels_stack_the_binary_results(cpu_target, blur, scale):
    image, how, expected = stacked_thresholds(blur, scale)
    for level in np.unique(image)[1::20]:  # the binary kernel has CPU targets too
        binary = scale_invariant_rank(image >= level, 0.8, 9 * scale, **how)
        assert_same(binary, expected >= level)
    assert_same(scale_invariant_rank(image, 0.8, 9 * scale, **how), expected)
    opened = generalized_path_opening(image, 9 * scale, 0.8, **how)
    assert_same(opened, np.minimum(expected, image))


@pytest.mark.parametrize("shape", [(70, 90), (9, 1500), (300, 130), (14, 15, 16)])
def test_scanning_and_searching_the_levels_agree(cpu_target, shape):
    # Weights, even of 1, call for the search.
    image = ndimage.uniform_filter(random_image(shape), 2)
    mask = np.random.default_rng(0).random(shape) < 0.99
    for fraction in (0.8, 0.7001):
        scanned = scale_invariant_rank(image, fraction, 8, mask=mask)
        weights = np.ones(shape)
        searched = scale_invariant_rank(image, fraction, 8, mask=mask, weights=weights)
        assert_same(scanned, searched)
        opened = generalized_path_opening(image, 8, fraction, mask=mask)
        assert_same(opened, np.minimum(image, searched))


@pytest.mark.parametrize("dtype", ["?", "u1", "f8"])
@pytest.mark.parametrize("shape", [(5, 3000), (700, 530)])
def test_the_line_and_graph_algorithms_agree(cpu_target, shape, dtype):
    if dtype != "?":
        shape = (shape[0] // 5, shape[1])
    image = random_image(shape, dtype)
    mask = np.random.default_rng(0).random(shape) < 0.995
    for axis, step in enumerate([(1, 0), (0, 1)]):
        graphs = [Adjacency([step])] * 2
        assert_same(
            scale_invariant_rank(image, 0.7, 4, axis=axis, mask=mask, workers=3),
            scale_invariant_rank(image, 0.7, 4, graphs, mask=mask, workers=1),
        )


@pytest.mark.parametrize("dtype", ["?", "u1", "f4"])
def test_a_strict_fraction_gives_the_plain_opening(dtype):
    image = random_image((40, 300), dtype)
    expected = path_opening(image, 12)
    assert_same(generalized_path_opening(image, 12, 1), expected)
    assert_same(scale_invariant_rank(image, 1, 11.5), expected)
    assert_same(generalized_path_opening(image, 12, 0.9999), expected)


@pytest.mark.parametrize("dtype", ["?", "u1"])
def test_the_opening_is_a_union_of_incomplete_ones(dtype):
    """Gronde's equation 17."""
    image, fraction, length = random_image((12, 14), dtype), Fraction(3, 4), 9
    members = [
        incomplete_path_opening(image, n, math.floor((1 - fraction) * (n - length)))
        for n in range(length, sum(image.shape))
    ]
    assert_same(generalized_path_opening(image, length, fraction), np.max(members, 0))


@given(images(), FRACTIONS, LENGTHS, SEEDS)
def test_laws(image, fraction, length, seed):
    opened = generalized_path_opening(image, length, fraction)
    assert (opened <= image).all()
    assert_same(generalized_path_opening(opened, length, fraction), opened)
    higher = np.maximum(image, random_image(image.shape, image.dtype, seed))
    assert (generalized_path_opening(higher, length, fraction) >= opened).all()
    closed = generalized_path_closing(negate(image), length, fraction)
    assert_same(closed, negate(opened))
    assert (scale_invariant_rank(image, fraction) >= image).all()


def test_one_tiny_weight_breaks_the_ties_that_it_touches():
    image, weights = np.zeros((20, 20), bool), np.ones((20, 20))
    image[3, 2:6] = image[12, 2:6] = True
    weights[12, 3] = 1e-30
    expected = scale_invariant_rank(image, 0.8, 0, cone((0, 1)))
    assert expected[11:14, [1, 6]].all()
    expected[11:14, [1, 6]] = False
    result = scale_invariant_rank(image, 0.8, 0, cone((0, 1)), weights=weights)
    assert_same(result, expected)


def test_a_search_with_no_room_for_parts_gives_the_same(monkeypatch):
    image = ndimage.gaussian_filter(np.random.default_rng(0).random((30, 40)), 1)
    expected = scale_invariant_rank(image, 0.8, 9)
    search = rank_on_graphs._search
    for room in (64, 2000, 20_000):

        def cramped(rank, scores, known, _, dags, room=room):
            return search(rank, scores, known, room, dags)

        monkeypatch.setattr(rank_on_graphs, "_search", cramped)
        assert_same(scale_invariant_rank(image, 0.8, 9), expected)
        opened = generalized_path_opening(image, 9, 0.8)
        assert_same(opened, np.minimum(image, expected))


@pytest.mark.parametrize("shape", [(40, 50), (9, 10, 11)])
def test_the_prelude_does_not_change_a_search(shape):
    image = ndimage.gaussian_filter(np.random.default_rng(0).random(shape, "f4"), 1)
    mask = np.random.default_rng(1).random(shape) < 0.97
    alone = [
        scale_invariant_rank(image, 0.8, 7, c, mask=mask) for c in cones(len(shape))
    ]
    expected = np.max(alone, axis=0)
    assert_same(scale_invariant_rank(image, 0.8, 7, mask=mask), expected)
    opened = generalized_path_opening(image, 7, 0.8, mask=mask)
    assert_same(opened, np.minimum(image, expected))


def test_a_masked_pixel_is_not_a_gap():
    image = np.array([5, 5, 5, np.nan, 5, 5, 5, 1])
    expected = np.array([1, 1, 1, np.nan, 1, 1, 1, 1])
    result = generalized_path_opening(image, 4, 0.5, mask=~np.isnan(image))
    assert_same(result, expected)


def test_axis_and_weights_follow_the_channels():
    image, widths = random_image((2, 5, 9)), np.arange(9)
    result = scale_invariant_rank(
        image, 0.6, 7, axis=-1, weights=widths, channel_axis=0
    )
    weights = np.tile(widths, (5, 1))
    for channel, own in zip(image, result, strict=True):
        assert_same(own, scale_invariant_rank(channel, 0.6, 7, axis=1, weights=weights))


@pytest.mark.parametrize("dtype", DTYPES)
def test_a_length_that_nothing_reaches_gives_the_minimum(dtype):
    image = random_image((4, 5), dtype)
    for axis in (None, 0):
        result = generalized_path_opening(image, 10**30, 0.5, axis=axis)
        assert_same(result, np.full_like(image, image.min()))


@pytest.mark.parametrize(
    ("arguments", "error", "match"),
    [
        ({"fill_fraction": 0}, ValueError, r"fill_fraction.*\(0, 1\].*got 0"),
        ({"fill_fraction": 1.01}, ValueError, "fill_fraction"),
        ({"fill_fraction": math.nan}, ValueError, "fill_fraction"),
        ({"fill_fraction": "0.5"}, TypeError, "fill_fraction"),
        ({"length": -1}, ValueError, "length"),
        ({"length": math.inf}, ValueError, "length"),
        ({"weights": -np.eye(2)}, ValueError, "weights.*negative"),
        ({"weights": np.full((2, 2), np.nan)}, ValueError, "weights.*finite"),
        ({"weights": np.ones(2)}, ValueError, "weights.*shape"),
        ({"axis": 2}, ValueError, "axis"),
        ({"axis": 0, "channel_axis": -2}, ValueError, "differ"),
        ({"axis": 0, "adjacency": cone((1, 0))}, ValueError, "not both"),
        ({"adjacency": np.ones((3, 3))}, ValueError, "cycle"),
        ({"adjacency": sparse.csr_array(np.eye(4))}, ValueError, "cycle"),
        ({"adjacency": np.ones((3, 3)), "fill_fraction": 1}, ValueError, "cycle"),
    ],
)
def test_bad_arguments_leave_out_untouched(arguments, error, match):
    out = np.full((2, 2), 7.0)
    arguments = {"length": 2, "fill_fraction": 0.5, **arguments}
    with pytest.raises(error, match=match):
        generalized_path_opening(np.eye(2), **arguments, out=out)
    assert (out == 7).all()
