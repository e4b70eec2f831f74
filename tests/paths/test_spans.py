"""Span openings: their definition, their laws, and the ways to call them."""

from functools import cache

import dask.array as da
import numpy as np
import pytest
from helpers import DTYPES, assert_same, images, negate, picture, random_image
from hypothesis import given
from hypothesis import strategies as st
from literal import paths as literal_paths
from literal import spans as literal
from processes import assert_interrupted, assert_refused, linux
from scipy import ndimage, sparse

import skimage_paths as sp
import skimage_paths.dask as spd
from skimage_paths._paths.engine import jobs, planning

lengths = st.sampled_from([0.5, 1, 2, 2.5, 3, 4, 5, 7, 9])
tolerances = st.sampled_from([0, 0.1, 0.5, 0.7, 1, 2.5, 100])
sides = st.sampled_from([1, 1, 0.5, 2, 1.3])


def spacings(ndim):
    return st.none() | st.tuples(*[sides] * ndim)


def test_a_zigzag_gains_nothing():
    image = picture("""
        ##.....#....
        .##.....#...
        ..#......#..
        ..........#.
    """)
    diagonal = image & (np.arange(12) > 5)
    assert_same(sp.path_opening(image, 5), image & ~diagonal)
    assert_same(sp.span_opening(image, 5), diagonal)


@given(images(max_dims=2, max_side=7) | images(3, 4, 3), lengths, tolerances, st.data())
def test_every_path(cpu_target, image, length, tolerance, data):
    spacing = data.draw(spacings(image.ndim))
    mask = np.random.default_rng(0).random(image.shape) < data.draw(sides) * 0.8
    mask.flat[0] = True
    options = {"tolerance": tolerance, "spacing": spacing, "mask": mask}
    assert_same(
        sp.span_opening(image, length, **options),
        literal.opening(image, length, **options),
    )


@cache
def by_windows(shape, dtype, length, tolerance, direction):
    image = random_image(shape, dtype)
    return literal.opening_by_windows(image, length, tolerance, cones=[direction])


@pytest.mark.parametrize("tiled", [False, True])
@pytest.mark.parametrize(
    ("shape", "dtype", "length", "tolerance"),
    [
        ((70, 150), "u1", 12, 0.5),
        ((170, 35), "u2", 21, 0.3),
        ((49, 83), "f4", 40, 0.1),
        ((200, 5), "u4", 9, 3),
        ((3, 300), "f8", 6, 1),
        ((33, 64), "?", 14, 0),
        ((18, 21, 19), "u1", 7, 0.5),
        ((40, 17, 5), "f4", 4, 1),
        ((6, 1, 35), "u2", 5, 0.7),
        ((5, 6, 4, 7), "u1", 4, 0.7),
        ((700,), "u1", 5, 0.5),
        # These are cut into strips that lie side by side.
        ((2, 340), "u1", 4, 0.7),
        ((250, 3), "f4", 3, 1),
        ((2, 165, 2), "u2", 2, 1),
    ],
    ids=str,
)
def test_each_cone_on_larger_images(
    cpu_target, monkeypatch, shape, dtype, length, tolerance, tiled
):
    monkeypatch.setattr("skimage_paths._core.keys._rank_few", lambda *_: None)
    if tiled:
        monkeypatch.setattr(planning, "_on_grid", planning._on_grid.__wrapped__)
        monkeypatch.setattr(planning, "SPAN_TILE", 500)
        monkeypatch.setattr(jobs, "WORK_PER_THREAD", 1)
    image = random_image(shape, dtype)
    for direction in literal_paths.directions(len(shape)):
        assert_same(
            sp.span_opening(image, length, sp.cone(direction), tolerance=tolerance),
            by_windows(shape, dtype, length, tolerance, direction),
        )


@given(images(max_dims=2, max_side=12), lengths, tolerances)
def test_a_cone_and_its_reverse_have_the_same_windows(image, length, tolerance):
    for direction in literal_paths.directions(image.ndim):
        forth, back = sp.cone(direction), sp.cone(np.negative(direction))
        assert_same(
            sp.span_opening(image, length, back, tolerance=tolerance),
            sp.span_opening(image, length, forth, tolerance=tolerance),
        )


@given(images(max_side=14), lengths, tolerances, st.data())
def test_it_is_an_opening_with_a_dual(image, length, tolerance, data):
    options = {"tolerance": tolerance, "spacing": data.draw(spacings(image.ndim))}
    opened = sp.span_opening(image, length, **options)
    assert (opened <= image).all()
    assert_same(sp.span_opening(opened, length, **options), opened)
    lower = np.minimum(image, np.roll(image, 1))
    assert (sp.span_opening(lower, length, **options) <= opened).all()
    assert_same(sp.span_closing(negate(image), length, **options), negate(opened))


@given(images(max_side=20), lengths, tolerances, st.data())
def test_between_the_two_lengths(image, length, tolerance, data):
    spacing = data.draw(spacings(image.ndim))
    opened = sp.span_opening(image, length, tolerance=tolerance, spacing=spacing)
    most, least = (
        sp.span_opening(image, bound, tolerance=0, spacing=spacing)
        for bound in (length, length * (1 + tolerance))
    )
    assert (least <= opened).all()
    assert (opened <= most).all()


@given(images(max_side=14), st.integers(1, 12), st.data())
def test_axis_cones_without_tolerance_are_path_openings(image, length, data):
    axes = [sp.cone(row) for row in np.eye(image.ndim, dtype=int)]
    spacing = data.draw(spacings(image.ndim))
    assert_same(
        sp.span_opening(image, length, axes, tolerance=0, spacing=spacing),
        sp.path_opening(image, length, axes, spacing=spacing),
    )


def test_rounding_errors_add_no_layer():
    line = np.array([0, 1, 1, 1, 0], bool)
    assert_same(sp.span_opening(line, 0.1 * 3, spacing=0.1), line)


@pytest.mark.parametrize(
    ("name", "value"),
    [("tolerance", value) for value in (-0.1, np.inf, np.nan, None, "0.1")]
    + [("length", value) for value in (0, -3, np.inf, np.nan)]
    + [
        ("adjacency", sp.Adjacency([(1, 0), (1, 1)])),
        ("adjacency", [sp.cone((1, 0)), sp.Adjacency([(0, 2)])]),
        ("adjacency", sparse.eye(16, k=1)),
        ("spacing", (1, 0)),
    ],
)
@pytest.mark.parametrize("function", [sp.span_opening, sp.span_closing])
def test_bad_arguments_are_named(function, name, value):
    out = np.zeros((4, 4))
    with pytest.raises((ValueError, TypeError), match=f"`{name}`"):
        function(np.ones((4, 4)), **{"length": 2, name: value}, out=out)
    assert not out.any()


@pytest.mark.parametrize("dtype", DTYPES)
def test_channels_out_and_tophat(dtype):
    image = random_image((9, 2, 11), dtype)
    each = [literal.opening_by_windows(image[:, c], 5, 0.5) for c in range(2)]
    expected, out = np.stack(each, axis=1), image.copy()
    assert sp.span_opening(out, 5, tolerance=0.5, channel_axis=1, out=out) is out
    assert_same(out, expected)
    residue = sp.tophat(image[:, 0] > 0, sp.span_opening, 5, tolerance=0.5)
    assert_same(residue, (image[:, 0] > 0) ^ (expected[:, 0] > 0))


@given(images(max_side=24), lengths, tolerances, st.integers(2, 9), st.data())
def test_chunks_equal_the_whole(image, length, tolerance, chunk, data):
    image = image[(slice(10),) * 3] if image.ndim == 3 else image
    name = data.draw(st.sampled_from(["span_opening", "span_closing"]))
    mask = data.draw(st.sampled_from([None, random_image(image.shape) > 20]))
    cones = data.draw(st.sampled_from([None, *sp.cones(image.ndim)]))
    spacing = data.draw(spacings(image.ndim))
    options = {"tolerance": tolerance, "spacing": spacing, "mask": mask}
    lazy = getattr(spd, name)(da.from_array(image, chunk), length, cones, **options)
    assert_same(
        lazy.compute(scheduler="sync"),
        getattr(sp, name)(image, length, cones, **options),
    )


def test_the_family_joins_each_opening_with_the_longer_ones():
    image = ndimage.gaussian_filter(random_image((60, 70)), 1)
    sizes, options = [5, 6, 7, 11], {"tolerance": 0.8, "spacing": (1, 1.5)}
    each = [sp.span_opening(image, size, **options) for size in sizes]
    nested = np.maximum.accumulate(each[::-1])[::-1]
    assert (nested != each).any()
    whole = sp.granulometry(image, sizes, "span", **options)
    assert whole.volumes.tolist() == nested.sum(axis=(1, 2)).tolist()
    lazy = spd.granulometry(da.from_array(image, 29), sizes, "span", **options)
    assert_same(lazy.compute().volumes, whole.volumes)


def test_the_size_of_a_line_is_its_span():
    image = np.zeros((30, 30), bool)
    image[2, 5:15] = True
    image[10:20, 10:20] = np.eye(10)
    sizes = sp.size_transform(image, 10**9, "span", tolerance=0)
    assert (sizes[2, 5], sizes[10, 10]) == (10, int(1 + 9 * 2**0.5))


@linux
def test_ctrl_c_and_the_memory_check():
    setup = "image = np.random.default_rng(0).random((5000, 5000), 'f4')"
    assert_interrupted(
        [f"sp.span_opening(image, 2000, tolerance=0, workers={n})" for n in (1, 2)],
        setup,
    )
    assert_refused({"sp.span_opening(image, 2000)": "image"}, setup, 150)
