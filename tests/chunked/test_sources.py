"""What the Dask forms take: files, labelled arrays, and chunks with masks."""

import os
import sys
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import dask
import dask.array as da
import h5py
import numpy as np
import pandas as pd
import PIL.Image
import pytest
import xarray as xr
from carriers import CARRIERS, Masked, netCDF4
from cloudpickle import dumps
from distributed import Client
from helpers import assert_same, random_image
from processes import assert_true, linux
from scipy import sparse

import skimage_paths as sp
import skimage_paths.dask as spd

zarr = pytest.importorskip("zarr")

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


local_client = partial(
    Client,
    n_workers=1,
    threads_per_worker=2,
    set_as_default=False,
    protocol="tcp",
    host="127.0.0.1",
    dashboard_address=None,
    # Even without a dashboard, two schedulers would contend for its port.
    scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
)


@pytest.fixture(scope="module")
def cluster():
    with local_client() as client:
        yield client


def test_a_file_is_read_in_another_process(cluster, stored):
    result = spd.path_opening(stored, 3).compute(scheduler=cluster)
    assert_same(np.asarray(result), sp.path_opening(IMAGE, 3))


@pytest.mark.skipif(zarr.__version__ < "3", reason="shards came with Zarr 3")
@pytest.mark.parametrize(("largest", "chunks"), [(2**20, (8, 12)), (50, (8, 6))])
def test_a_sharded_array_is_read_by_shards(tmp_path, monkeypatch, largest, chunks):
    monkeypatch.setattr("skimage_paths._chunked.stores.LARGEST_SHARD", largest)
    stored = zarr.create_array(
        tmp_path / "a", data=IMAGE, chunks=(4, 3), shards=(8, 12)
    )
    result = spd.path_opening(stored, 3)
    assert result.chunksize == chunks
    assert_same(result.compute(), sp.path_opening(IMAGE, 3))


def test_a_worker_gets_the_filters_of_hdf5plugin(cluster, tmp_path):
    hdf5plugin = pytest.importorskip("hdf5plugin")
    image = IMAGE.repeat(8, axis=1) // 16  # HDF5 skips a filter that does not shrink it
    with h5py.File(tmp_path / "image", "w") as file:
        stored = file.create_dataset("image", data=image, **hdf5plugin.Zstd())
        result = spd.path_opening(stored, 3).compute(scheduler=cluster)
        assert stored.id.get_storage_size() < image.nbytes
    assert_same(result, sp.path_opening(image, 3))


@pytest.mark.parametrize("api", ["h5netcdf", "h5netcdf.legacyapi"])
def test_a_variable_of_h5netcdf_on_a_cluster(cluster, tmp_path, api):
    module = pytest.importorskip(api)
    with pytest.importorskip("h5netcdf").File(tmp_path / "image", "w") as file:
        file.dimensions = {"y": 16, "x": 18, "t": None}
        file.create_variable("image", ("y", "x"), data=IMAGE, chunks=(8, 6))
        file.create_variable("padded", ("t", "x"), "u1", fillvalue=7)
        file.resize_dimension("t", 2)
    with h5py.File(tmp_path / "image", "a") as file:
        file["padded"].resize((1, 18))
    with getattr(module, "Dataset", getattr(module, "File", None))(
        tmp_path / "image", "r"
    ) as file:
        result = spd.path_opening(file["image"], 3).compute(scheduler=cluster)
        assert_same(result, sp.path_opening(IMAGE, 3))
        padded = spd.path_opening(file["padded"], 3)
        assert padded.compute().tolist() == [[7] * 18] * 2
        with pytest.raises(TypeError, match="other processes.*to_zarr"):
            dumps(dict(padded.__dask_graph__()))


def test_a_netcdf_variable_keeps_its_group_and_scaling_there(cluster, tmp_path):
    with netCDF4.Dataset(tmp_path / "image", "w") as file:
        file.createDimension("x", 4)
        variable = file.createVariable("/a/v", "i2", ["x"])
        variable.scale_factor = 0.5
        variable[:] = [0.5, 1.5, 2.5, 0.5]
    with netCDF4.Dataset(tmp_path / "image") as file:
        variable = file["/a/v"]
        for scale, expected in (True, [0.5, 1.5, 1.5, 0.5]), (False, [1, 3, 3, 1]):
            variable.set_auto_scale(scale)
            result = spd.path_opening(variable, 2).compute(scheduler=cluster)
            assert result.tolist() == expected


def test_a_file_in_memory_is_refused_with_a_recipe():
    with h5py.File("nowhere", "w", driver="core", backing_store=False) as file:
        result = spd.path_opening(file.create_dataset("image", data=IMAGE), 3)
        assert_same(result.compute(), sp.path_opening(IMAGE, 3))
        with pytest.raises(TypeError, match="other processes.*to_zarr"):
            dumps(dict(result.__dask_graph__()))


def test_views_of_a_memory_map_travel_as_addresses(cluster, tmp_path):
    image = random_image((300, 400), "u2")
    np.save(tmp_path / "a.npy", image)
    mapped, names = np.load(tmp_path / "a.npy", mmap_mode="r"), set()
    for view in (
        lambda a: a[:200],
        lambda a: a[100:],
        lambda a: a[::-1, 5::2].T,
        lambda a: np.asarray(a)[7:, 3:],
    ):
        result = spd.path_opening(view(mapped), 3)
        assert result.name == spd.path_opening(view(mapped), 3).name not in names
        names.add(result.name)
        assert len(dumps(dict(result.__dask_graph__()))) < image.nbytes / 8
        assert_same(result.compute(scheduler=cluster), sp.path_opening(view(image), 3))


def test_private_changes_to_a_memory_map_count(cluster, tmp_path):
    np.save(tmp_path / "a.npy", IMAGE)
    mapped = np.load(tmp_path / "a.npy", mmap_mode="c")
    mapped[:5] = 200
    result = spd.path_opening(mapped, 3).compute(scheduler=cluster)
    assert_same(result, sp.path_opening(mapped, 3))


@contextmanager
def reopened(kind, name, image=None):
    """Open the array in a file; with `image`, write that first."""
    if kind == "memory map":
        if image is not None:
            image.tofile(name)
        yield np.memmap(name, IMAGE.dtype, "r", shape=IMAGE.shape)
    elif kind == "zarr":
        if image is not None:
            zarr.array(image, store=str(name))
        yield zarr.open_array(str(name), mode="r")
    else:
        if image is not None:
            xr.DataArray(image, name="image").to_netcdf(name)
        with {"hdf5": h5py.File, "netcdf": netCDF4.Dataset}[kind](name) as file:
            yield file["image"]


@pytest.fixture(
    params=["memory map", "second map", "hdf5", "netcdf", "zarr", "xarray", "memory"]
)
def rewritable(request, tmp_path):
    """Give an array to read, and one through which to change its values."""
    path, kind = tmp_path / "image", request.param
    if kind.endswith("map"):
        writer = np.memmap(path, IMAGE.dtype, "w+", shape=IMAGE.shape)
        reader = np.memmap(path, IMAGE.dtype, "r", shape=IMAGE.shape)
        yield writer if kind == "memory map" else reader, writer
    elif kind == "hdf5":
        with h5py.File(path, "w") as file:
            yield (file.create_dataset("image", data=IMAGE),) * 2
    elif kind == "netcdf":
        xr.DataArray(IMAGE, name="image").to_netcdf(path)
        with netCDF4.Dataset(path, "a") as file:
            yield (file["image"],) * 2
    elif kind == "xarray":
        xr.DataArray(IMAGE + 1, name="image").to_zarr(path, zarr_format=2)
        with xr.open_dataarray(path, engine="zarr", cache=False) as reader:
            yield reader, zarr.open_array(str(path / "image"), mode="r+")
    else:
        yield (zarr.array(IMAGE, store=str(path) if kind == "zarr" else None),) * 2


def test_a_call_after_a_write_does_not_get_an_earlier_result(rewritable, tmp_path):
    reader, writer = rewritable
    with local_client(processes=False) as client:  # to read a netCDF file being written
        kept = []
        for image in IMAGE + 1, IMAGE[::-1] + 1:
            writer[:] = image
            # As if the clock had not ticked. Windows refuses that for a mapped file.
            with suppress(FileNotFoundError, PermissionError):
                os.utime(tmp_path / "image", (1e9, 1e9))
            kept.append(client.persist(spd.path_opening(reader, 3)))
            result = kept[-1].compute(scheduler=client)
            assert_same(np.asarray(result), sp.path_opening(image, 3))


def test_a_worker_process_sees_a_write_to_a_memory_map(cluster, tmp_path):
    mapped, kept = np.memmap(tmp_path / "a", IMAGE.dtype, "w+", shape=IMAGE.shape), []
    for image in IMAGE, IMAGE[::-1]:
        mapped[:] = image
        kept.append(cluster.persist(spd.path_opening(mapped, 3)))
        assert_same(kept[-1].compute(scheduler=cluster), sp.path_opening(image, 3))


def test_equal_calls_on_a_file_share_their_work_until_it_is_read(tmp_path):
    with reopened("hdf5", tmp_path / "image", IMAGE) as stored:
        first, second = (spd.path_opening(stored, 3) for _ in range(2))
        assert first.name == second.name
        first.compute()
        assert spd.path_opening(stored, 3).name != first.name


@pytest.mark.parametrize("kind", ["memory map", "hdf5", "netcdf"])
def test_workers_read_the_open_file_after_a_change_of_folder(
    cluster, kind, tmp_path, monkeypatch
):
    (tmp_path / "other").mkdir()
    name = f"moved {kind}"  # which no file has that another test has left open
    with reopened(kind, tmp_path / "other" / name, IMAGE[::-1]):
        monkeypatch.chdir(tmp_path)
    with reopened(kind, name, IMAGE) as stored:
        monkeypatch.chdir("other")
        result = spd.path_opening(stored, 3).compute(scheduler=cluster)
    assert_same(np.asarray(result), sp.path_opening(IMAGE, 3))


@pytest.mark.parametrize("kind", ["memory map", "hdf5", "netcdf", "zarr"])
def test_workers_in_another_folder_find_a_relative_name(
    cluster, kind, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    with reopened(kind, f"relative {kind}", IMAGE) as stored:
        result = spd.path_opening(stored, 3)
    assert_same(
        np.asarray(result.compute(scheduler=cluster)), sp.path_opening(IMAGE, 3)
    )


def assert_right_or_refused(result, image, refused, cluster):
    """Threads must get the result of `image`, and so must workers unless `refused`."""
    assert_same(np.asarray(result.compute()), sp.path_opening(image, 3))
    if refused:
        with pytest.raises(TypeError, match="other processes.*absolute path"):
            dumps(dict(result.__dask_graph__()))
    else:
        computed = result.compute(scheduler=cluster)
        assert_same(np.asarray(computed), sp.path_opening(image, 3))


@pytest.mark.parametrize("kind", ["memory map", "hdf5", "netcdf"])
def test_two_open_files_of_one_name_are_not_confused(
    cluster, kind, tmp_path, monkeypatch
):
    with ExitStack() as files:
        pairs = []
        for folder, image in ("a", IMAGE), ("b", IMAGE[::-1]):
            (tmp_path / folder).mkdir()
            monkeypatch.chdir(tmp_path / folder)
            pairs.append((files.enter_context(reopened(kind, "image", image)), image))
        # Only HDF5 tells which file it holds, and not in a way that Windows can use.
        refused = kind == "netcdf" or (kind == "hdf5" and sys.platform == "win32")
        for stored, image in pairs:
            result = spd.path_opening(stored, 3)
            assert_right_or_refused(result, image, refused, cluster)


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be replaced")
@pytest.mark.parametrize("before_the_call", [True, False])
@pytest.mark.parametrize("kind", ["memory map", "hdf5", "netcdf"])
def test_workers_do_not_read_a_file_that_replaced_the_open_one(
    cluster, kind, before_the_call, tmp_path
):
    with reopened(kind, tmp_path / "new", IMAGE[::-1]):
        pass
    with reopened(kind, tmp_path / "image", IMAGE) as stored:
        result = spd.path_opening(stored, 3)
        os.replace(tmp_path / "new", tmp_path / "image")
        if before_the_call:
            result = spd.path_opening(stored, 3)
        assert_right_or_refused(result, IMAGE, kind != "memory map", cluster)


@linux
def test_naming_a_memory_map_does_not_read_it(tmp_path):
    setup = f"""
        import skimage_paths.dask as spd
        mapped = np.memmap({str(tmp_path / "a")!r}, "u1", "w+", shape=(2**15, 2**15))
        resident = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss << 10
        before = resident()
    """
    assert_true(["spd.path_opening(mapped, 3).size > 8 * (resident() - before)"], setup)


@pytest.mark.parametrize(
    ("change", "chunks"),
    [
        (lambda image: image.isel(t=1), ((8, 8), (6, 6, 6))),
        (lambda image: image.isel(t=1, y=slice(3, 14)), ((8, 3), (6, 6, 6))),
        (lambda image: image.isel(t=1).rename(y="row"), ((16,), (6, 6, 6))),
        (lambda image: image.isel(t=1).T, ((6, 6, 6), (8, 8))),
    ],
)
def test_an_xarray_that_has_changed_since_it_was_opened(tmp_path, change, chunks):
    stack = xr.DataArray([IMAGE, IMAGE[::-1]], dims=("t", "y", "x"), name="image")
    stack.to_netcdf(tmp_path / "a.nc", encoding={"image": {"chunksizes": (1, 8, 6)}})
    with xr.open_dataarray(tmp_path / "a.nc") as opened:
        result = spd.path_opening(change(opened), 3)
        assert result.chunks == chunks
        assert_same(result.compute(), sp.path_opening(change(stack), 3))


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
