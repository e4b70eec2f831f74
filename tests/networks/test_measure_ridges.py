"""The arguments of `measure_ridges`, and what holds of its result on any mask."""

import pickle

import numpy as np
import pytest
from drawn import arc, star
from helpers import picture
from hypothesis import example, given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_equal
from scipy import ndimage

from skimage_paths import RidgeNetwork, measure_ridges

STAR = star(30, [10, 130, 250]).draw(5)
SMALL_RING = picture(
    "##### ####. .#.## #.### #..## #.#.# ##### ##### ##.## #.###"
).reshape(5, 2, 5)
SIZES = ["length", "width", "min_width", "max_width"]


@st.composite
def masks(draw):
    """Draw thresholded noise, from salt and pepper to large blobs, and a spacing."""
    ndim = draw(st.sampled_from([2, 3]))
    sides = st.integers(5, 48 if ndim == 2 else 16) | st.integers(1, 2)
    noise = np.random.default_rng(draw(st.integers(0, 99))).random(
        draw(st.tuples(*[sides] * ndim))
    )
    noise = ndimage.gaussian_filter(noise, draw(st.sampled_from([0, 0.7, 1.5, 3])))
    mask = noise >= np.quantile(noise, draw(st.sampled_from([0, 0.2, 0.5, 0.7, 0.9])))
    return mask, draw(st.tuples(*[st.sampled_from([1, 1, 0.3, 2.5, 1e5])] * ndim))


@given(masks(), st.sampled_from([None, None, 0, 6]))
@example((SMALL_RING, (1e5, 0.3, 1)), None)
@example((np.random.default_rng(2).random((10, 5, 8)) > 0.7, (1, 2.5, 0.3)), None)
def test_the_parts_of_the_result_agree(case, shortest):
    mask, spacing = case
    network = measure_ridges(mask, spacing=spacing, min_branch_length=shortest)
    table, paths = network.branches, network.paths
    assert {len(column) for column in table.values()} == {len(paths)}
    assert all(np.isfinite(table[name]).all() for name in [*SIZES, "orientation"])
    assert (table["length"] > 0).all() and (table["tortuosity"] >= 1).all()
    assert (table["min_width"] > 0).all()
    assert (table["min_width"] <= table["width"]).all()
    assert (table["width"] <= table["max_width"]).all()

    parts, _ = ndimage.label(mask, np.ones((3,) * mask.ndim))
    nodes = np.concatenate([network.junctions, network.endpoints])
    drawn = np.zeros_like(mask)
    for path, start, end in zip(paths, table["start"], table["end"], strict=True):
        drawn[tuple(path.T)] = True
        assert abs(np.diff(path, axis=0)).max() <= 1
        if start < len(nodes):
            assert_equal(path[[0, -1]], nodes[[start, end]])
        else:
            assert start == end and (path[0] == path[-1]).all()
    assert_equal(network.skeleton > 0, drawn)
    for number in set(table["network"]):
        own = [paths[row] for row in np.flatnonzero(table["network"] == number)]
        visited = set(parts[tuple(np.concatenate(own).T)])
        if visited != {max(visited)} or not max(visited):
            # Only the filling of a hole may join two parts, and lead a path between
            # them.
            filled = np.pad(np.squeeze(mask), 2)
            filled = ndimage.binary_closing(filled, np.ones((3,) * filled.ndim))
            groups, _ = ndimage.label(
                ndimage.binary_fill_holes(filled), np.ones((3,) * filled.ndim)
            )
            groups = groups[(slice(2, -2),) * filled.ndim].reshape(mask.shape)
            assert len(visited - {0}) > 1
            assert len(set(groups[np.isin(parts, list(visited - {0}))])) == 1

    degrees = np.bincount(np.r_[table["start"], table["end"]], minlength=len(nodes))
    assert (degrees[: len(network.junctions)] >= 3).all()
    assert (degrees[len(network.junctions) : len(nodes)] == 1).all()
    is_spur = (degrees[table["start"]] == 1) != (degrees[table["end"]] == 1)
    assert (table["length"][is_spur] >= (shortest or 0) - 1e-9).all()


@pytest.mark.parametrize("scale", [1e-9, 0.1, 1e6])
def test_spacing_scales_lengths_and_widths_and_nothing_else(scale):
    plain, scaled = measure_ridges(STAR), measure_ridges(STAR, spacing=scale)
    for name, column in plain.branches.items():
        power = (name in SIZES) - (name == "curvature")
        assert_allclose(scaled.branches[name], column * scale**power)
    assert_allclose(scaled.skeleton, plain.skeleton * scale)
    assert_equal(scaled.paths, plain.paths)


@pytest.mark.parametrize("axes", [(0,), (1,), (2,), (0, 3)])
def test_a_side_of_1_is_no_dimension(axes):
    mask = np.expand_dims(STAR, axes)
    spacing = [7 if side == 1 else 0.5 for side in mask.shape]
    flat, found = (
        measure_ridges(STAR, spacing=0.5),
        measure_ridges(mask, spacing=spacing),
    )
    assert_equal(found.branches, flat.branches)
    assert_equal(measure_ridges(mask, spacing=(0.5, 0.5)).branches, flat.branches)
    assert_equal(found.skeleton, np.expand_dims(flat.skeleton, axes))
    assert_equal(np.delete(found.junctions, axes, axis=1), flat.junctions)


@pytest.mark.parametrize("shape", [(8, 9), (0, 9), (5, 6, 7), (1, 1)])
@pytest.mark.parametrize("lone_pixel", [False, True])
def test_no_ridge_gives_every_column_and_no_row(shape, lone_pixel):
    mask = np.zeros(shape, bool)
    mask.reshape(-1)[:1] = lone_pixel
    network = measure_ridges(mask, intensity_image=np.ones(shape))
    full = measure_ridges(STAR, intensity_image=STAR).branches
    assert [(name, column.dtype, 0) for name, column in full.items()] == [
        (name, column.dtype, len(column)) for name, column in network.branches.items()
    ]
    assert network.total_length == 0 and network.paths == []
    assert network.junctions.shape == network.endpoints.shape == (0, len(shape))
    assert_equal(network.skeleton, np.zeros(shape))


def test_each_branch_has_its_network_and_its_intensity():
    mask = np.zeros((30, 60), bool)
    mask[3:8, 5:55] = mask[20:23, 10:40] = True
    rows = np.indices(mask.shape, np.uint8)[0]
    table = measure_ridges(mask, intensity_image=rows * 10).branches
    assert_equal(table["network"], [0, 1])
    assert_equal(table["intensity_mean"], [50, 210])
    assert "intensity_mean" not in measure_ridges(mask).branches


def test_a_ring_starts_where_it_ends():
    table = measure_ridges(arc(20, 360).draw(4)).branches
    assert table["start"] == table["end"] and table["tortuosity"] == np.inf


@pytest.mark.parametrize(
    "form",
    [
        lambda mask: mask * np.uint8(255),
        lambda mask: mask.astype(np.float32),
        lambda mask: (mask * np.uint8(255)).view(bool),  # as Pillow gives 1-bit images
        np.asfortranarray,
        np.ndarray.tolist,
    ],
)
def test_any_form_of_a_mask_gives_the_same_and_is_left_alone(form):
    mask = form(STAR)
    assert_equal(measure_ridges(mask).branches, measure_ridges(STAR).branches)
    assert_equal(mask, form(STAR))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"binary": np.arange(16.0).reshape(4, 4)}, ValueError, "`binary`.*segment_r"),
        ({"binary": np.ones(9, bool)}, ValueError, "`binary` must be a 2-D or 3-D"),
        ({"binary": np.ones((2,) * 4, bool)}, ValueError, "each channel or time"),
        ({"spacing": (1, 1, 1)}, ValueError, "`spacing`.*each of 2 axes"),
        ({"spacing": (1, 0)}, ValueError, "`spacing`.*> 0"),
        ({"spacing": "1 mm"}, TypeError, "`spacing`"),
        ({"min_branch_length": -1}, ValueError, "`min_branch_length`.*>= 0"),
        ({"min_branch_length": np.nan}, ValueError, "`min_branch_length`"),
        ({"min_branch_length": 10**400}, ValueError, "`min_branch_length`"),
        ({"max_gap": 10**400}, ValueError, "`max_gap`"),
        ({"spacing": 1e308}, ValueError, "`spacing` must lie between"),
        ({"min_branch_length": "auto"}, TypeError, "`min_branch_length`"),
        ({"intensity_image": np.dstack([STAR] * 3)}, ValueError, "one channel"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        measure_ridges(**{"binary": STAR, **arguments})


def test_a_mask_saved_in_colour_is_noticed():
    with pytest.warns(UserWarning, match="pass one channel"):
        measure_ridges(np.dstack([STAR] * 3))


def test_a_network_pickles_under_its_public_name():
    network = measure_ridges(STAR)
    pickled = pickle.dumps(network)
    assert b"_ridges" not in pickled
    copy = pickle.loads(pickled)
    assert isinstance(copy, RidgeNetwork)
    assert_equal(vars(copy), vars(network))


@pytest.mark.parametrize("ndim", [2, 3])
def test_the_plot_colours_each_step_by_its_width(ndim):
    mask = np.moveaxis(star(20, [0, 120, 240], ndim).draw(5), range(2), range(-2, 0))
    network = measure_ridges(mask, spacing=(3, 2, 1)[-ndim:])
    ax = network.plot(mask, Figure().subplots())
    (lines,), (image,) = ax.collections, ax.images
    steps = np.concatenate([path[:-1] for path in network.paths])
    assert_equal(np.array(lines.get_segments())[:, 0], steps[:, :-3:-1])
    assert_equal(np.asarray(lines.get_array()), network.skeleton[tuple(steps.T)])
    assert_equal(
        np.asarray(image.get_array()), mask.reshape(-1, *mask.shape[-2:]).any(0)
    )
    assert ax.get_aspect() == 2


def test_the_plot_takes_a_colour_image_or_an_empty_network_but_no_other_shape():
    ax = measure_ridges(STAR & False).plot(
        np.dstack([STAR * 1.0] * 3), Figure().subplots()
    )
    assert ax.images[0].get_array().shape == (*STAR.shape, 3)
    with pytest.raises(ValueError, match="`image` must have the shape of the mask"):
        measure_ridges(STAR).plot(STAR[1:])


def test_skan_reads_the_skeleton():
    skan = pytest.importorskip("skan")
    network = measure_ridges(STAR)
    assert_allclose(
        np.sort(skan.Skeleton(network.skeleton).path_means()),
        np.sort(network.branches["width"]),
        rtol=0.03,
    )
