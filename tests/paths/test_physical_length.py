"""With `spacing`, a path is as long as the costs of its steps."""

from fractions import Fraction

import dask.array as da
import numpy as np
import pytest
from helpers import assert_same, random_image
from hypothesis import given
from hypothesis import strategies as st
from literal import paths as literal
from skimage.draw import line_nd

import skimage_paths as sp
import skimage_paths.dask as spd
from skimage_paths._grid.step_costs import read_spacing, step_costs

KINDS = [{}, {"max_missing": 1}, {"max_gap": 1}, {"max_gap": 3}]


def operator(kind, module=sp):
    name = {"max_missing": "incomplete_", "max_gap": "robust_"}.get(
        min(kind or [0]), ""
    )
    return getattr(module, name + "path_opening")


@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize(
    ("shape", "dtype", "spacing", "lengths"),
    [
        ((5, 6), "u1", (2, 1), (3, 4.5, 7, 11)),
        ((5, 6), "?", (1, 3), (4, 8, 10)),
        ((6, 5), "f4", (1.5, 1), (2.5, 5, 7.25)),
        ((5, 6), "i2", (1000, 1), (1002, 2003, 2010, 3000)),
        ((3, 4, 2), "u1", (3, 0.5, 1), (3.5, 5, 7.5)),
        ((4, 1, 5), "u1", (2, 1, 1), (4, 6)),
    ],
    ids=str,
)
def test_against_every_path(shape, dtype, spacing, lengths, constrained, kind):
    image, options = random_image(shape, dtype), {"constrained": constrained, **kind}
    every = literal.directions(image.ndim)
    # One cone on its own, since the axis cones can hide the others.
    for directions in every, every[-1:]:
        cones = None if directions == every else list(map(sp.cone, directions))
        for length in lengths:
            assert_same(
                operator(kind)(
                    image, length, adjacency=cones, spacing=spacing, **options
                ),
                literal.physical_opening(image, length, spacing, directions, **options),
            )


def test_a_run_across_thin_voxels_has_its_true_length():
    image = np.zeros((30, 30, 60), bool)
    image[15, 15, 10:50] = True
    assert_same(sp.path_opening(image, 20, spacing=(3, 0.5, 0.5)), image)
    assert not sp.path_opening(image, 20.1, spacing=(3, 0.5, 0.5)).any()


@given(
    st.lists(st.floats(0.2, 5), min_size=2, max_size=3),
    st.integers(0, 2**16),
    st.booleans(),
)
def test_a_line_survives_half_its_length_and_not_twice(spacing, seed, grey):
    heading = np.random.default_rng(seed).normal(size=len(spacing))
    span = heading / np.linalg.norm(heading) * 30 / spacing
    end = np.rint(span).astype(int)
    points = np.array(line_nd(0 * end, end, endpoint=True)).T
    image = np.zeros(np.abs(end) + 5, "u1")
    image[tuple((points - points.min(axis=0) + 2).T)] = 7
    image[(0,) * image.ndim] = grey
    length = np.linalg.norm(end * spacing)
    assert_same(sp.path_opening(image, length / 2, spacing=spacing) == 7, image == 7)
    assert sp.path_opening(image, 2 * length, spacing=spacing).max() < 7


@pytest.mark.parametrize(
    ("length", "spacing"),
    [
        (20, 1),
        (6, 0.3),
        (2.0, 0.1),
        (14, np.float32([0.7, 0.7])),
        (14, (np.float32(0.7), 0.7)),
        (14, np.float32(0.7)),
        (np.float32(2.2), 0.11),
        (2, np.float16([0.1, 0.1])),
    ],
    ids=str,
)
def test_a_number_counts_with_the_precision_of_its_dtype(length, spacing):
    image = np.zeros((9, 50), bool)
    image[2, :20] = image[6, :19] = True
    assert sp.path_opening(image, length, spacing=spacing).sum() == 20


@given(st.lists(st.floats(1e-3, 1e3), min_size=2, max_size=4))
def test_costs_are_rounded_by_at_most_a_tenth(sizes):
    costs = step_costs((1,) * len(sizes), read_spacing(sizes, len(sizes)))
    assert costs.cheapest * costs.unit == min(sizes)
    for cost, size in zip(costs.axes, map(Fraction, sizes), strict=True):
        assert abs(cost * costs.unit - size) <= size / 10


@pytest.mark.parametrize("mode", ["reflect", "wrap", "nearest", "ignore", "constant"])
@pytest.mark.parametrize("kind", KINDS[:3], ids=str)
@pytest.mark.parametrize("length", [9, 130])
def test_modes_see_the_endless_extension(mode, kind, length, monkeypatch):
    monkeypatch.setattr("skimage_paths._paths.borders.ALWAYS_EXTEND", 0)
    image, spacing = random_image((6, 7)), (2, 1)
    extended = literal.extend(image, 135, mode, 255 if mode == "ignore" else 99)
    assert_same(
        operator(kind)(image, length, spacing=spacing, mode=mode, cval=99, **kind),
        operator(kind)(extended, length, spacing=spacing, **kind)[135:-135, 135:-135],
    )


@pytest.mark.parametrize("kind", KINDS[:3], ids=str)
@pytest.mark.parametrize("spacing", [(4, 1), (1, 2.5)])
def test_chunks_have_halos_for_the_cheapest_steps(kind, spacing):
    image = random_image((40, 50))
    lazy = operator(kind, spd)(da.from_array(image, 9), 11, spacing=spacing, **kind)
    assert_same(lazy.compute(), operator(kind)(image, 11, spacing=spacing, **kind))
