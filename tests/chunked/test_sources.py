"""What the Dask forms take: files, labelled arrays, and chunks with masks."""

from functools import partial

import dask
import dask.array as da
import h5py
import numpy as np
import pandas as pd
import PIL.Image
import pytest
import xarray as xr
import zarr
from astropy.utils.masked import Masked
from carriers import CARRIERS, netCDF4
from helpers import assert_same, random_image
from scipy import sparse

import skimage_paths as sp
import skimage_paths.dask as spd

IMAGE = random_image((16, 18)) // 2
MISSING = random_image(IMAGE.shape, seed=1) < 30
CALLS = {
    "path_opening": {"length": 3},
    "path_black_tophat": {"length": 3, "mode": "wrap"},
    "scale_invariant_rank": {"fill_fraction": 0.7, "axis": 1},
    "rorpo": {"length": 3},
    "granulometry": {"sizes": 2},
}
every_form = pytest.mark.parametrize("name", CALLS)


@pytest.fixture(autouse=True)
def one_thread():
    with dask.config.set(scheduler="sync"):
        yield


def run(module, name, image, **options):
    (result,) = dask.compute(getattr(module, name)(image, **CALLS[name], **options))
    return getattr(result, "volumes", result).tolist()


@pytest.fixture(params=["zarr", "hdf5", "netcdf", "xarray"])
def stored(request, tmp_path):
    path, chunks = tmp_path / "image", (8, 6)
    if request.param == "zarr":
        yield zarr.array(IMAGE, chunks=chunks, store=str(path))
    elif request.param == "hdf5":
        with h5py.File(path, "w") as file:
            yield file.create_dataset("image", data=IMAGE, chunks=chunks)
    else:
        labelled = xr.DataArray(IMAGE, name="image")
        labelled.to_netcdf(path, encoding={"image": {"chunksizes": chunks}})
        opener = {"netcdf": netCDF4.Dataset, "xarray": xr.open_dataset}[request.param]
        with opener(path) as file:
            yield file["image"]


def test_a_file_keeps_its_chunks(stored):
    assert spd.path_opening(stored, 3).chunks == ((8, 8), (6, 6, 6))
    for name in CALLS:
        assert run(spd, name, stored) == run(sp, name, IMAGE)
    assert_same(sp.path_opening(stored, 3), sp.path_opening(IMAGE, 3))
    rank = partial(run, name="scale_invariant_rank", image=IMAGE)
    assert rank(spd, weights=stored) == rank(sp, weights=IMAGE)


class Store:
    def __init__(self):
        self.shape, self.dtype, self.chunks = IMAGE.shape, IMAGE.dtype, (8, 6)
        self.reads = []

    def __getitem__(self, index):
        self.reads.append(IMAGE[index].shape)
        return IMAGE[index]


def test_a_store_is_read_chunk_by_chunk_and_only_when_computed():
    store = Store()
    result = spd.path_opening(store, 3)
    assert not store.reads
    assert_same(result.compute(), sp.path_opening(IMAGE, 3))
    assert store.reads == [(8, 6)] * 6


def test_netcdf_scales_what_it_stores(tmp_path):
    with netCDF4.Dataset(tmp_path / "image", "w") as file:
        variable = file.createVariable("v", "i2", [file.createDimension("x", 4).name])
        variable.scale_factor = 0.5
        variable[:] = [0.5, 1.5, 2.5, 0.5]
        assert spd.path_opening(variable, 2).compute().tolist() == [0.5, 1.5, 1.5, 0.5]
        with pytest.raises(TypeError, match="`image`.*dtype int16"):
            spd.path_opening(da.from_array(variable, 2), 2).compute()


def test_a_memory_map_is_read_only_when_computed(tmp_path):
    image = np.lib.format.open_memmap(tmp_path / "a.npy", "w+", "u1", IMAGE.shape)
    with dask.config.set({"array.chunk-size": "100B"}):
        result = spd.path_opening(image, 3)
    image[:] = IMAGE
    assert result.npartitions > 1
    assert_same(result.compute(), sp.path_opening(IMAGE, 3))


@every_form
@pytest.mark.parametrize(
    "form",
    [
        pd.DataFrame,
        xr.DataArray,
        lambda image: xr.DataArray(image).chunk(7),
        lambda image: PIL.Image.fromarray(image).convert("P"),
        np.ndarray.tolist,
    ],
)
def test_other_kinds_of_arrays(name, form):
    assert run(spd, name, form(IMAGE)) == run(sp, name, IMAGE)


LAZY_CARRIERS = {
    "in chunks": lambda *parts: da.from_array(np.ma.masked_array(*parts), 7),
    "Masked in chunks": lambda *parts: da.from_array(Masked(*parts), 7),
}


@every_form
@pytest.mark.parametrize("kind", CARRIERS | LAZY_CARRIERS)
def test_a_carried_mask_is_honoured(name, kind):
    image, mask = (CARRIERS | LAZY_CARRIERS)[kind](IMAGE, MISSING), IMAGE > 9
    expected = run(sp, name, np.ma.masked_array(IMAGE, MISSING), mask=mask)
    assert run(spd, name, image, mask=mask) == expected


def test_masked_chunks_of_other_arguments():
    lazy = da.from_array(IMAGE, 7)
    ones = da.from_array(np.ma.masked_array(np.ones_like(IMAGE), MISSING), 5)
    expected = run(sp, "path_opening", IMAGE, mask=~MISSING)
    assert run(spd, "path_opening", lazy, mask=ones) == expected
    rank = partial(run, name="scale_invariant_rank", mask=~MISSING)
    assert rank(spd, image=lazy, weights=ones) == rank(sp, image=IMAGE)
    for name, argument in (
        ("scale_invariant_rank", "weights"),
        ("granulometry", "labels"),
    ):
        with pytest.raises(ValueError, match=f"`{argument}`.*masked"):
            run(spd, name, lazy, **{argument: ones})


def test_masks_that_the_array_does_not_declare_are_refused():
    lazy = da.from_array(IMAGE, 7)
    hidden = lazy.map_blocks(np.ma.masked_less, 30, meta=lazy._meta)
    with pytest.raises(ValueError, match="`image`.*masked.*`meta`"):
        spd.path_opening(hidden, 3).compute()


@every_form
def test_a_mask_is_checked_as_a_whole(name):
    lazy, mask = da.from_array(IMAGE > 50, 8), 0.5 * ~MISSING
    expected = run(sp, name, IMAGE > 50, mask=~MISSING)
    assert run(spd, name, lazy, mask=da.from_array(mask, 8)) == expected
    mask[8:] *= 4
    with pytest.raises(ValueError, match="`mask`.*from 0.5 to 2"):
        run(spd, name, lazy, mask=da.from_array(mask, 8))


@every_form
def test_errors_speak_of_the_whole_array(name):
    with pytest.raises(ValueError, match="`image` has some NaN"):
        run(spd, name, da.from_array(np.where(MISSING, np.nan, IMAGE), 7))
    with pytest.raises(TypeError, match="`image`.*file name"):
        run(spd, name, "image.zarr")
    with pytest.raises(TypeError, match="`image`.*sparse matrix"):
        run(spd, name, sparse.eye(4))


@pytest.mark.parametrize("function", [spd.path_white_tophat, spd.rorpo])
def test_an_overflow_does_not_advise_an_out(function):
    image = da.from_array(np.where(np.eye(9), 100, -100).astype("i1")[:, :4], 5)
    with pytest.raises(OverflowError, match="Convert the image to a wider dtype.$"):
        function(image, 5 if function is spd.path_white_tophat else 3).compute()
