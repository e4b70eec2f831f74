"""Local, free of units, stable and repeatable."""

import tracemalloc

import numpy as np
import pytest
from helpers import assert_same
from hypothesis import given, settings
from hypothesis import strategies as st
from ridge_scenes import dice, photograph, stroke

import skimage_paths as sp

#: The reach that the manual states, of the probability and of the mask.
REACH = {sp.ridge_probability: 500, sp.segment_ridges: 569}
seeds = st.integers(0, 999)
few = settings(max_examples=8)


def scene(seed, shape=None):
    """Return a photograph of a bent line, in 2-D or 3-D."""
    rng = np.random.default_rng(seed)
    shape = shape or ((40, 36, 44) if seed % 3 == 0 else (110, 131))
    corners = rng.uniform(0.2, 0.8, (3, len(shape)))
    corners[:, -1] = 0, 0.5, 1
    return photograph(stroke(shape, corners * shape, rng.uniform(3, 7)), 6, seed)


@few
@given(seeds, st.floats(-20, 20), st.floats(-1e4, 1e4))
def test_gain_and_offset_change_nothing(seed, power, offset):
    image = scene(seed)
    changed = sp.ridge_probability((image + offset) * 10**power)
    np.testing.assert_allclose(changed, sp.ridge_probability(image), atol=1e-5)


@few
@given(seeds)
def test_dark_ridges_are_the_bright_ones_of_the_negative(seed):
    image = scene(seed)
    bright = sp.ridge_probability(-image, black_ridges=False)
    assert_same(bright, sp.ridge_probability(image))
    assert 0 <= bright.min() < 0.1 < 0.9 < bright.max() <= 1


@few
@given(seeds, st.floats(1e-6, 1e6))
def test_the_unit_of_spacing_changes_nothing(seed, unit):
    image = scene(seed)
    spacing = np.array([2, 1, 1][: image.ndim])
    scaled = sp.segment_ridges(image, 20 * unit, 5 * unit, spacing=spacing * unit)
    assert scaled.any()
    assert_same(scaled, sp.segment_ridges(image, 20, 5, spacing=spacing))


@few
@given(seeds, st.sampled_from([np.nan, np.inf, -1e300, 0]))
def test_pixels_outside_the_mask_have_no_effect(seed, value):
    image = scene(seed)
    mask = np.random.default_rng(seed).random(image.shape) < 0.98
    mask[..., :9] = False
    found = sp.ridge_probability(np.where(mask, image, value), mask=mask)
    assert_same(found, sp.ridge_probability(image, mask=mask))
    assert not found[~mask].any()
    assert found.max() > 0.9


@few
@given(seeds, st.integers(1, 7))
def test_flips_shifts_and_transposition_move_the_mask_little(seed, shift):
    image = scene(seed)
    mask, part = sp.segment_ridges(image), (slice(shift, None),) * image.ndim
    assert dice(np.flip(sp.segment_ridges(np.flip(image))), mask) > 0.95
    assert dice(sp.segment_ridges(image.T).T, mask) > 0.99
    assert dice(sp.segment_ridges(image[part]), mask[part]) > 0.93


@pytest.mark.parametrize("function", REACH)
@pytest.mark.parametrize("first", [20, 25, 39])
def test_pixels_beyond_the_stated_reach_have_no_effect(function, first):
    image = scene(1, (60, 680))
    changed = image.copy()
    changed[:, first + REACH[function] :] = 1e9
    assert_same(function(changed)[:, :first], function(image)[:, :first])


@pytest.mark.parametrize("shape", [(400, 530), (70, 80, 90)])
def test_any_workers_give_the_same(shape):
    image = scene(4, shape)
    assert_same(*(sp.ridge_probability(image, workers=n) for n in (1, 3)))


@pytest.mark.parametrize(
    "shapes", [[(1200, 1200), (2400, 2400)], [(100, 130, 130), (150, 170, 170)]]
)
def test_memory_grows_by_at_most_16_bytes_a_pixel(shapes):
    peaks = []
    for shape in shapes:
        image = np.random.default_rng(0).integers(256, size=shape, dtype="u1")
        tracemalloc.start()
        sp.segment_ridges(image, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 16 * (np.prod(shapes[1]) - np.prod(shapes[0]))
