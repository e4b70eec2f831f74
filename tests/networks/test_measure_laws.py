"""What measurement does under symmetry, and its steps against literal forms."""

import tracemalloc
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal
from processes import assert_interrupted, assert_refused, linux, outcomes
from scipy import ndimage
from skimage import measure

from skimage_paths import measure_ridges
from skimage_paths._grid.lattice import Lattice
from skimage_paths._networks import fitting
from skimage_paths._networks.geometry.runs import find_runs
from skimage_paths._networks.geometry.solid import Solid
from skimage_paths._networks.skeleton import holes, thinning, windows

spacings = st.lists(st.sampled_from([1, 1, 1, 1.3, 2, 4.5]), min_size=2, max_size=3)
seeds = st.integers(0, 999)


def fewer(times):
    """Draw so many times fewer examples than the profile asks for."""
    return settings(max_examples=max(settings().max_examples // times, 1))


def noise(shape, sigma, seed):
    field = ndimage.gaussian_filter(
        np.random.default_rng(seed).normal(size=shape), sigma
    )
    return field / field.std()


def winding(spacing, seed):
    """Return a rough network of ridges of many widths."""
    shape = (
        np.array([150, 170] if len(spacing) == 2 else [48, 60, 56]) / spacing
    ).astype(int)
    fields = [
        noise(shape, 7 / np.array(spacing), seed + k) for k in range(1, len(shape))
    ]
    return sum(f**2 for f in fields) + 0.02 * noise(shape, 1, seed) < 0.1


@fewer(4)
@given(spacings, seeds, st.randoms(use_true_random=False))
def test_flips_and_transposition_keep_the_length(spacing, seed, random):
    mask = winding(spacing, seed)
    order = random.sample(range(mask.ndim), mask.ndim)
    flipped = np.flip(mask, random.sample(order, random.randint(0, mask.ndim)))
    turned = measure_ridges(flipped.transpose(order), spacing=np.take(spacing, order))
    length = measure_ridges(mask, spacing=spacing).total_length
    assert turned.total_length == pytest.approx(length, rel=0.02)


@fewer(6)
@given(spacings, seeds, st.lists(st.integers(1, 40), min_size=6, max_size=6))
def test_moving_a_mask_changes_nothing(spacing, seed, margins):
    mask = np.pad(winding(spacing, seed), 1)
    margins = np.reshape(margins, (3, 2))[: mask.ndim]
    here, there = (
        measure_ridges(each, spacing=spacing) for each in (mask, np.pad(mask, margins))
    )
    assert_equal([path + margins[:, 0] for path in here.paths], there.paths)
    for name, column in here.branches.items():
        # The curves are stored in the coordinates of the image, which round.
        assert_allclose(there.branches[name], column, 1e-9, 1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("spacing", "seed"), [([4.5, 1, 1.3], 414), ([2, 2, 4.5], 53), ([1, 1, 1], 32)]
)
def test_ridges_on_a_plane_of_symmetry_of_the_image(spacing, seed):
    mask = winding(spacing, seed)
    lengths = [
        measure_ridges(np.flip(mask, axes), spacing=spacing).total_length
        for axes in [(), 0, 1, 2]
    ]
    assert np.ptp(lengths) < 0.005 * lengths[0]


@fewer(6)
@given(spacings, seeds, st.floats(1e-6, 1e6))
def test_scaling_the_spacing_scales_the_results(spacing, seed, scale):
    mask = winding(spacing, seed)
    image = ndimage.gaussian_filter(1.0 * mask, 1)
    plain, scaled = (
        measure_ridges(
            mask,
            spacing=np.multiply(spacing, s),
            max_gap=5.3 * s,
            intensity_image=image,
        )
        for s in (1, scale)
    )
    powers = dict.fromkeys(["length", "width", "min_width", "max_width", "fwhm"], 1)
    powers |= {"curvature": -1, "integrated_contrast": mask.ndim - 1}
    for name, column in plain.branches.items():
        assert_allclose(
            scaled.branches[name], column * scale ** powers.get(name, 0), 1e-6
        )


@pytest.mark.parametrize("step", [2, 3, 5])
def test_finer_slices_of_the_same_solid_keep_the_length(step):
    mask = winding([step, 1, 1], step)
    coarse = measure_ridges(mask, spacing=(step, 1, 1)).total_length
    assert measure_ridges(mask.repeat(step, 0)).total_length == pytest.approx(
        coarse, rel=0.06
    )


@given(spacings, seeds, st.floats(-1.5, 0.5))
def test_depth_is_the_distance_to_the_nearest_empty_box(spacing, seed, level):
    mask = np.pad(noise((9, 12, 8)[: len(spacing)], 1.5, seed) > level, 1)
    offsets = abs(np.argwhere(mask)[:, None] - np.argwhere(~mask))
    expected = np.linalg.norm((offsets - 0.5).clip(0) * spacing, axis=2).min(axis=1)
    depths = thinning.measure_depths(mask, np.array(spacing, float))
    assert_allclose(depths[mask], expected, 1e-6)
    assert not depths[~mask].any()


@given(st.sampled_from([2, 3]), seeds, st.floats(0, 2), st.floats(-1, 1))
def test_thinning_keeps_the_topology_and_leaves_only_curves(ndim, seed, sigma, level):
    mask = np.pad(
        noise((40, 30) if ndim == 2 else (12, 14, 13), sigma, seed) > level, 1
    )
    lattice = Lattice(mask.shape, (1.0,) * ndim)
    ties = np.random.default_rng(seed).random(mask.sum(), np.float32)
    cells = np.c_[
        np.unravel_index(thinning.burn(mask.copy(), ties, lattice)[0], mask.shape)
    ]
    thin, around = np.zeros_like(mask), np.ones((3,) * ndim)
    thin[tuple(cells.T)] = True

    def topology(image):
        parts = ndimage.label(image, around)[1], ndimage.label(~image)[1]
        return *parts, measure.euler_number(image, ndim)

    assert topology(thin) == topology(mask)
    assert mask[thin].all()
    for cell in cells[:: len(cells) // 10 + 1]:
        near = np.pad(thin[tuple(slice(c - 1, c + 2) for c in cell)], 1)
        before, near[(2,) * ndim] = topology(near), False
        assert near.sum() <= 1 or topology(near) != before


@given(spacings, seeds, st.booleans())
def test_rays_stop_where_small_steps_leave_the_mask(spacing, seed, inside):
    rng, shape = np.random.default_rng(seed), (9, 12, 8)[: len(spacing)]
    mask = noise(shape, 1.5, seed) > 0
    lattice = Lattice(shape, tuple(spacing))
    solid = Solid(lattice, find_runs(mask, (0,) * mask.ndim, shape)[:, :2].ravel())
    assert (
        solid.has(np.array(list(product(*map(range, shape))))) == mask.ravel()
    ).all()
    start, way = rng.uniform(0, np.subtract(shape, 1)), rng.normal(size=mask.ndim)
    along = np.arange(0, 9, 1e-4)
    steps = start + along[:, None] * way / lattice.spacing
    values = ndimage.map_coordinates(
        1 * mask, steps.T, order=0, mode="grid-constant", cval=2
    )
    stop = np.append(values != inside, True).argmax()
    rays = solid.cast(start[None] * lattice.spacing, way[None, None], 9, inside)
    assert rays.runs.item() == pytest.approx(stop * 1e-4, abs=2e-4)
    assert rays.at_border.item() == (np.append(values, 0)[stop] == 2)


@pytest.mark.parametrize(
    ("shape", "sigma", "level", "spacing"),
    [
        ((300, 300), 0, 0, 1),
        ((300, 300), 1, 0, 1),
        ((500, 500), 1, -9, 1),
        ((40, 40, 40), 0, 0.8, 1),
        ((40, 40, 40), 1.5, 0, 1),
        ((12, 60, 60), 1, 0.5, (5, 1, 1)),
    ],
)
def test_the_memory_check_holds_for_dense_masks(
    shape, sigma, level, spacing, monkeypatch
):
    mask, bounds = noise(shape, sigma, 0) > level, []

    def record(needed, lower):
        bounds.append(tracemalloc.get_traced_memory()[0] + needed)

    for module in fitting, holes, thinning, windows:
        monkeypatch.setattr(module, "require_memory", record)
    tracemalloc.start()
    measure_ridges(mask, spacing=spacing)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < max(bounds) + 8 * mask.size < 5 * peak


@linux
def test_a_large_mask_stops_with_no_thread_left_or_is_refused():
    setup = """
        import threading
        solid = np.ones((4000, 4000), bool)
        dense = np.random.default_rng(0).random((1500, 1500)) > 0.5
    """
    calls = ["sp.measure_ridges(solid)", "sp.measure_ridges(dense)"]
    assert_interrupted(calls, setup)
    found = outcomes([calls[0], "threading.active_count()"], setup, interrupt=0.3)
    assert found["threading.active_count()"].text == "1"
    assert_refused(dict.fromkeys(calls, "binary"), setup, megabytes=100)
