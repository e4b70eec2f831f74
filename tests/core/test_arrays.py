"""The arrays that users really bring, made by the libraries that they come from."""

import pathlib
from functools import partial

import numpy as np
import pandas as pd
import PIL.Image
import pytest
import xarray as xr
from carriers import CARRIERS, CCDData, Masked, NDData
from helpers import assert_same, random_image
from scipy import sparse

import skimage_paths as sp

IMAGE = random_image((9, 11)) // 2
MISSING = random_image((9, 11), seed=1) < 40

WITH_MASK = {
    "plain": partial(sp.path_opening, length=4),
    "robust": partial(sp.robust_path_closing, length=4, max_gap=1),
    "top-hat": partial(sp.path_white_tophat, length=4),
    "generalized": partial(sp.generalized_path_opening, length=3, fill_fraction=0.8),
    "parsimonious": partial(sp.parsimonious_path_opening, length=3),
    "sum": sp.best_path_score,
    "objects": partial(sp.best_path_score, combine=lambda a, b: a + b),
    "rorpo": partial(sp.rorpo, length=4),
    "ridges": partial(sp.path_ridges, length=6, width=2),
}
WITHOUT_MASK = {
    "line": partial(sp.line_opening, length=3),
    "reconstruction": partial(sp.opening_by_reconstruction, size=1),
    "rank-max": partial(sp.rank_max_opening, footprint=np.ones((2, 2)), rank=3),
    "alternating": partial(sp.alternating_sequential_filter, sizes=1),
    "pair": lambda image, **options: sp.leveling(image, image, **options),
}
OPERATORS = WITH_MASK | WITHOUT_MASK


carriers = pytest.mark.parametrize("carry", CARRIERS.values(), ids=CARRIERS)


@carriers
@pytest.mark.parametrize("operator", WITH_MASK.values(), ids=WITH_MASK)
def test_a_carried_mask_is_honoured(carry, operator):
    result = operator(carry(IMAGE, MISSING))
    assert_same(result.mask, MISSING)
    assert_same(result.compressed(), operator(IMAGE, mask=~MISSING)[~MISSING])


@carriers
@pytest.mark.parametrize("operator", WITHOUT_MASK.values(), ids=WITHOUT_MASK)
def test_a_carried_mask_is_refused_unless_it_is_empty(carry, operator):
    with pytest.raises(ValueError, match=f"`.*` has {MISSING.sum()} masked"):
        operator(carry(IMAGE, MISSING))
    assert_same(operator(carry(IMAGE, MISSING & False)), operator(IMAGE))


@carriers
def test_a_mask_on_other_arguments(carry):
    ones = carry(np.ones_like(IMAGE), MISSING)
    expected = sp.path_opening(IMAGE, 4, mask=~MISSING)
    assert_same(sp.path_opening(IMAGE, 4, mask=ones), expected)
    rank = partial(sp.scale_invariant_rank, IMAGE, 0.8)
    assert_same(rank(weights=ones, mask=~MISSING), rank(mask=~MISSING))
    for name, call in {
        "weights": lambda: rank(weights=ones),
        "labels": lambda: sp.granulometry(IMAGE, 2, labels=ones),
        "seed": lambda: sp.reconstruction(ones, IMAGE + 1),
        "footprint": lambda: sp.opening_by_reconstruction(IMAGE, 1, ones),
        "adjacency": lambda: sp.path_opening(IMAGE, 4, ones),
        "operator": lambda: sp.tophat(IMAGE, lambda _: ones),
    }.items():
        with pytest.raises((ValueError, TypeError), match=f"`{name}`"):
            call()


@carriers
def test_sums_and_residues_under_a_carried_mask(carry):
    image = carry(IMAGE, MISSING)
    expected = sp.granulometry(IMAGE, 3, "path", mask=~MISSING).volumes
    assert_same(sp.granulometry(image, 3, "path").volumes, expected)
    residue = sp.tophat(image, sp.path_opening, 4)
    assert residue.tolist() == sp.path_white_tophat(image, 4).tolist()


def test_masks_deep_in_lists():
    line = [3, 4, np.ma.masked, 5, 6, 7]
    assert sp.path_opening([[line]], 3).tolist() == [[[3, 3, None, 5, 5, 5]]]


def test_nullable_integers_stay_exact():
    series = pd.Series([2**60 + 1, 2**60 + 3, None, 7], dtype="Int64")
    assert sp.path_opening(series, 2).tolist() == [2**60 + 1, 2**60 + 1, None, 7]
    flags = pd.array([True, None, True, True], dtype="boolean")
    assert sp.path_opening(flags, 2).tolist() == [False, None, True, True]


def test_what_is_only_named_mask_is_none():
    labelled = xr.DataArray(IMAGE, dims=["y", "x"], attrs={"mask": MISSING})
    for image in labelled, pd.DataFrame(IMAGE), CCDData(IMAGE, unit="adu"):
        result = sp.path_opening(image, 4)
        assert type(result) is np.ndarray
        assert_same(result, sp.path_opening(IMAGE, 4))


def test_a_mask_that_cannot_be_read_is_refused():
    with pytest.raises(TypeError, match="`image`.*NDData.*`mask`"):
        sp.path_opening(NDData(IMAGE, mask="flags.fits"), 4)


@pytest.mark.parametrize("carry", [np.ma.masked_array, Masked])
def test_a_masked_out_gets_the_mask_of_the_result(carry):
    out = carry(np.zeros_like(IMAGE), ~MISSING)
    sp.path_opening(np.ma.masked_array(IMAGE, MISSING), 4, out=out)
    assert_same(out.mask, MISSING)
    sp.path_opening(IMAGE, 4, out=out)
    assert not out.mask.any()
    assert_same(np.asarray(out), sp.path_opening(IMAGE, 4))


def test_a_hard_mask_would_keep_the_result_from_out():
    out = np.ma.masked_array(np.zeros_like(IMAGE), MISSING, hard_mask=True)
    with pytest.raises(ValueError, match="`out`.*hard mask"):
        sp.path_opening(IMAGE, 4, out=out)


def with_palette(indices, colours):
    picture = PIL.Image.fromarray(indices)
    picture.putpalette(np.asarray(colours, "u1").tobytes())
    return picture


@pytest.mark.parametrize("operator", OPERATORS.values(), ids=OPERATORS)
def test_a_grey_palette_gives_its_greys(operator):
    greys = np.random.default_rng(0).permutation(256).astype("u1")
    picture = with_palette(IMAGE, greys.repeat(3))
    assert_same(operator(picture), operator(greys[IMAGE]))
    assert_same(operator([picture], channel_axis=0)[0], operator(greys[IMAGE]))


def test_a_palette_of_colours_can_only_name_things():
    picture = with_palette(MISSING.astype("u1"), [0, 0, 0, 255, 0, 0])
    with pytest.raises(ValueError, match="`image`.*palette.*convert"):
        sp.path_opening(picture, 4)
    opening = partial(sp.path_opening, IMAGE, 2)
    assert_same(opening(mask=picture), opening(mask=MISSING))
    sizes = partial(sp.granulometry, IMAGE, 2)
    assert_same(sizes(labels=picture).volumes, sizes(labels=MISSING).volumes)


@pytest.mark.parametrize("mode", ["L", "I", "F", "I;16", "LA", "PA", "RGB", "RGBA"])
def test_other_modes_of_pillow(mode):
    picture = PIL.Image.fromarray(IMAGE).convert(mode)
    expected = sp.path_opening(IMAGE, 4)
    if len(picture.getbands()) == 1:
        np.testing.assert_array_equal(sp.path_opening(picture, 4), expected)
        return
    with pytest.warns(UserWarning, match="channel_axis=-1"):
        sp.path_opening(picture, 4)
    result = sp.path_opening(picture, 4, channel_axis=-1)
    assert_same(np.asarray(PIL.Image.fromarray(expected).convert(mode)), result)


BINARY = {
    "labels": partial(sp.label_by_opening, opening=partial(sp.line_opening, length=2)),
    "transform": sp.path_opening_transform,
    "volumes": lambda image: sp.granulometry(image, [-1, 0, 1]).volumes,
    "as labels": lambda image: sp.granulometry(IMAGE, 2, labels=image).volumes,
    "as weights": lambda image: sp.scale_invariant_rank(IMAGE, 0.8, weights=image),
    "as mask": lambda image: sp.robust_path_opening(IMAGE, 4, 1, mask=image),
    "as footprint": lambda image: sp.opening_by_reconstruction(IMAGE, 1, image[:3, :3]),
    **OPERATORS,
}


@pytest.mark.parametrize("operator", BINARY.values(), ids=BINARY)
def test_any_byte_but_0_is_true(operator):
    expected = operator(~MISSING)
    from_pillow = np.array(PIL.Image.fromarray(~MISSING))
    for image in from_pillow, ((IMAGE | 2) * ~MISSING).view(bool):
        assert operator(image).tobytes() == expected.tobytes()


@pytest.mark.parametrize("operator", WITH_MASK.values(), ids=WITH_MASK)
def test_masks_of_any_dtype(operator):
    usable = ~MISSING
    expected = operator(IMAGE, mask=usable)
    usable.flags.writeable = False
    for mask in usable, usable * 1.0, usable * np.float16(0.25), usable * 255:
        assert_same(operator(IMAGE, mask=mask), expected)


@pytest.mark.parametrize(
    ("values", "got"),
    [([0, 0.5, 1], "0.5 to 1"), ([0, -1.0, -1], "-1.0 to -1"), ([0, 1, np.nan], "NaN")],
)
def test_a_mask_must_be_binary(values, got):
    with pytest.raises(ValueError, match=f"`mask`.*{got}"):
        sp.path_opening([1, 2, 3], 2, mask=values)


@pytest.mark.parametrize("operator", OPERATORS.values(), ids=OPERATORS)
@pytest.mark.parametrize(
    ("image", "got"),
    [
        ("a.png", "'a.png'.*file name"),
        (pathlib.Path("a.png"), "a.png.*file name"),
        (["a.png", "b.png"], "'a.png'.*file name"),
        (sparse.eye(5), "sparse matrix.*toarray"),
        (sparse.csr_array(IMAGE), "sparse matrix"),
        (None, "got the NoneType"),
        ({"a": 1}, "got the dict"),
        (xr.Dataset(), "Dataset"),
    ],
    ids=lambda value: "",
)
def test_what_is_no_array_is_called_by_its_name(operator, image, got):
    with pytest.raises(TypeError, match=f"`[a-z]+` must be a.*{got}"):
        operator(image)


def test_nan_weights_are_called_so():
    with pytest.raises(ValueError, match="`weights`.*got NaN"):
        sp.scale_invariant_rank([1, 2, 3], 0.5, weights=[1, np.nan, np.nan])


@pytest.mark.parametrize("operator", OPERATORS.values(), ids=OPERATORS)
@pytest.mark.parametrize("dtype", ["?", "u1", "f4"])
def test_an_image_that_cannot_be_held_is_refused(operator, dtype):
    huge = np.broadcast_to(np.ones(1, dtype), (2**24, 2**24))
    with pytest.raises(MemoryError, match="bytes.*size of `"):
        operator(huge)
