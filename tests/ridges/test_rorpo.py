import itertools
from functools import partial

import dask.array as da
import numpy as np
import pytest
from helpers import assert_same, images, negate, random_image
from hypothesis import given
from hypothesis import strategies as st
from literal import paths as literal
from scipy import ndimage

import skimage_paths as sp
import skimage_paths.dask as spd

AXES = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
DIAGONALS = [(1, 1, 1), (1, 1, -1), (1, -1, 1), (1, -1, -1)]


def reconstruct(seed, limit):
    footprint = ndimage.generate_binary_structure(3, 2)
    while True:
        grown = np.minimum(ndimage.grey_dilation(seed, footprint=footprint), limit)
        if (grown == seed).all():
            return seed
        seed = grown


def by_definition(
    image, length, side=1, opening=literal.opening_by_recurrence, mask=True
):
    dilated = ndimage.maximum_filter(image, side)
    directions = literal.directions(2) if image.ndim == 2 else AXES + DIAGONALS
    cones = [literal.cone_steps(direction) for direction in directions]
    responses, crossing = (
        np.minimum(image, [opening(filled, length, steps) for steps in cones])
        for filled in (np.where(mask, dilated, v) for v in (image.min(), image.max()))
    )
    r, c = (np.sort(ranked, axis=0)[::-1] for ranked in (responses, crossing))
    if image.ndim == 2:
        return r[0] - np.minimum(r[0], c[3])
    quartets = [
        [step in steps or tuple(-d for d in step) in steps for steps in cones]
        for step in literal.directions(3)
        if step.count(0) < 2
    ]
    assert [sum(quartet) for quartet in quartets] == [4] * 10
    a = np.max([responses[quartet].min(axis=0) for quartet in quartets], axis=0)
    b = responses[3:].min(axis=0)
    r5, r6 = reconstruct(r[4], r[3]), reconstruct(r[5], r[3])
    pairs = (r[0], c[3]), (a, np.maximum(r5, c[4])), (b, np.maximum(r6, c[5]))
    return np.max([high - np.minimum(high, low) for high, low in pairs], axis=0)


def sparse_noise(shape, dtype="i2"):
    return (np.random.default_rng(0).random(shape) ** 6 * 100).astype(dtype)


@pytest.mark.parametrize("shape", [(20, 23), (3, 30), (10, 11, 12), (2, 9, 9)])
@pytest.mark.parametrize("dtype", ["u1", "i2", "f4", "f8"])
@pytest.mark.parametrize(("size", "side"), [(0, 1), (2, 3), (3, 3)])
def test_definition(shape, dtype, size, side):
    image = sparse_noise(shape, dtype)
    expected = by_definition(image, 5, side)
    assert expected.any()
    assert_same(sp.rorpo(image, 5, dilation_size=size), expected)
    dark = sp.rorpo(negate(image), 5, dilation_size=size, black_ridges=True)
    assert_same(dark, expected)


@pytest.mark.parametrize("shape", [(20, 23), (10, 11, 12)])
def test_binary_scales_spacing_and_other_openings(shape):
    image = sparse_noise(shape)
    binary = by_definition((image > 9).astype(int), 4) > 0
    assert_same(sp.rorpo(image > 9, 4), binary)
    both = np.maximum(by_definition(image, 3), by_definition(image, 7))
    assert_same(sp.rorpo(image, [3, 7]), both)
    assert_same(sp.rorpo(image, [1.5, 3.5], spacing=0.5), both)

    def generalized(array, length, steps):
        return sp.generalized_path_opening(array, length, 0.75, sp.Adjacency(steps))

    ranked = partial(sp.generalized_path_opening, fill_fraction=0.75)
    assert_same(
        sp.rorpo(image, 5, opening=ranked), by_definition(image, 5, 1, generalized)
    )


@pytest.mark.parametrize(
    "opening",
    [
        None,
        partial(sp.robust_path_opening, max_gap=1),
        partial(sp.generalized_path_opening, fill_fraction=0.9),
    ],
)
def test_a_tube_across_thin_voxels_has_its_true_length(opening):
    image = np.zeros((12, 30, 60), "u1")
    image[6, 15, 10:50] = 9
    options = {"spacing": (3, 0.5, 0.5), "opening": opening}
    assert_same(sp.rorpo(image, 20, **options), image)
    assert not sp.rorpo(image, 21, **options).any()


def test_an_opening_that_takes_spacing_ranks_physical_paths():
    image, spacing = sparse_noise((10, 11, 12)), (2, 1, 1.5)
    expected = sp.rorpo(image, 6, spacing=spacing)
    assert expected.any()
    assert_same(sp.rorpo(image, 6, spacing=spacing, opening=sp.path_opening), expected)
    lazy = spd.rorpo(da.from_array(image, 6), 6, spacing=spacing)
    assert_same(lazy.compute(), expected)


def test_anisotropic_voxels_make_a_short_run_long_enough():
    image = np.zeros((20, 20, 20))
    image[5:11, 10, 10] = 1
    assert not sp.rorpo(image, 12).any()
    assert_same(sp.rorpo(image, 12, spacing=(2, 1, 1)), image)


@pytest.mark.parametrize("shape", [(20, 23), (12, 11, 12)])
@pytest.mark.parametrize("side", [1, 3])
def test_definition_under_a_mask(shape, side):
    image = (sparse_noise(shape, "f4") ** 4 / 1e6).round()
    image[(slice(None), *[4] * (image.ndim - 1))] = 150
    mask = (np.indices(shape).sum(axis=0) < 24) & (
        np.random.default_rng(1).random(shape) > 0.01
    )
    expected = by_definition(np.where(mask, image, 0), 8, side, mask=mask)
    assert expected.any()
    hidden = np.where(mask, image, np.nan)
    assert_same(sp.rorpo(hidden, 8, dilation_size=side, mask=mask), expected)


@given(images(2, 2, max_side=14, dtypes=["u1"]), st.integers(2, 5), st.integers(0, 99))
def test_a_mask_only_lowers_the_response_in_a_plane(image, length, seed):
    image = np.pad(image, 2, "wrap")  # so that every cone fits
    mask = random_image(image.shape, seed=seed) > 50
    assert (sp.rorpo(image, length, mask=mask) <= sp.rorpo(image, length)).all()


@pytest.mark.parametrize("ndim", [2, 3])
def test_the_edge_of_a_mask_is_no_tube(ndim):
    image = np.zeros([30] * ndim, "u1")
    image[(slice(None), slice(14, None), 15)[:ndim]] = 70  # a half plane
    mask = np.indices(image.shape)[1] < 16  # leaves a strip of it
    assert not sp.rorpo(image, 8, mask=mask).any()


@pytest.mark.parametrize("ndim", [2, 3])
def test_a_tube_that_leaves_the_mask_loses_only_its_tip(ndim):
    image = np.zeros([20] * ndim, "u1")
    line = (slice(None), 10, 10)[:ndim]
    image[line] = 70
    response = sp.rorpo(image, 8, mask=np.indices(image.shape)[0] < 15)
    assert response[line].tolist() == [70] * 14 + [0] * 6


@given(images(2, 3, dtypes=["u1"]), st.integers(2, 5), st.integers(0, 3), st.data())
def test_swapped_axes_and_added_constants(image, length, size, data):
    axes = data.draw(st.permutations(range(image.ndim)))
    moved = image.transpose(axes)[::-1, ..., None].astype("i2") - 1000
    result = sp.rorpo(moved, length, dilation_size=size, channel_axis=-1)[::-1, ..., 0]
    expected = sp.rorpo(image, length, dilation_size=size).transpose(axes)
    np.testing.assert_array_equal(result, expected)


ORIENTATIONS = [
    direction
    for ndim in (2, 3)
    for direction in itertools.product(range(-2, 3), repeat=ndim)
    if direction > (0,) * ndim and np.gcd.reduce(direction) == 1
]


@pytest.mark.parametrize("direction", ORIENTATIONS, ids=str)
def test_a_tube_responds_and_points_the_right_way(direction):
    unit = direction / np.linalg.norm(direction)
    points = np.moveaxis(np.indices([31] * len(unit)) - 15, 0, -1)
    tube = np.linalg.norm(points - (points @ unit)[..., None] * unit, axis=-1) <= 1.3
    response, field = sp.rorpo(tube * 0.5, 18, return_direction=True)
    centre = (15,) * len(unit)
    assert response[centre] == 0.5
    assert abs(field[centre] @ unit) > np.cos(np.radians(25))
    assert not response[~tube].any()
    assert not field[~tube].any()


@pytest.mark.parametrize("normal", [(1, 0, 0), (0, 1, 1), (1, 1, 1), (1, 2, -3), None])
def test_sheets_and_blobs_do_not_respond(normal):
    points = np.moveaxis(np.indices([41] * 3) - 20, 0, -1)
    if normal is None:
        shape = np.linalg.norm(points, axis=-1) <= 12
    else:
        shape = np.abs(points @ normal) <= 1.3 * np.linalg.norm(normal)
    assert not sp.rorpo(shape, 10)[12:-12, 12:-12, 12:-12].any()


@pytest.mark.parametrize("ndim", [2, 3])
def test_a_blob_goes_at_twice_its_width(ndim):
    ball = ((np.indices([25] * ndim) - 12) ** 2).sum(axis=0) <= 5.5**2
    assert sp.rorpo(ball, 15).sum() > ball.sum() / 2
    assert not sp.rorpo(ball, 22).any()


@pytest.mark.parametrize("ndim", [2, 3])
def test_a_crossing_is_lost_but_an_opening_of_the_tophat_keeps_it(ndim):
    points = np.indices([25] * ndim) - 12
    cross = ((points**2).sum(axis=0) - points[:2] ** 2 <= 2).any(axis=0) * np.uint8(9)
    assert sp.rorpo(cross, 12)[(12,) * ndim] == 0
    thin = ndimage.white_tophat(cross, 7)
    assert_same(sp.path_opening(thin, 12), cross)


def test_channels_have_their_own_directions():
    image = np.stack([np.eye(9), np.eye(9)[::-1]])
    _, field = sp.rorpo(image, 5, return_direction=True, channel_axis=0)
    np.testing.assert_allclose(field[:, 4, 4] * 2**0.5, [[1, 1], [1, -1]], atol=1e-6)


def test_a_contrast_that_does_not_fit():
    image = np.where(np.eye(9), 100, -100).astype("i1")
    with pytest.raises(OverflowError, match="`out`"):
        sp.rorpo(image, 5)
    assert sp.rorpo(image, 5, out=np.empty((9, 9), "u1")).max() == 200


@pytest.mark.parametrize(
    ("name", "value"),
    [("image", [1, 2]), ("length", []), ("length", [3, 0]), ("dilation_size", -1)],
)
def test_errors(name, value):
    with pytest.raises(ValueError, match=f"`{name}`"):
        sp.rorpo(**{"image": random_image((5, 5)), "length": 3, name: value})


@pytest.mark.parametrize("text", ["12", b"12"])
def test_text_is_no_sequence_of_lengths(text):
    with pytest.raises(TypeError, match="`length`.*'12'"):
        sp.rorpo(np.eye(5), text)
