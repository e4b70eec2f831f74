"""Whole fibres from branches."""

import drawn
import numpy as np
import pytest
from drawn import Figure, arc, plus, segment, star
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_equal
from ridge_scenes import stroke
from scipy import ndimage

from skimage_paths import measure_ridges
from skimage_paths._networks.geometry.arms import match


def lengths(network):
    return np.sort(network.branches["length"])


@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize("degrees", [8, 12, 20, 45, 90])
def test_a_crossing_is_two_fibres(degrees, ndim):
    arms = [
        segment(-a * way, b * way)
        for a, b, way in (
            (80, 70, np.eye(ndim)[0]),
            (
                90,
                100,
                np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0])[
                    :ndim
                ],
            ),
        )
    ]
    mask = Figure(arms, (4, 1, 4)).turned(np.random.default_rng(degrees)).draw(4)
    fibres = measure_ridges(mask).filaments()
    assert lengths(fibres) == pytest.approx([154, 194], rel=0.02 * (ndim - 1))
    assert fibres.branches["width"] == pytest.approx(4, rel=0.12)
    assert (len(fibres.junctions), len(fibres.endpoints)) == (0, 4)


def test_a_fibre_that_crosses_itself():
    t = np.linspace(-1.5, 1.5, 900)[:, None]
    loop = Figure([60 * np.hstack([t**2 - 1, t**3 - t])], (3, 1, 2))
    assert lengths(measure_ridges(loop.draw(4)).filaments()) == pytest.approx(
        [loop.length(4)], rel=0.02
    )


@pytest.mark.parametrize("radius", [20, 50])
def test_rings_stay_closed(radius):
    ring = arc(radius, 360)
    figure = plus(ring, ring.curves[0] + [1.2 * radius, 0], counts=(4, 2, 0))
    fibres = measure_ridges(figure.draw(4)).filaments()
    assert lengths(fibres) == pytest.approx([2 * np.pi * radius] * 2, rel=0.03)
    assert_equal(fibres.branches["start"], fibres.branches["end"])
    assert fibres.summary()["loops"] == 2 and not len(fibres.endpoints)


@pytest.mark.parametrize(
    ("radius", "oval", "width"),
    [(60, 0.25, 7), (40, 0.3, 4), (90, 0.2, 9), (60, 0.15, 4)],
)
def test_rings_that_cross_four_times_are_two_fibres(radius, oval, width):
    t = np.linspace(0, 2 * np.pi, 900)[:, None]
    circle = radius * np.c_[np.sin(t + 0.4), np.cos(t + 0.4)]
    rings = [circle * (1 + sign * oval * np.cos(2 * t)) for sign in (1, -1)]
    fibres = measure_ridges(Figure(rings, (8, 4, 0)).draw(width)).filaments()
    assert (len(fibres.paths), len(fibres.endpoints)) == (2, 0)


def test_a_tree_is_a_trunk_and_its_side_branches():
    mask = stroke((160, 260), [(80, 10), (84, 250)], 9)
    for x, dy, dx in (50, -60, 50), (100, 60, 35), (150, -55, 30), (160, 50, 60):
        mask |= stroke(mask.shape, [(82, x), (82 + dy, x + dx)], 4)
    fibres = measure_ridges(mask).filaments()
    assert lengths(fibres) == pytest.approx([64.6, 71.5, 80, 80, 249], abs=4)
    assert fibres.branches["width"].max() == pytest.approx(9, rel=0.05)


def test_width_decides_where_direction_cannot():
    mask = stroke((120, 200), [(60, 10), (60, 100), (80, 190)], 9)
    mask |= stroke(mask.shape, [(60, 100), (43, 190)], 3)
    table = measure_ridges(mask).filaments().branches
    assert table["min_width"][table["length"].argmax()] > 8


def test_max_angle():
    network = measure_ridges(star(60, [0, 150, 265]).draw(4))
    found = [len(network.filaments(np.radians(a)).paths) for a in (0, 20, 40, 180)]
    assert found == [3, 3, 2, 2]
    for bad, error in (
        (45, ValueError),
        (-1, ValueError),
        (np.nan, ValueError),
        ("1", TypeError),
    ):
        with pytest.raises(error, match="`max_angle`"):
            network.filaments(bad)


def test_a_fibre_gets_the_end_that_sticks_out_beyond_another():
    mask = stroke((120, 120), [(60, 5), (60, 115)], 4) | stroke(
        (120, 120), [(5, 55), (64, 60)], 4
    )
    network = measure_ridges(mask)
    assert len(network.paths) == 3
    assert lengths(network.filaments()) == pytest.approx([63.2, 114], abs=1.5)


@pytest.mark.parametrize("degrees", [20, 45, 90, 120])
def test_a_bend_does_not_part_a_fibre(degrees):
    mask = star(70, [7, 187 - degrees]).draw(4)
    assert len(measure_ridges(mask).filaments().paths) == 1


@pytest.mark.parametrize("offset", [2.5, 3.5])
def test_fibres_whose_ends_overlap_are_parted(offset):
    figure = Figure(
        [segment([0, 0], [100, 0]), segment([80, offset], [200, offset])], ()
    )
    network = measure_ridges(figure.turned(np.random.default_rng(0)).draw(4))
    assert len(network.paths) == 1
    assert lengths(network.filaments()) == pytest.approx([104, 124], rel=0.04)


def test_a_bridge_that_leads_nowhere_is_no_part_of_a_fibre():
    mask = stroke((120, 120), [(60, 5), (60, 115)], 4) | stroke(
        (120, 120), [(5, 60), (49, 60)], 4
    )
    network = measure_ridges(mask, max_gap=9)
    assert len(network.paths) == 3
    assert lengths(network.filaments()) == pytest.approx([48, 114], abs=1.5)


@pytest.mark.parametrize(("gap", "floor"), [(0, 0.78), (6, 0.68)])
def test_scattered_fibres(gap, floor):
    found = 0
    for seed in range(3):
        mask, arcs = drawn.scattered_arcs(np.random.default_rng(100 + seed), gap=gap)
        found += drawn.count_whole(
            measure_ridges(mask, max_gap=1.5 * gap).filaments(), arcs
        )
    assert found >= floor * 180


@settings(max_examples=30)
@given(
    st.integers(0, 999),
    st.sampled_from([2, 3]),
    st.sampled_from([0, 5]),
    st.floats(0, np.pi),
)
def test_the_parts_of_the_result_agree(seed, ndim, max_gap, max_angle):
    rng = np.random.default_rng(seed)
    image = ndimage.gaussian_filter(
        rng.normal(size=(70, 80) if ndim == 2 else (20, 24, 22)), rng.uniform(0.5, 3)
    )
    mask = abs(image) < 0.3 * image.std() if ndim == 2 else image > image.std()
    network = measure_ridges(mask, max_gap=max_gap, intensity_image=image)
    fibres = network.filaments(max_angle)
    table = fibres.branches
    assert list(table) == list(network.branches)
    assert len(fibres.paths) <= len(network.paths)
    assert np.isfinite([table[name] for name in ("length", "width", "curvature")]).all()
    assert len(fibres.endpoints) == 2 * (table["start"] != table["end"]).sum()
    for path, curve, length in zip(
        fibres.paths, fibres.curves, table["length"], strict=True
    ):
        assert abs(np.diff(path, axis=0)).max() <= 1
        assert fibres.skeleton[tuple(path.T)].all()
        assert np.linalg.norm(np.diff(curve, axis=0), axis=1).sum() == pytest.approx(
            length
        )
    if not max_gap:
        assert fibres.skeleton[network.skeleton > 0].all()


@given(
    st.lists(
        st.tuples(st.integers(0, 6), st.integers(0, 6), st.integers(1, 9)), max_size=9
    )
)
def test_a_pair_gives_way_only_to_one_that_is_no_dearer(edges):
    edges = np.array([edge for edge in edges if edge[0] != edge[1]], int).reshape(-1, 3)
    chosen = edges[match(edges.T[:2], edges[:, 2])]
    assert len(set(chosen[:, :2].ravel())) == 2 * len(chosen)
    for *ends, cost in edges:
        assert (np.isin(chosen[:, :2], ends).any(axis=1) & (chosen[:, 2] <= cost)).any()


@pytest.mark.parametrize("length", [14, 30])
def test_a_fibre_goes_on_past_a_hole(length):
    mask = stroke(
        (40, 200),
        [(20, 10), (20, 80), (14, 80 + length / 2), (20, 80 + length), (20, 190)],
        3,
    )
    mask |= stroke(mask.shape, [(20, 80), (26, 80 + length / 2), (20, 80 + length)], 3)
    network = measure_ridges(mask)
    assert network.summary()["loops"] == 1
    assert lengths(network.filaments())[-1] == pytest.approx(186, abs=5)


def test_a_winding_fibre_of_uneven_width_is_not_parted():
    for seed in range(6):
        rng = np.random.default_rng(seed)
        angles = 6 * ndimage.gaussian_filter1d(rng.normal(size=500), 10).clip(-0.2, 0.2)
        curve = np.cumsum([np.sin(angles), np.cos(angles)], axis=1).T
        image = ndimage.gaussian_filter(1.0 * Figure([curve], ()).draw(4), 1)
        field = ndimage.gaussian_filter(rng.normal(size=image.shape), 4)
        mask = image > (0.5 + 2 * field).clip(0.15, 0.8)
        assert len(measure_ridges(mask).filaments().paths) == 1


def test_winding_fibres_are_not_parted_at_their_crossings():
    x = np.linspace(10, 390, 200)
    mask = stroke((120, 400), np.c_[60 + 25 * np.sin(x / 30), x], 4)
    for at in np.pi * 30 * np.arange(1, 4):  # where the bend changes its side
        mask |= stroke(mask.shape, [(10, at), (110, at)], 4)
    assert len(measure_ridges(mask).filaments().paths) == 4
