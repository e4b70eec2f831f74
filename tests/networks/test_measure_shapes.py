"""`measure_ridges` on shapes whose length, width and branching are known."""

import numpy as np
import pytest
from drawn import Figure, arc, helix, line, pierce, plus, roughen, segment, star
from helpers import picture
from numpy.testing import assert_allclose

from skimage_paths import measure_ridges

#: Each gives a figure for a size, which is several times the width.
FLAT = {
    "line": lambda size: line(2 * size),
    "arc": lambda size: arc(0.7 * size, 200),
    "ring": lambda size: arc(0.6 * size, 360),
    "fork": lambda size: star(size, [0, 150, 210]),
    "crossing": lambda size: star(size, [0, 90, 180, 270]),
    "oblique crossing": lambda size: star(1.5 * size, [0, 30, 180, 210]),
    "five arms": lambda size: star(size, range(0, 360, 72)),
    "eight arms": lambda size: star(1.3 * size, range(0, 360, 45)),
    "ring with a tail": lambda size: plus(
        arc(size, 360), segment([size, 0], [2 * size, 0]), counts=(2, 1, 1)
    ),
    "cut ring": lambda size: plus(
        arc(size, 360), segment([-2 * size, 0], [2 * size, 0]), counts=(5, 2, 2)
    ),
    "H": lambda size: plus(
        line(2 * size),
        segment([0, size / 3], [2 * size, size / 3]),
        segment([size, 0], [size, size / 3]),
        counts=(5, 2, 4),
    ),
}
SOLID = {
    "arc": lambda size: arc(0.7 * size, 200, ndim=3),
    "ring": lambda size: arc(0.6 * size, 360, ndim=3),
    "crossing": lambda size: star(size, [0, 60, 180, 240], ndim=3),
    "helix": lambda size: helix(0.45 * size, 0.7 * size, 2),
}
FLAWS = {"clean": lambda mask, rng: mask, "rough": roughen, "pinholes": pierce}


def counts(network):
    return len(network.paths), len(network.junctions), len(network.endpoints)


def assert_measures(network, expected_counts, length, width):
    assert counts(network) == expected_counts
    tolerance = 0.02 if network.skeleton.ndim == 2 else 0.04
    assert network.total_length == pytest.approx(length, rel=tolerance)
    mean = np.average(network.branches["width"], weights=network.branches["length"])
    assert mean == pytest.approx(width, rel=0.1)


def assert_measures_figure(figure, width, flaw="clean", spacing=1.0):
    rng = np.random.default_rng(width)
    figure = figure.turned(rng)
    mask = FLAWS[flaw](figure.draw(width, spacing), rng)
    network = measure_ridges(mask, spacing=spacing)
    assert_measures(network, figure.counts, figure.length(width), width)


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("width", [3, 6, 11, 20])
@pytest.mark.parametrize("name", FLAT)
def test_figures_in_the_plane(name, width, flaw):
    assert_measures_figure(FLAT[name](max(40, 5 * width)), width, flaw)


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("width", [4, 7])
@pytest.mark.parametrize("name", SOLID)
def test_figures_in_space(name, width, flaw):
    assert_measures_figure(SOLID[name](28), width, flaw)


@pytest.mark.parametrize("spacing", [(1, 0.5), (0.4, 1.2)])
@pytest.mark.parametrize("name", FLAT)
def test_unequal_spacing_in_the_plane(name, spacing):
    assert_measures_figure(FLAT[name](45), 7, spacing=spacing)


@pytest.mark.parametrize("spacing", [(3, 1, 1), (1, 2, 0.8)])
@pytest.mark.parametrize("name", SOLID)
def test_unequal_spacing_in_space(name, spacing):
    assert_measures_figure(SOLID[name](28), 7, spacing=spacing)


def test_a_stubby_arm_across_thick_slices_is_no_spur():
    figure, spacing = star(30, [0, 120, 240], ndim=3), (5, 1, 1)
    network = measure_ridges(figure.draw(10, spacing), spacing=spacing)
    assert_measures(network, figure.counts, figure.length(10), 10)


def axes_at(degrees, side=160):
    """Return coordinates along and across a line through the middle of an image."""
    y, x = np.indices((side, side)) - (side - 1) / 2
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return y * cos + x * sin, x * cos - y * sin


@pytest.mark.parametrize("width", [4, 10, 20])
@pytest.mark.parametrize("degrees", [0, 10, 22, 37, 80, 120])
def test_a_bar_with_square_ends(degrees, width):
    along, across = axes_at(degrees)
    network = measure_ridges((abs(along) < 60) & (abs(across) < width / 2))
    assert_measures(network, (1, 0, 2), 120, width)
    expected = np.radians((degrees + 90) % 180 - 90)
    assert network.branches["orientation"] == pytest.approx(expected, abs=0.02)
    assert network.branches["tortuosity"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("width", [4, 10, 20])
@pytest.mark.parametrize("degrees", [0, 15, 30])
def test_a_ridge_that_the_border_cuts_is_measured_to_the_border(degrees, width):
    network = measure_ridges(abs(axes_at(degrees)[1]) < width / 2)
    assert_measures(network, (1, 0, 2), 160 / np.cos(np.radians(degrees)), width)
    assert sorted(network.endpoints[:, 0]) == [0, 159]


@pytest.mark.parametrize("side", [2, 4, 8])
@pytest.mark.parametrize("axis", range(3))
def test_bars_of_even_width_that_thinning_erases(axis, side):
    mask, across = np.zeros((50, 16, 16), bool), slice(4, 4 + side)
    mask[5:45, across, across] = True
    network = measure_ridges(np.moveaxis(mask, 0, axis))
    assert_measures(network, (1, 0, 2), 40, side * 2 / np.sqrt(np.pi))
    expected = np.pi / 2 if axis else 0
    assert network.branches["orientation"] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("side", [4, 8])
def test_arms_of_even_width_that_thinning_erases(side):
    mask, across = np.zeros((50, 50, 50), bool), slice(20, 20 + side)
    mask[:, across, across] = mask[across, :, across] = mask[across, across, :] = True
    assert_measures(measure_ridges(mask), (6, 1, 6), 150, side * 2 / np.sqrt(np.pi))


def test_a_diagonal_two_pixels_thick_that_thinning_shortens():
    mask = np.eye(80, 81, dtype=bool) | np.eye(80, 81, 1, dtype=bool)
    assert_measures(measure_ridges(mask), (1, 0, 2), 80 * 2**0.5, 2**0.5)


def test_a_flat_tube_is_one_branch_of_the_same_area():
    z, y, x = np.indices((11, 25, 60))
    mask = np.hypot((z - 5) / 2.5, (y - 12) / 8.5) < 1
    assert_measures(measure_ridges(mask), (1, 0, 2), 60, 2 * np.sqrt(2.5 * 8.5))


def test_the_width_follows_a_taper():
    along, across = axes_at(25)
    network = measure_ridges((abs(along) < 70) & (abs(across) < 5 + along / 28))
    assert_measures(network, (1, 0, 2), 140, 10)
    assert network.branches["min_width"] == pytest.approx(5, abs=1)
    assert network.branches["max_width"] == pytest.approx(15, abs=1.5)
    middle = (network.skeleton > 0) & (abs(along) < 50)
    assert_allclose(network.skeleton[middle], 10 + along[middle] / 14, atol=0.5)


def test_a_thin_ridge_beside_a_thick_one_keeps_its_width():
    mask = np.zeros((40, 120), bool)
    mask[5:25, 10:110] = mask[26:29, 10:110] = True
    assert_allclose(sorted(measure_ridges(mask).branches["width"]), [3, 20], rtol=0.01)


def test_tubes_one_voxel_apart_stay_apart():
    mask = np.zeros((9, 15, 40), bool)
    mask[2:7, 2:7] = mask[2:7, 8:13] = True
    assert counts(measure_ridges(mask)) == (2, 0, 4)


def test_the_cells_of_a_fine_mesh_are_no_pinholes():
    bars = np.arange(43) % 10 < 3
    network = measure_ridges(np.pad(bars | bars[:, None], 2))
    assert counts(network) == (36, 21, 0)  # the four corners are only bends


def test_half_a_circle_has_a_tortuosity_of_half_pi():
    network = measure_ridges(arc(100, 180).draw(3))
    assert network.branches["tortuosity"] == pytest.approx(np.pi / 2, rel=0.03)


@pytest.mark.parametrize(
    ("shortest", "lengths"),
    [(None, [12, 30, 31, 40, 49]), (0, [12, 30, 31, 40, 49]), (13, [30, 49, 71])]
    + [(30.5, [120]), (np.inf, [120])],
)
def test_short_spurs_go_and_the_branches_they_split_are_joined(shortest, lengths):
    mask = np.zeros((50, 120), bool)
    mask[33:38] = mask[35:47, 29:33] = mask[6:36, 69:73] = True
    network = measure_ridges(
        mask, spacing=2, min_branch_length=shortest and 2 * shortest
    )
    assert_allclose(np.sort(network.branches["length"]) / 2, lengths, atol=0.8)


def test_a_bump_is_a_spur_only_on_request():
    mask = picture("""
        ..............#...............
        ..............#...............
        ..............#...............
        ##############################
        ##############################
        ##############################
    """)
    assert counts(measure_ridges(mask)) == (1, 0, 2)
    assert counts(measure_ridges(mask, min_branch_length=0)) == (3, 1, 3)


@pytest.mark.parametrize("ndim", [2, 3])
def test_a_blob_is_one_branch_as_wide_as_it_is_long(ndim):
    dot = Figure([np.full((2, ndim), 0.5)], (1, 0, 2))
    assert_measures(measure_ridges(dot.draw(24)), (1, 0, 2), 24, 24)


@pytest.mark.parametrize(
    ("mask", "length"),
    [(np.ones((1, 2)), 2), (np.ones((1, 30)), 30), (np.eye(30), 30 * 2**0.5)],
)
def test_lines_one_pixel_wide(mask, length):
    assert_measures(measure_ridges(mask > 0), (1, 0, 2), length, 1)


@pytest.mark.parametrize("seed", [10, 33, 68])
def test_a_thin_crossing_keeps_no_loop_from_thinning(seed):
    figure = star(20, [0, 90, 180, 270], ndim=3).turned(np.random.default_rng(seed))
    assert counts(measure_ridges(figure.draw(3))) == (4, 1, 4)


@pytest.mark.parametrize("degrees", [25, 40])
def test_a_line_that_crosses_a_ring_once_makes_one_junction(degrees):
    way = 22 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    figure = plus(arc(50, 360), segment([50, 0] - way, [50, 0] + way), counts=(3, 1, 2))
    assert counts(measure_ridges(figure.draw(5))) == figure.counts
