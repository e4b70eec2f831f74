"""Calls that users write out of habit get a result, or a warning that helps."""

import dask.array as da
import numpy as np
import pytest
from helpers import assert_same
from skimage import data, morphology

import skimage_paths as sp
import skimage_paths.dask as spd

IMAGE = data.camera()[100:220, 100:240]
TRIANGLE = [[1, 0, 0], [0, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize("footprint", [morphology.disk(1), np.ones((1, 9)), TRIANGLE])
@pytest.mark.parametrize(
    "call",
    [
        lambda steps: sp.path_opening(IMAGE, 50, steps),
        lambda steps: sp.path_black_tophat(IMAGE, 50, [sp.cone((1, 0)), steps]),
        lambda steps: sp.robust_path_closing(IMAGE, 9, 1, steps),
        lambda steps: sp.granulometry(IMAGE, 2, "path", adjacency=steps).volumes,
        lambda steps: spd.path_opening(da.from_array(IMAGE, 70), 9, steps).compute(),
    ],
)
def test_a_footprint_with_cycles(call, footprint):
    with pytest.warns(UserWarning, match=r"`adjacency`.*cycles.*`cone") as caught:
        result = call(footprint)
    assert caught[0].filename == __file__
    assert_same(result, call(sp.Adjacency.from_footprint(footprint)))


def test_a_footprint_is_silent_without_cycles_or_where_they_are_the_point():
    down = np.array(sp.cone((1, 0)))
    assert_same(
        sp.path_opening(IMAGE, 9, down), sp.path_opening(IMAGE, 9, sp.cone((1, 0)))
    )
    assert (sp.cycle_opening(IMAGE, TRIANGLE) < IMAGE).any()


@pytest.mark.parametrize("function", [sp.path_ridges, sp.segment_ridges])
def test_a_length_that_is_no_integer(function):
    result = function(IMAGE, 8 * 5.7, 5.7)
    assert result.any()
    assert_same(result, function(IMAGE, 8 * 5.7, 5.7, spacing=1))


@pytest.mark.parametrize("module", [sp, spd])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("path_ridges", {"spacing": 0.01}),
        ("path_ridges", {"length": 400}),
        ("path_ridges", {"width": 140}),
        ("segment_ridges", {"length": 40, "spacing": 0.01}),
        ("segment_ridges", {"width": 5, "spacing": 0.01}),
        ("ridge_probability", {"width": 5, "spacing": 0.01}),
    ],
)
def test_sizes_beyond_the_image(module, name, options):
    with pytest.warns(UserWarning, match="`length` or `width`.*`spacing`"):
        getattr(module, name)(IMAGE, **options)


def test_the_default_sizes_of_the_mask_are_in_pixels():
    assert_same(sp.segment_ridges(IMAGE, spacing=0.01), sp.segment_ridges(IMAGE))


@pytest.mark.parametrize("module", [sp, spd])
@pytest.mark.parametrize("name", ["segment_ridges", "ridge_probability", "path_ridges"])
def test_a_colour_photograph(module, name):
    with pytest.warns(UserWarning, match="one channel.*rgb2gray") as caught:
        getattr(module, name)(data.astronaut()[:60, :70])
    (warning,) = caught
    assert "mask" not in str(warning.message) and "=-1" not in str(warning.message)
