"""`measure_ridges` on what microscopes and cameras give, at several sizes."""

import tracemalloc

import numpy as np
import pytest
from ridge_scenes import at_angle, stroke
from scipy import ndimage

from skimage_paths import measure_ridges


@pytest.mark.parametrize(
    ("bar", "hole", "count"),
    [
        (5, 5, 6),
        (3, 3, 8),
        (3, 7, 5),
        (6, 4, 7),
        (8, 4, 6),
        (7, 3, 6),
        (10, 6, 5),
        (12, 12, 4),
    ],
)
def test_the_pores_of_a_sieve_are_real(bar, hole, count):
    side = count * (bar + hole) - hole
    bars = np.arange(side) % (bar + hole) < bar
    network = measure_ridges(np.pad(bars | bars[:, None], 3))
    assert len(network.junctions) == count**2 - 4
    assert network.total_length == pytest.approx(2 * count * (side - bar), rel=0.05)


@pytest.mark.parametrize(("width", "hole"), [(16, (2, 3)), (30, (5, 5)), (16, (2, 14))])
def test_a_small_hole_in_a_wide_ridge_is_not(width, hole):
    mask = np.ones((width, 200), bool)
    mask[4 : 4 + hole[0], 90 : 90 + hole[1]] = False
    assert len(measure_ridges(np.pad(mask, 3)).paths) == 1


@pytest.mark.parametrize(
    ("step", "swing", "period"), [(4, 6, 28), (9, 10, 40), (20, 7, 36)]
)
def test_thick_slices_keep_the_detail_within_one(step, swing, period):
    x = np.linspace(10, 150, 70)
    flat = stroke((50, 160), np.c_[25 + swing * np.sin(2 * np.pi * x / period), x], 3)
    volume = np.pad(flat[None], [(2, 3), (0, 0), (0, 0)])
    length = measure_ridges(volume, spacing=(step, 1, 1)).total_length
    assert length == pytest.approx(measure_ridges(flat).total_length, rel=0.04)


@pytest.mark.parametrize("angle", [0, 25])
@pytest.mark.parametrize(
    ("trunk", "twig", "back"),
    [(30, 3, 14), (20, 4, 6), (14, 3, 12), (44, 6, 35), (24, 2, 2)],
)
def test_a_trunk_keeps_its_end_where_a_twig_leaves(trunk, twig, back, angle):
    along, across = at_angle(angle + 90, 300), at_angle(angle, 300) - 0.5
    mask = (abs(across) < trunk / 2) & (abs(along) < 90)
    mask |= (abs(along - 90 + back - 0.25) < twig / 2) & (across > 0) & (across < 110)
    network = measure_ridges(mask)
    assert network.branches["width"].max() == pytest.approx(trunk, rel=0.1)
    assert network.branches["width"].min() == pytest.approx(twig, rel=0.3)
    assert network.total_length == pytest.approx(180 + 110, rel=0.04)


@pytest.mark.parametrize("angle", [0, 20, 45, 62])
@pytest.mark.parametrize(
    ("width", "neck", "over"), [(16, 4, 5), (10, 3, 4), (30, 8, 7)]
)
def test_a_narrowing_is_as_narrow_as_it_is(width, neck, over, angle):
    along, across = at_angle(angle + 90), at_angle(angle) - 0.25
    local = width - (width - neck) * np.exp(-((along / over) ** 2))
    table = measure_ridges((abs(along) < 80) & (2 * abs(across) <= local)).branches
    assert table["min_width"] == pytest.approx([neck], abs=1)


@pytest.mark.parametrize(("smear", "width"), [(3, 4), (4, 7), (5, 5), (6, 4)])
def test_a_tube_smeared_along_z_is_one_branch(smear, width):
    tube = stroke((64, 60, 120), [(30, 14, 10), (34, 42, 50), (31, 25, 110)], width)
    image = ndimage.gaussian_filter(1.0 * tube, (smear * width / 2.4, 0.7, 0.7))
    noise = ndimage.gaussian_filter(
        np.random.default_rng(1).normal(size=tube.shape), 1.2
    )
    parts = ndimage.label(image / image.max() + noise / 2 > 0.5)[0]
    network = measure_ridges(parts == parts[34, 42, 50])
    assert len(network.paths) == 1
    assert network.total_length == pytest.approx(49 + 62 + width, rel=0.08)


@pytest.mark.parametrize(
    ("radius", "wall", "length"), [(9, 3, 90), (6, 2, 50), (14, 5, 110)]
)
def test_a_hollow_tube_gets_a_warning_whose_advice_works(radius, wall, length):
    from skimage.morphology import isotropic_closing

    z, y, _ = np.indices((70, 70, length)) - 34.6
    mask = np.pad(abs(np.hypot(z, y) - radius) <= wall / 2, [(0, 0), (0, 0), (20, 20)])
    with pytest.warns(UserWarning, match="hollow tubes.*isotropic_closing"):
        measure_ridges(mask)
    filled = measure_ridges(isotropic_closing(mask, radius + 2))
    assert filled.branches["length"] == pytest.approx([length], abs=2 * radius)


@pytest.mark.parametrize(
    ("width", "slope"), [(10, 0.08), (6, 0.05), (18, 0.15), (4, 0.03)]
)
def test_the_border_does_not_make_a_ridge_narrow(width, slope):
    mask = stroke(
        (70, 300), [(1.2 * width, -20), (1.2 * width - 340 * slope, 320)], width
    )
    table = measure_ridges(mask).branches
    assert table["width"] == pytest.approx([width], rel=0.08)
    assert table["touches_border"].tolist() == [True]


def test_only_what_the_border_cuts_touches_it():
    mask = np.zeros((60, 80), bool)
    mask[1:5, 1:79] = mask[20:24, :50] = mask[40:44, 10:70] = True
    assert measure_ridges(mask).branches["touches_border"].tolist() == [
        False,
        True,
        False,
    ]


@pytest.mark.parametrize("ndim", [2, 3])
@pytest.mark.parametrize(("body", "width"), [(40, 4), (20, 3), (56, 8)])
def test_a_process_is_as_wide_beside_its_cell_body(body, width, ndim):
    shape, centre = (64, 70, 200)[-ndim:], np.array([32, 35, 32])[-ndim:]
    mask = stroke(shape, [centre, np.array([36, 44, 190])[-ndim:]], width)
    table = measure_ridges(mask | stroke(shape, [centre, centre + 0.1], body)).branches
    assert table["width"][table["length"].argmax()] == pytest.approx(width, rel=0.15)


@pytest.mark.parametrize("angle", [0, 23, 45])
@pytest.mark.parametrize(("width", "across"), [(30, 14), (16, 6), (50, 14), (44, 30)])
def test_a_channel_keeps_both_arms_around_an_island(width, across, angle):
    along, aside = at_angle(angle + 90, 300), at_angle(angle, 300)
    channel = (abs(aside) <= width / 2) & (abs(along) < 130)
    row = measure_ridges(channel & (np.hypot(along / 2, aside) > across / 2)).summary()
    assert (row["loops"], row["junctions"], row["endpoints"]) == (1, 2, 2)


@pytest.mark.parametrize(("radius", "strut"), [(12, 4), (8, 3), (15, 7), (18, 4)])
def test_a_strut_across_a_vessel_is_no_stenosis(radius, strut):
    side = 2 * radius + 8
    z, y, x = (
        np.indices((side, side, 110))
        - np.c_[[side / 2, side / 2 + 0.3, 55]][..., None, None]
    )
    mask = (np.hypot(z, y) <= radius) & (abs(x) < 50) & (np.hypot(x, y) > strut / 2)
    network, area = measure_ridges(mask), mask[..., 55].sum()
    narrowest = network.branches["min_width"].min()
    assert network.summary()["loops"] or narrowest > 0.88 * 2 * np.sqrt(area / np.pi)


@pytest.mark.parametrize(
    ("radius", "reach", "count", "width"),
    [(70, 35, 12, 3), (30, 30, 5, 3), (120, 48, 9, 4), (50, 60, 7, 5)],
)
def test_a_thin_process_is_no_bump_on_a_large_body(radius, reach, count, width):
    middle = np.full(2, radius + reach + 10)
    mask = stroke(2 * middle, [middle, middle + 0.1], 2 * radius)
    for angle in 0.1 + 2 * np.pi * np.arange(count) / count:
        way = np.array([np.sin(angle), np.cos(angle)])
        mask |= stroke(mask.shape, [middle, middle + (radius + reach) * way], width)
    distances = np.hypot(*(measure_ridges(mask).endpoints - middle).T)
    assert distances == pytest.approx([radius + reach + width / 2] * count, abs=4)


@pytest.mark.parametrize("width", [3, 4, 9])
@pytest.mark.parametrize("angle", [1.5, 3, 8, 42])
def test_the_steps_of_the_pixels_are_no_bends(angle, width):
    mask = (abs(at_angle(angle, 240)) <= width / 2) & (
        abs(at_angle(angle + 90, 240)) < 100
    )
    assert measure_ridges(mask).branches["curvature"] == pytest.approx([0], abs=0.002)


def dashes(side):
    y, x = np.indices((side, side))
    return (y % 4 == 0) & (x % 12 < 8)


def test_the_memory_does_not_grow_with_max_gap():
    mask = dashes(300)
    tracemalloc.start()
    network = measure_ridges(mask, max_gap=400)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * mask.size + 2080 * mask.sum()
    assert network.branches["length"] == pytest.approx([296] * 75, abs=1)


def test_each_label_is_measured_as_if_it_were_alone():
    mask = stroke((60, 200), [(10, 5), (50, 90), (20, 195)], 7) | dashes(200)[:60]
    labels = np.add.outer(np.arange(60) // 25 * 9, np.arange(200) // 45)
    table = measure_ridges(mask, labels=labels).branches
    for label in np.unique(labels)[1:]:
        alone = measure_ridges(mask & (labels == label)).branches
        for name in "length", "width":
            own = table[name][table["label"] == label]
            assert np.sort(own) == pytest.approx(np.sort(alone[name]))


def test_a_pixel_gets_only_a_branch_of_its_own_label():
    mask, labels = np.zeros((20, 100), bool), np.zeros((20, 100), int)
    mask[8:12], labels[:, :30], labels[:, 60:] = True, 4, 2
    network = measure_ridges(mask, labels=labels)
    found = np.r_[0, network.branches["label"]][network.label_branches(mask)]
    assert (found == labels * mask).all()
