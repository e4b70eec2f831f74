"""What path_ridges answers to, what it ignores, and how far it looks."""

import numpy as np
import pytest
from helpers import assert_same
from hypothesis import given, settings
from hypothesis import strategies as st
from ridge_scenes import across, at_angle, centre, from_axis
from scipy import ndimage

import skimage_paths as sp

ANGLES = [0, 12, 22, 45, 67, 90, 135]
DIRECTIONS = [(1, 0, 0), (0, 0, 1), (0, 1, 1), (1, -1, 1), (1, 2, 4)]
CUBE = (64, 64, 64)


def faint_scenes():
    """Yield a faint ridge, the signed distance to it, and the length to ask for."""
    for angle in ANGLES:
        distance = at_angle(angle)
        yield pytest.param(
            150 - 10.0 * (abs(distance) < 1.5), distance, 40, id=str(angle)
        )
    for direction in DIRECTIONS[1:]:
        tube = 150 - 10.0 * (from_axis(direction, CUBE) <= 2)
        normal = np.cross(direction, (1, 0, 0))
        yield pytest.param(tube, across(normal, 64), 24, id=str(direction))


@pytest.mark.parametrize(("faint", "distance", "length"), list(faint_scenes()))
class TestAFaintRidge:
    def test_gives_most_of_its_depth(self, faint, distance, length):
        assert 6.2 < centre(sp.path_ridges(faint, length)) < 8.5

    @pytest.mark.parametrize(("end", "value"), [(16, 50), (999, 50), (999, 250)])
    def test_survives_a_neighbour(self, faint, distance, length, end, value):
        image = np.where((distance >= 8) & (distance <= end), value, faint)
        assert centre(sp.path_ridges(image, length)) > 4.2

    def test_ignores_dead_and_hot_pixels(self, faint, distance, length):
        alone = sp.path_ridges(faint, length)
        for value in -60000, 60000:
            image = faint.copy()
            image[tuple(np.argwhere(np.rint(distance) == 6)[::97].T)] = value
            assert_same(sp.path_ridges(image, length), alone)

    def test_edges_and_ramps_give_nothing(self, faint, distance, length):
        assert sp.path_ridges(150 - 80.0 * (distance >= 0), length).max() < 2
        assert sp.path_ridges(distance, length).max() < 0.5


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("where", [np.s_[0, 0], np.s_[:30, :30], np.s_[:, :5]])
@pytest.mark.parametrize("limit", ["min", "max"])
def test_fill_values_spoil_only_their_surroundings(dtype, where, limit):
    faint = (150 - 10.0 * (abs(at_angle(0)) <= 1)).astype(dtype)
    image = faint.copy()
    image[where] = getattr(np.finfo(dtype), limit)
    result = sp.path_ridges(image)
    assert np.isfinite(result).all()
    assert result[100, 130] == sp.path_ridges(faint)[100, 130]


@pytest.mark.parametrize("angle", [0, 30, 45])
@pytest.mark.parametrize("width", [4, 6, 8, 13])
def test_the_right_width_answers_most(width, angle):
    distance = at_angle(angle)
    image = -1.0 * ((distance > -width / 2) & (distance <= width / 2))
    half, own, double = (
        centre(sp.path_ridges(image, 40, factor * width)) for factor in (0.5, 1, 2)
    )
    assert max(half, double) < own


@pytest.mark.parametrize("angle", [0, 30])
def test_several_widths_fill_a_thick_vessel(angle):
    distance = at_angle(angle)
    thick, thin = abs(distance) <= 12, abs(distance - 50) <= 2
    image = 150 - 80.0 * (thick | thin)
    both = sp.path_ridges(image, width=[25, 5])
    assert_same(both, np.maximum(*(sp.path_ridges(image, width=w) for w in (5, 25))))
    inner = (abs(distance) <= 8) | (abs(distance - 50) <= 1)
    assert both[70:130, 70:130][inner[70:130, 70:130]].min() > 80 * 0.4


def test_several_widths_fill_a_thick_tube():
    image = -1.0 * (from_axis((0, 1, 2), (80, 80, 80)) <= 10)
    assert centre(sp.path_ridges(image, width=[4, 20])) > 0.5


@pytest.mark.parametrize("relative", [False, True])
def test_a_dark_rim_inside_the_mask_is_no_ridge(relative):
    radius = np.hypot(*(np.indices((200, 200)) - 100))
    image = np.where(radius < 85, 150 - 10.0 * (abs(at_angle(30)) <= 2), 3)
    ridges = sp.path_ridges(image, mask=radius < 90, relative=relative)
    assert ridges[(radius > 75) & (abs(at_angle(30)) > 8)].max() < centre(ridges) / 4


@pytest.mark.parametrize("black", [False, True])
def test_relative_contrast_ignores_the_lighting(black):
    line = abs(at_angle(0, 300)) <= 2
    image = (1 - 0.2 * (line == black)) * np.geomspace(20, 200, 300)
    options = {"relative": True, "black_ridges": black}
    ridges = sp.path_ridges(image, **options)
    np.testing.assert_allclose(ridges[150, [80, 150, 220]], 0.15, rtol=0.15)
    np.testing.assert_allclose(sp.path_ridges(image / 7, **options), ridges, atol=2e-3)


def test_relative_contrast_on_black_is_bounded():
    ridges = sp.path_ridges(abs(at_angle(0)) <= 2, black_ridges=False, relative=True)
    assert 0.5 < centre(ridges) <= ridges.max() < 1
    assert not ridges[:90].any()


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_sheets_and_tubes_exclude_each_other(direction):
    tube = -1.0 * (from_axis(direction, CUBE) <= 2.5)
    sheet = -1.0 * (abs(across(direction, 64)) <= 2.5)
    for sheets, wanted, other in (False, tube, sheet), (True, sheet, tube):
        found, ignored = (
            centre(sp.path_ridges(image, 30, sheets=sheets))
            for image in (wanted, other)
        )
        assert found > 0.4
        assert ignored < found / 3


@pytest.mark.parametrize("spacing", [(3, 1, 1), (2.5, 0.5, 0.5), (1, 5, 1)])
def test_tubes_answer_alike_in_thick_slices(spacing):
    shape = tuple(int(64 / size) for size in spacing)
    answers = [
        centre(sp.path_ridges(-1.0 * (distance <= 3), 24, 6, spacing=spacing))
        for distance in (from_axis(d, shape, spacing) for d in [*np.eye(3), (1, 1, 1)])
    ]
    assert min(answers) > 0.8 * max(answers) > 0.4


@pytest.mark.parametrize("unit", [1e-9, 0.1, np.float32(0.7), 1e6])
def test_the_unit_of_length_does_not_matter(unit):
    image = np.random.default_rng(0).random((70, 90))
    assert_same(
        sp.path_ridges(image, 30 * unit, [5 * unit, 10 * unit], spacing=unit),
        sp.path_ridges(image, 30, [5, 10]),
    )


@settings(max_examples=15)
@given(st.integers(1, 12), st.floats(1, 12), st.integers(0, 99))
def test_pixels_beyond_the_stated_reach_have_no_effect(length, width, seed):
    reach = int(3.5 * length + 17 * width + 6)
    rng = np.random.default_rng(seed)
    image = ndimage.gaussian_filter(rng.random((40, reach + 50)), width / 3)
    other = image.copy()
    other[:, reach + 20 :] = rng.normal(0, 1e6, (40, 30))
    assert_same(
        *(sp.path_ridges(each, length, width)[:, :20] for each in (image, other))
    )
