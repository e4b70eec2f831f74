"""Several axes of channels, and axes of side 1."""

from functools import partial

import dask.array as da
import numpy as np
import pytest
from helpers import assert_same, random_image
from test_arrays import OPERATORS

import skimage_paths as sp
import skimage_paths.dask as spd

STACK = random_image((2, 3, 9, 11)) // 2
MASK = random_image((9, 11), "?")


def each(operator):
    return np.array([[operator(plane) for plane in planes] for planes in STACK])


def lazy(function):
    def call(image, *arguments, **options):
        result = function(da.from_array(image, 2), *arguments, **options)
        return da.compute(result, scheduler="sync")[0]

    return call


@pytest.mark.parametrize("operator", OPERATORS.values(), ids=OPERATORS)
@pytest.mark.parametrize("axes", [(0, 1), (-1, 1), [2, 3]])
def test_time_and_channels(operator, axes):
    result = operator(np.moveaxis(STACK, (0, 1), axes), channel_axis=axes)
    assert_same(np.moveaxis(result, axes, (0, 1)), each(operator))


@pytest.mark.parametrize("axes", [(0, 1), (3, 1)])
def test_time_and_channels_in_chunks(axes):
    moved = np.moveaxis(STACK, (0, 1), axes)
    result = lazy(spd.path_opening)(moved, 6, mask=MASK, channel_axis=axes)
    expected = each(partial(sp.path_opening, length=6, mask=MASK))
    assert_same(np.moveaxis(result, axes, (0, 1)), expected)


@pytest.mark.parametrize("function", [sp.granulometry, lazy(spd.granulometry)])
def test_a_curve_for_each_time_and_channel(function):
    expected = each(lambda plane: sp.granulometry(plane, 2, labels=MASK).volumes)
    assert_same(function(STACK, 2, labels=MASK, channel_axis=(0, 1)).volumes, expected)


def test_a_mask_for_each_time():
    masks = np.array([MASK, ~MASK])[:, None]
    result = sp.path_opening(STACK, 3, mask=masks, channel_axis=(0, 1))
    assert_same(result[1, 2], sp.path_opening(STACK[1, 2], 3, mask=~MASK))


def test_an_axis_among_channels():
    rank = partial(sp.scale_invariant_rank, fill_fraction=0.7, axis=-1)
    assert_same(rank(STACK, channel_axis=(0, 1)), each(rank))
    with pytest.raises(ValueError, match="`axis` must differ"):
        rank(STACK, channel_axis=(0, 3))


@pytest.mark.parametrize("axes", [(0, -4), (0, 4), (0, 1, 2, 3), (0, 0.5), "01"])
def test_bad_channel_axes(axes):
    with pytest.raises((ValueError, TypeError), match="`channel_axis`"):
        sp.path_opening(STACK, 3, channel_axis=axes)


def test_no_warning_of_colour_when_the_call_is_clear():
    thin = STACK[0].T
    expected = sp.scale_invariant_rank(thin, 0.7, axis=0, channel_axis=-1)
    assert_same(sp.scale_invariant_rank(thin, 0.7, axis=0), expected)
    assert_same(lazy(spd.scale_invariant_rank)(thin, 0.7, axis=0), expected)
    assert_same(sp.path_opening(thin, 3, channel_axis=()).T, sp.path_opening(thin.T, 3))


@pytest.mark.parametrize("rorpo", [sp.rorpo, lazy(spd.rorpo)])
@pytest.mark.parametrize("axes", [(0,), (1,), (2,), (0, 1, 3)])
def test_a_side_of_1_is_no_dimension_for_rorpo(rorpo, axes):
    options = {"length": 7, "return_direction": True}
    plane, field = sp.rorpo(STACK[0, 0], spacing=(2, 1), **options)
    image = np.expand_dims(STACK[0, 0], axes)
    kept = np.array(image.shape) > 1
    spacing = np.full(image.ndim, 9.0)
    spacing[kept] = 2, 1
    for given in spacing, (2, 1):
        response, direction = rorpo(image, spacing=given, **options)
        assert_same(response, plane.reshape(image.shape))
        assert_same(direction[..., kept].squeeze(), field)
        assert not direction[..., ~kept].any()


def test_rorpo_keeps_two_dimensions():
    row = np.array([[0, 5, 5, 5, 0, 7, 0]])
    assert sp.rorpo(row[None], 3).tolist() == [[[0, 5, 5, 5, 0, 0, 0]]]
