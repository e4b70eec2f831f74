"""Arguments that are xarray objects are matched with the image by their dimensions."""

from functools import partial

import dask
import numpy as np
import pytest
import xarray as xr
from helpers import assert_same, random_image

import skimage_paths as sp
import skimage_paths.dask as spd

# Square, so that a mix-up of the axes would raise nothing.
IMAGE, OTHER = random_image((30, 30)), random_image((30, 30), seed=1)
BARS = np.indices((30, 30))[0] % 10 < 3
CALLS = {
    "path_opening": (IMAGE, {"length": 4}, "mask", OTHER > 40),
    "span_closing": (IMAGE, {"length": 4}, "mask", OTHER > 40),
    "rorpo": (IMAGE, {"length": 4}, "mask", OTHER > 40),
    "path_ridges": (IMAGE, {"length": 9}, "mask", OTHER > 10),
    "ridge_probability": (IMAGE, {}, "mask", OTHER > 10),
    "size_transform": (IMAGE, {"sizes": 3}, "mask", OTHER > 40),
    "best_path_score": (IMAGE, {}, "mask", OTHER > 40),
    "granulometry": (IMAGE, {"sizes": 3}, "labels", OTHER % 3),
    "scale_invariant_rank": (
        IMAGE,
        {"fill_fraction": 0.7, "axis": 0},
        "weights",
        OTHER,
    ),
    "leveling": (IMAGE, {}, "marker", OTHER),
    "median_set": (IMAGE, {}, "second", OTHER),
    "measure_ridges": (BARS, {}, "intensity_image", OTHER),
    "tophat": (IMAGE, {"operator": sp.path_opening, "length": 4}, "mask", OTHER > 40),
}


def values(result):
    if isinstance(result, sp.RidgeNetwork):
        return result.branches
    (result,) = dask.compute(result, scheduler="sync")
    return getattr(result, "volumes", result)


@pytest.mark.parametrize("dims", [("y", "x"), None])
@pytest.mark.parametrize(
    ("module", "name"),
    [
        (module, name)
        for module in (sp, spd)
        for name in CALLS
        if name in module.__all__
    ],
)
def test_the_order_of_dimensions_does_not_matter(module, name, dims):
    image, options, argument, value = CALLS[name]
    call = partial(getattr(module, name), **options)
    named = call(
        xr.DataArray(image, dims=dims), **{argument: xr.DataArray(value, dims=dims).T}
    )
    np.testing.assert_equal(values(named), values(call(image, **{argument: value})))


@pytest.mark.parametrize("module", [sp, spd])
def test_a_mask_for_every_channel(module):
    stack = xr.DataArray(random_image((9, 9, 9)), dims=("y", "t", "x"))
    mask = OTHER[:9, :9] > 40
    call = partial(module.path_opening, length=3, channel_axis=1)
    expected = values(call(stack.values, mask=mask))
    for good in (
        xr.DataArray(mask.T, dims=("x", "y")),
        xr.DataArray(mask, dims=("row", "column")),
        xr.DataArray(mask, dims=("y", "column")),
    ):
        assert_same(values(call(stack, mask=good)), expected)
    nameless = call(xr.DataArray(stack.values), mask=xr.DataArray(mask))
    assert_same(values(nameless), expected)
    for dims in ("y", "t"), ("x", "row"):
        with pytest.raises(ValueError, match="`mask` has the dimensions"):
            call(stack, mask=xr.DataArray(mask, dims=dims))
