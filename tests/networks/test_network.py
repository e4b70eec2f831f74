"""The attributes of `RidgeNetwork`, and the arguments `max_gap` and `labels`."""

import numpy as np
import pytest
from drawn import arc, helix, line, plus, segment, star
from numpy.testing import assert_allclose, assert_equal
from ridge_scenes import stroke

from skimage_paths import RidgeNetwork, measure_ridges

FORK = star(50, [0, 140, 200]).draw(5)
LASSO = plus(arc(30, 360), segment([30, 0], [70, 0]), counts=(2, 1, 1)).draw(4)
EMPTY = np.zeros((20, 30), bool)


def counts(network):
    return len(network.paths), len(network.junctions), len(network.endpoints)


@pytest.mark.parametrize(
    ("mask", "spacing"),
    [
        (FORK, (1, 1)),
        (LASSO[None], (9, 0.2, 0.3)),
        (helix(12, 20, 2).draw(5), (2, 1, 1)),
    ],
)
def test_curves_and_widths_agree_with_the_table(mask, spacing):
    network = measure_ridges(mask, spacing=spacing)
    table = network.branches
    places = np.transpose([network.nodes[f"coord_{a}"] for a in range(mask.ndim)])
    for row, (curve, widths) in enumerate(
        zip(network.curves, network.widths, strict=True)
    ):
        steps = np.linalg.norm(np.diff(curve * spacing, axis=0), axis=1)
        assert steps.sum() == pytest.approx(table["length"][row])
        assert widths.shape == (len(curve),)
        assert widths.mean() == pytest.approx(table["width"][row])
        assert_allclose(
            curve[[0, -1]], places[[table["start"][row], table["end"][row]]]
        )
        assert_allclose(curve[[0, -1]], network.paths[row][[0, -1]], atol=1)


def test_nodes():
    nodes = measure_ridges(FORK, spacing=2).nodes
    assert_equal(nodes["degree"], [3, 1, 1, 1])
    assert nodes["width"] == pytest.approx(10, rel=0.1)
    assert_allclose(nodes["angle"], [np.radians(60), *[np.nan] * 3], atol=0.06)
    assert_equal(measure_ridges(arc(20, 360).draw(4)).nodes["degree"], [2])


@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize(
    ("radius", "degrees"), [(15, 360), (25, 200), (60, 120), (120, 90)]
)
def test_the_curvature_of_an_arc(radius, degrees, ndim):
    mask = arc(radius, degrees, ndim).turned(np.random.default_rng(0)).draw(4)
    table = measure_ridges(mask, spacing=0.5).branches
    assert table["curvature"] == pytest.approx([2 / radius], rel=0.08)


@pytest.mark.parametrize("seed", range(6))
def test_a_line_has_almost_no_curvature(seed):
    mask = line(150).turned(np.random.default_rng(seed)).draw(4)
    assert measure_ridges(mask).branches["curvature"] < 0.004


def test_summary():
    network = measure_ridges(LASSO, spacing=0.5)
    length = (2 * np.pi * 30 + 42) / 2
    assert network.summary() == pytest.approx(
        {
            "total_length": length,
            "length_density": length / (LASSO.size / 4),
            "mean_width": 2,
            "branches": 2,
            "junctions": 1,
            "endpoints": 1,
            "networks": 1,
            "loops": 1,
            "area_fraction": LASSO.mean(),
            "median_width": 2,
            "tortuosity": 1,
            "alignment": 21 / length,  # the ring has every direction
            "cut_ends": 0,
        },
        rel=0.05,
    )
    density = network.summary(LASSO)["length_density"]
    assert density == pytest.approx(network.total_length / (LASSO.sum() / 4))
    with pytest.raises(ValueError, match="`mask` must have the shape"):
        network.summary(LASSO[1:])


def test_each_pixel_gets_its_branch():
    mask = np.zeros((70, 120), bool)
    mask[10:30, 5:115] = mask[30:65, 58:61] = mask[31:33, 70:110] = mask[68, 2] = True
    network = measure_ridges(mask)
    labels = network.label_branches(mask)
    assert_equal(np.argwhere(mask != (labels > 0)), [[68, 2]])
    widths = np.r_[0, network.branches["width"].round()][labels]
    assert (widths[10:30, 5:58] == 20).all() and (widths[10:30, 61:115] == 20).all()
    assert (widths[31:65, 58:61] == 3).all() and (widths[31:33, 70:110] == 2).all()
    with pytest.raises(ValueError, match="`binary` must have the shape"):
        network.label_branches(mask.T)


@pytest.mark.parametrize("mask", [EMPTY, np.zeros((0, 5)), np.zeros((5, 6, 7))])
def test_an_empty_network_has_everything(mask):
    network = measure_ridges(mask, labels=np.ones(mask.shape, int), max_gap=3)
    assert network.curves == network.widths == network.filaments().paths == []
    assert {len(column) for column in network.nodes.values()} == {0}
    assert_equal(network.label_branches(mask), np.zeros(mask.shape))
    row = network.summary()
    assert np.isnan(row.pop("mean_width"))
    assert not np.nan_to_num(list(row.values())).any()


def test_a_network_without_curves_gives_what_it_can():
    new = measure_ridges(FORK, spacing=2)
    old = RidgeNetwork(
        new.skeleton, new.branches, new.paths, new.junctions, new.endpoints, (2, 2)
    )
    from_pixels = {"area_fraction", "median_width", "alignment"}
    for mask in None, np.ones(FORK.shape, bool), np.indices(FORK.shape)[0] < 70:
        row = old.summary(mask)
        for key, value in new.summary(mask).items():
            exact = mask is None and key not in from_pixels
            assert row[key] == (value if exact else pytest.approx(value, rel=0.06)), key
    assert_equal(old.label_branches(FORK), new.label_branches(FORK))
    assert_allclose(old.nodes["angle"], new.nodes["angle"], atol=0.1)
    assert old.to_networkx().number_of_edges() == 3
    assert not hasattr(old, "__geo_interface__")
    for ask in (
        lambda: old.curves,
        lambda: old.widths,
        old.filaments,
        lambda: old.points,
        lambda: old.select([True] * 3),
        lambda: old.within(FORK),
        lambda: old.regions(FORK),
        lambda: old.tree((5, 5)),
        lambda: old.profiles(FORK),
        lambda: old.to_swc("-"),
    ):
        with pytest.raises(ValueError, match="Measure again"):
            ask()


def lines(*pairs, shape=(90, 160)):
    return np.any([stroke(shape, pair, 4) for pair in pairs], axis=0)


@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize("gap", [3, 8, 20])
def test_ends_that_face_each_other_are_joined(gap, ndim):
    start, way = np.array([8, 20, 10])[-ndim:], np.array([0, 0.28, 0.96])[-ndim:]
    stops = [(0, 50), (54 + gap, 130)]
    mask = lines(
        *(start + np.outer(s, way) for s in stops), shape=(16, 70, 150)[-ndim:]
    )
    assert counts(measure_ridges(mask, max_gap=gap - 1.5)) == (2, 0, 4)
    network = measure_ridges(mask, spacing=3, max_gap=3 * (gap + 1.5))
    assert counts(network) == (1, 0, 2)
    assert network.total_length == pytest.approx(3 * 134, rel=0.02)
    assert network.branches["min_width"] > 3 * 3.4
    assert abs(np.diff(network.paths[0], axis=0)).max() == 1


def test_an_end_that_points_at_a_ridge_is_joined():
    mask = lines([(20, 10), (20, 150)], [(31, 80), (80, 95)])
    assert counts(measure_ridges(mask, max_gap=5)) == (2, 0, 4)
    assert counts(measure_ridges(mask, max_gap=9)) == (3, 1, 3)


def test_a_broken_ring_is_closed():
    network = measure_ridges(arc(40, 345).draw(4), max_gap=10)
    assert counts(network) == (1, 0, 0)
    assert network.total_length == pytest.approx(2 * np.pi * 40, rel=0.02)


@pytest.mark.parametrize(
    "second",
    [
        [(27, 10), (27, 90)],
        [(27, 70), (27, 150)],
        [(29, 96), (29, 150)],
        [(40, 10), (27, 80)],
    ],
)
def test_ridges_side_by_side_stay_apart(second):
    mask = lines([(20, 10), (20, 90)], second)
    assert counts(measure_ridges(mask, max_gap=12)) == (2, 0, 4)


def test_each_label_is_measured_apart():
    mask, labels = np.zeros((40, 100), bool), np.zeros((40, 100), "u8")
    mask[10:20, 5:95] = mask[30:33] = True
    labels[:14], labels[14:25], labels[25:, 60:] = 2**40, 3, 7
    network = measure_ridges(mask, labels=labels, max_gap=5)
    table = network.branches
    assert_equal(table["label"], [3, 7, 2**40])
    assert_allclose(table["width"], [6, 3, 4], rtol=0.01)
    assert_allclose(table["length"], [90, 40, 90], rtol=0.01)
    assert_equal(table["network"], [0, 1, 2])
    assert_equal(table["touches_border"], [False, True, False])
    assert_equal(network.filaments().branches["label"], table["label"])
    assert "label" not in measure_ridges(mask).branches


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("max_gap", -1, ValueError),
        ("max_gap", np.nan, ValueError),
        ("max_gap", np.inf, ValueError),
        ("max_gap", "3", TypeError),
        ("max_gap", None, TypeError),
        ("labels", np.ones((3, 3), int), ValueError),
        ("labels", -np.ones(EMPTY.shape, int), ValueError),
        ("labels", np.full(EMPTY.shape, 0.5), TypeError),
        ("labels", "all", TypeError),
    ],
)
def test_bad_arguments_are_named(name, value, error):
    with pytest.raises(error, match=f"`{name}`"):
        measure_ridges(EMPTY, **{name: value})
