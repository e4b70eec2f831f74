"""Questions to a network, on drawings whose answers are known."""

import dask.array as da
import numpy as np
import pytest
from drawn import arc, helix, line, star
from numpy.testing import assert_allclose, assert_equal
from ridge_scenes import stroke
from scipy import ndimage

from skimage_paths import measure_ridges


def drawing(shape, *ways, width=4):
    return np.any([stroke(shape, way, width) for way in ways], axis=0)


def counts(network):
    return len(network.paths), len(network.junctions), len(network.endpoints)


def comb(ndim=2):
    """Return a trunk 160 long with teeth of 40 and 60, at 40 and 110 along it."""
    mask = np.zeros((90, 180), bool)
    mask[8:13, 10:170] = mask[10:51, 49:52] = mask[10:71, 119:122] = True
    return mask if ndim == 2 else np.pad([mask] * 3, [(3, 3), (0, 0), (0, 0)])


def at(ndim, *point):
    return (4, *point)[-ndim:]


BAR = np.pad(np.ones((4, 100), bool), 10)
COLUMNS = np.indices(BAR.shape)[1]
RING = arc(40, 360).draw(4)
ndims = pytest.mark.parametrize("ndim", [2, 3])


def test_points_give_the_length_by_width_and_by_direction():
    mask = np.zeros((1, 120, 260), bool)
    mask[0, 10:14, 10:210] = mask[0, 40:100, 230:240] = True
    network = measure_ridges(mask, spacing=(7, 1, 0.5))
    points = network.points
    by_width = np.histogram(points["width"], [3.5, 4.5, 5.5], weights=points["step"])
    assert_allclose(by_width[0], [100, 60], rtol=0.01)
    along = [points["step"] @ abs(points[f"direction_{axis}"]) for axis in range(3)]
    assert_allclose(along, [0, 60, 100], atol=1)
    assert_allclose(
        np.bincount(points["branch"], points["step"]), network.branches["length"]
    )
    assert_equal(
        np.transpose([points[f"coord_{a}"] for a in range(3)]).round(9),
        np.concatenate(network.curves).round(9),
    )
    last = np.cumsum(np.bincount(points["branch"])) - 1
    assert_allclose(points["distance"][last], network.branches["length"])


def test_points_follow_an_arc():
    points = measure_ridges(arc(60, 200).draw(5, 0.5), spacing=0.5).points
    inner = slice(40, -40)
    assert np.median(points["curvature"][inner]) == pytest.approx(1 / 60, rel=0.1)
    turned = np.unwrap(np.arctan2(points["direction_0"], points["direction_1"]))[inner]
    assert np.ptp(turned) == pytest.approx(
        np.ptp(points["distance"][inner]) / 60, rel=0.03
    )


@ndims
def test_what_a_removed_branch_had_split_is_one_again(ndim):
    network = measure_ridges(comb(ndim))
    table = network.branches
    tooth = np.isclose(table["length"], 40.5, atol=1.5)
    tooth &= np.array([np.ptp(curve[:, -2]) > 30 for curve in network.curves])
    kept = network.select(~tooth)
    assert counts(kept) == (3, 1, 3)
    assert_allclose(np.sort(kept.branches["length"]), [49.5, 60.5, 110.5], atol=1.5)
    longest = kept.branches["source"][kept.branches["length"].argmax()]
    assert table["length"][longest] == pytest.approx(70, abs=1.5)
    assert all(abs(np.diff(path, axis=0)).max() == 1 for path in kept.paths)
    assert not kept.skeleton[at(ndim, 40, 50)] and network.skeleton[at(ndim, 40, 50)]


def test_a_loop_without_its_stalks_is_a_ring():
    mask = np.pad(RING, 30)
    mask[72:76, :35] = mask[72:76, -35:] = True
    network = measure_ridges(mask)
    ring = network.select(network.branches["length"] > 100)
    assert counts(network) == (4, 2, 2) and counts(ring) == (1, 0, 0)
    assert ring.total_length == pytest.approx(80 * np.pi, rel=0.02)
    assert_equal(ring.curves[0][0], ring.curves[0][-1])


def test_half_a_network_is_as_dense_as_the_whole():
    mask = np.zeros((80, 200), bool)
    mask[np.arange(80) % 20 // 4 == 2] = True
    network = measure_ridges(mask, spacing=2)
    whole, half = network.summary(), network.summary(np.indices(mask.shape)[1] < 100)
    for key in "length_density", "area_fraction", "median_width", "alignment":
        assert half[key] == pytest.approx(whole[key]), key
    assert (half["total_length"], half["area_fraction"]) == pytest.approx((800, 0.2))
    assert (half["cut_ends"], half["alignment"], half["tortuosity"]) == pytest.approx(
        (8, 1, 1)
    )


def test_the_figures_of_a_summary():
    assert measure_ridges(star(60, [0, 120, 240]).draw(4)).summary()["alignment"] < 0.03
    assert np.isnan(measure_ridges(RING).summary()["tortuosity"])
    bow = measure_ridges(arc(80, 180).draw(3)).summary()
    assert bow["tortuosity"] == pytest.approx(np.pi / 2, rel=0.03)
    tube = line(80, 3).turned(np.random.default_rng(0)).draw(7)
    row = measure_ridges(tube).summary()
    assert (row["alignment"], row["area_fraction"] / tube.mean()) == pytest.approx(
        (1, 1), rel=0.06
    )
    mask = np.zeros((60, 130), bool)
    mask[5:8, 5:125] = mask[30:42, 5:85] = True
    row = measure_ridges(mask).summary()
    assert (row["median_width"], row["mean_width"]) == pytest.approx((3, 6.6), rel=0.02)


@pytest.mark.parametrize(
    ("stop", "length", "touches"), [(60, 50, True), (110, 100, True), (113, 100, False)]
)
def test_a_bar_is_cut_at_the_outline(stop, length, touches):
    inside = measure_ridges(BAR).within(stop > COLUMNS)
    assert inside.branches["length"] == pytest.approx([length])
    assert inside.branches["width"] == pytest.approx([4])
    assert inside.branches["touches_border"].tolist() == [touches]
    assert inside.summary()["cut_ends"] == touches
    assert_equal(
        np.flatnonzero(inside.skeleton.any(axis=0)), np.arange(10, 10 + length)
    )


def test_an_outline_along_a_centre_line_gives_it_to_one_side():
    rows = np.indices(BAR.shape)[0]
    table = measure_ridges(BAR).regions(1 + (rows >= 12))
    assert_allclose(np.sort(table["total_length"]), [0, 100])
    assert table["branches"].sum() == 1


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("side", [1, -1])
def test_half_a_ring_is_one_arc(axis, side):
    offsets = np.indices(RING.shape)[axis] - ndimage.center_of_mass(RING)[axis]
    half = measure_ridges(RING).within(side * offsets > 0)
    assert counts(half) == (1, 0, 2)
    assert half.total_length == pytest.approx(40 * np.pi, abs=2)


def test_a_junction_on_the_outline():
    cross = np.zeros((60, 60), bool)
    cross[28:32] = cross[:, 28:32] = True
    network, rows = measure_ridges(cross), np.indices(cross.shape)[0]
    table = network.regions(1 + (rows >= 30))
    assert_allclose(table["total_length"], [30, 90], atol=0.02)
    assert_equal([table["junctions"], table["cut_ends"]], [[0, 1], [2, 3]])
    assert (network.tree(1 * (rows < 30)).branches["root"] == 1).all()


def test_regions_have_a_row_for_each_label():
    labels = np.select([COLUMNS < 5, COLUMNS < 30, COLUMNS < 70], [9, 2**40, 3], 0)
    table = measure_ridges(BAR, spacing=0.5).regions(labels)
    assert_equal(table["label"], [3, 9, 2**40])
    assert_allclose(table["total_length"], [20, 0, 10])
    assert_allclose(table["length_density"], [20 / 240, 0, 10 / 150])
    assert_allclose(table["mean_width"], [2, np.nan, 2])
    assert_equal(table["cut_ends"], [2, 0, 1])


@ndims
def test_a_tree_from_an_end(ndim):
    tree = measure_ridges(comb(ndim), spacing=2).tree(at(ndim, 10, 10))
    table = tree.branches
    order = np.lexsort((table["length"], table["depth"]))
    assert_equal(table["depth"][order], [0, 1, 1, 2, 2])
    assert_equal(table["strahler"][order], [2, 1, 2, 1, 1])
    assert_equal(table["parent"][order], [-1, *order[[0, 0, 2, 2]]])
    assert_allclose(table["distance"][order], [0, 81, 81, 221, 221], atol=2)
    assert not table["root"].any()
    assert_allclose(tree.curves[order[0]][0], at(ndim, 10, 9.5), atol=0.3)


def test_a_root_within_a_branch_parts_it_and_is_no_end():
    tree = measure_ridges(BAR).tree((3, 40))
    assert counts(tree) == (2, 0, 2) and tree.summary()["networks"] == 1
    assert_allclose(np.sort(tree.branches["length"]), [30.5, 69.5], atol=0.51)
    assert_equal(tree.curves[0][0], tree.curves[1][0])
    assert counts(tree.filaments()) == counts(tree.tree((11, 10))) == (1, 0, 2)


def test_loops_and_ways_between_roots_are_cut_where_they_meet():
    ring = measure_ridges(RING).tree((0, 20))
    assert ring.summary()["loops"] == 0 and counts(ring) == (2, 0, 2)
    assert_allclose(ring.branches["length"], 40 * np.pi, rtol=0.01)
    assert np.ptp(ring.branches["length"]) < 1e-6
    shared = measure_ridges(BAR).tree([(11, 109), (11, 10)])
    assert_allclose(shared.branches["length"], 50)
    starts = np.array([curve[0, 1] for curve in shared.curves])
    assert_equal(shared.branches["root"], starts < 60)


@ndims
def test_bodies_are_left_out_and_their_lines_start_at_them(ndim):
    mask = comb(ndim)
    mask[..., 80:83, 20:60] = True
    bodies = np.zeros(mask.shape, "u2")
    bodies[..., :25, 35:66] = 500
    bodies[..., :25, 170:] = 7  # which the trunk only touches
    tree = measure_ridges(mask).tree(bodies)
    table = tree.branches
    assert tree.total_length == pytest.approx(25 + 26 + 104 + 60.5 + 40, abs=2)
    first = table["parent"] < 0
    assert sorted(table["root"][first]) == [-1, 7, 500, 500, 500]
    lost = {
        key: table[key][table["root"] < 0].item()
        for key in ("depth", "strahler", "distance")
    }
    assert_equal(lost, {"depth": -1, "strahler": 0, "distance": np.nan})
    before = measure_ridges(mask).branches["touches_border"]
    assert (table["touches_border"] <= before[table["source"]]).all()
    assert_equal(
        measure_ridges(mask).tree(bodies > 0).branches["depth"], table["depth"]
    )


def test_a_tree_stays_true_when_it_is_pruned():
    tree = measure_ridges(comb()).tree((10, 10))
    short = (tree.branches["depth"] == 1) & (tree.branches["strahler"] == 1)
    assert sorted(tree.select(~short).branches["depth"]) == [0, 1, 1]
    assert (tree.select(tree.branches["depth"] > 0).branches["root"] == -1).all()
    near = tree.within(np.indices(tree.skeleton.shape)[1] < 100)
    assert sorted(near.branches["strahler"]) == [1, 1, 2]


def test_profiles_read_along_and_across():
    network = measure_ridges(BAR, spacing=(0.5, 1))
    rows, columns = np.indices(BAR.shape)
    (along,), (curve,) = network.profiles(3 * columns), network.curves
    assert_allclose(along, 3 * curve[:, 1])
    (across,) = network.profiles(rows.astype("f2"), distance=7)
    assert across.shape == (len(curve), 29)
    expected = np.r_[np.nan, np.nan, np.arange(-0.5, 24).clip(0, 23), np.nan, np.nan]
    assert_allclose(np.sort(across[50]), np.sort(expected), atol=1e-6)
    holed = np.ma.masked_array(columns, columns == 50)
    assert 0 < np.isnan(network.profiles(holed)[0]).sum() <= 5


def test_a_straightened_ring_has_its_inside_on_one_side():
    centre = np.reshape(ndimage.center_of_mass(mask := np.pad(RING, 9)), (2, 1, 1))
    (radii,) = measure_ridges(mask).profiles(
        np.hypot(*np.indices(mask.shape) - centre), 8
    )
    outwards = radii[:, :: int(np.sign(radii[0, -1] - radii[0, 0]))]
    assert abs(outwards - np.arange(32, 49)).max() < 0.5


def test_the_sections_of_a_tube_are_square_to_it_and_do_not_twist():
    mask = np.pad(helix(15, 40, 2).draw(5), 6)
    network = measure_ridges(mask)
    places = np.stack([network.profiles(x, 3)[0] for x in np.indices(mask.shape)], -1)
    assert places.shape[1:] == (7, 7, 3)
    assert_allclose(places[:, 3, 3], network.curves[0], atol=1e-9)
    first, second = places[:, 4, 3] - places[:, 3, 3], places[:, 3, 4] - places[:, 3, 3]
    tangents = np.transpose([network.points[f"direction_{a}"] for a in range(3)])
    assert_allclose(np.cross(first, second), tangents, atol=1e-6)
    assert abs((np.diff(first, axis=0) * second[:-1]).sum(axis=1)).max() < 0.01


def test_lazy_images_give_the_same_answers():
    mask = comb()
    labels = np.indices(mask.shape).sum(axis=0) // 37
    bodies = 3 * (labels == 1)
    network = measure_ridges(mask)

    def ask(wrap):
        return [
            network.regions(wrap(labels)),
            network.summary(wrap(bodies)),
            network.within(wrap(labels < 3)).branches,
            network.tree(wrap(bodies)).branches,
            [p.round(9) for p in network.profiles(wrap(labels), 2)],
        ]

    assert_equal(ask(lambda array: da.from_array(array, 32)), ask(np.asarray))


@pytest.mark.parametrize(
    ("method", "arguments", "name", "error"),
    [
        ("select", [[True, False]], "keep", ValueError),
        ("select", [[[True]]], "keep", ValueError),
        ("select", [[0]], "keep", TypeError),
        ("select", [[0.5]], "keep", TypeError),
        ("select", ["all"], "keep", TypeError),
        ("select", [True], "keep", ValueError),
        ("within", [BAR.T], "mask", ValueError),
        ("within", [COLUMNS], "mask", ValueError),
        ("within", [da.from_array(COLUMNS, 50)], "mask", ValueError),
        ("summary", [da.from_array(1 + (COLUMNS >= 60), 60)], "mask", ValueError),
        ("regions", [COLUMNS[1:]], "labels", ValueError),
        ("regions", [COLUMNS / 2], "labels", TypeError),
        ("regions", [COLUMNS - 1], "labels", ValueError),
        ("tree", [(5, 120)], "roots", ValueError),
        ("tree", [[(5, 5), (-1, 5)]], "roots", ValueError),
        ("tree", [(5, np.nan)], "roots", ValueError),
        ("tree", [(5, 5, 5)], "roots", ValueError),
        ("tree", [3], "roots", ValueError),
        ("tree", [COLUMNS.T], "roots", ValueError),
        ("tree", [-COLUMNS], "roots", ValueError),
        ("tree", [1.0 * COLUMNS], "roots", TypeError),
        ("profiles", [COLUMNS.T], "image", ValueError),
        ("profiles", [1j * COLUMNS], "image", TypeError),
        ("profiles", [COLUMNS, -1], "distance", ValueError),
        ("profiles", [COLUMNS, 1e300], "distance", MemoryError),
        ("plot", [None, None, "red"], "color", ValueError),
    ],
)
def test_bad_arguments_are_named(method, arguments, name, error):
    with pytest.raises(error, match=f"`{name}`"):
        getattr(measure_ridges(BAR), method)(*arguments)


@pytest.mark.parametrize(
    "color", ["width", "strahler", "distance", "touches_border", "branch"]
)
def test_a_plot_by_any_column(color):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    mask = comb()
    mask[80:83, 20:60] = True
    tree = measure_ridges(mask).tree((10, 10))
    ax = tree.plot(ax=figure.subplots(), color=color)
    (lines,) = ax.collections
    assert [bar.get_ylabel() for bar in ax.child_axes] == [color] * (color != "branch")
    if color == "branch":
        assert len(np.unique(lines.get_colors(), axis=0)) == 6
    elif color != "width":
        shown = np.unique(lines.get_array().filled(np.nan))
        assert_equal(shown, np.unique(1.0 * tree.branches[color]))
