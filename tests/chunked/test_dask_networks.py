import pickle
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from scipy import ndimage

import skimage_paths as sp

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")
spd = pytest.importorskip("skimage_paths.dask")


def tangle(shape, seed=0):
    """Return a grey image of winding tubes, and its mask."""
    rng = np.random.default_rng(seed)
    fields = [ndimage.gaussian_filter(rng.normal(size=shape), 8) for _ in shape[1:]]
    mask = sum((field / field.std()) ** 2 for field in fields) < 0.06
    return 50 * ndimage.gaussian_filter(1.0 * mask, 1) + rng.normal(size=shape), mask


def assert_same_network(lazy, whole):
    assert list(lazy.branches) == list(whole.branches)
    for name, column in whole.branches.items():
        assert_allclose(lazy.branches[name], column, atol=1e-6, err_msg=name)
    assert_equal(lazy.paths, whole.paths)
    assert isinstance(lazy.skeleton, da.Array)
    assert_allclose(lazy.skeleton.compute(), whole.skeleton)


@pytest.mark.parametrize(
    ("shape", "chunks", "options"),
    [
        ((300, 330), (97, 111), {}),
        ((200, 200), 7, {"max_gap": 9, "min_branch_length": 12}),
        ((260, 150), (61, 150), {"spacing": (0.5, 1.2)}),
        ((70, 90, 110), (35, 31, 40), {"max_width": 20}),
        ((30, 90, 110), (9, 45, 55), {"spacing": (2, 1, 1), "max_width": 30}),
    ],
)
def test_chunks_equal_the_whole(shape, chunks, options):
    image, mask = tangle(shape)
    in_memory = {key: value for key, value in options.items() if key != "max_width"}
    whole = sp.measure_ridges(mask, intensity_image=image, **in_memory)
    assert len(whole.paths) > 10
    assert np.isfinite(whole.branches["fwhm"]).any()
    lazy = spd.measure_ridges(
        da.from_array(mask, chunks), intensity_image=da.from_array(image, 64), **options
    )
    assert_same_network(lazy, whole)


def test_chunks_equal_the_whole_where_thinning_goes_far():
    noise = np.random.default_rng(0).normal(size=(2, 50, 60, 70))
    fields = ndimage.gaussian_filter(noise, (0, 2, 2, 2))
    mask = (abs(fields) < 0.3 * fields.std()).all(axis=0)
    lazy = spd.measure_ridges(da.from_array(mask, 20), max_width=6)
    assert_same_network(lazy, sp.measure_ridges(mask))


@pytest.mark.parametrize(("chunks", "max_width"), [(100, None), (31, 3)])
def test_a_closed_lumen_is_filled_across_chunks(chunks, max_width):
    z, y, x = np.indices((20, 20, 200)) - np.reshape([9.6, 9.7, 100], (3, 1, 1, 1))
    tube = (np.hypot(z, y) < 7) & (abs(x) < 95)
    mask = tube & ((np.hypot(z, y) > 4) | (abs(x) > 88))
    lazy = spd.measure_ridges(da.from_array(mask, chunks), max_width=max_width)
    assert lazy.branches["length"] == pytest.approx([189], abs=1)
    assert_same_network(lazy, sp.measure_ridges(mask))


def test_labels_and_sides_of_one():
    mask = tangle((200, 240))[1][None]
    labels = np.add.outer(np.arange(200) // 90, np.arange(240) // 70 * 5)[None]
    lazy = spd.measure_ridges(da.from_array(mask * np.uint8(255), 80), labels=labels)
    assert_same_network(lazy, sp.measure_ridges(mask, labels=labels))


@pytest.mark.parametrize("shape", [(40, 50), (0, 5)])
def test_an_empty_mask(shape):
    empty = np.zeros(shape, bool)
    lazy = spd.measure_ridges(da.from_array(empty, 20), intensity_image=empty)
    assert_same_network(lazy, sp.measure_ridges(empty, intensity_image=empty))


def test_the_mask_is_computed_once_whatever_is_done_with_the_result():
    mask, calls = tangle((200, 200))[1], []

    def counted(chunk):
        calls.append(chunk.shape)
        return chunk

    lazy = da.from_array(mask, 100).map_blocks(counted, meta=mask[:0, :0])
    network = pickle.loads(pickle.dumps(spd.measure_ridges(lazy)))
    assert network.skeleton.max().compute() > 0
    assert network.filaments().summary(da.ones(mask.shape))["total_length"] > 0
    assert network.label_branches(mask).max() == len(network.paths)
    assert calls == [(100, 100)] * 4


def test_a_grey_image_is_no_mask_for_a_summary():
    image, mask = tangle((60, 60))
    with pytest.raises(ValueError, match="`mask`"):
        sp.measure_ridges(mask).summary(da.from_array(image, 25))


def test_memory_does_not_grow_with_the_volume():
    peaks = []
    for length in 4000, 100_000:
        mask = da.zeros((length, 1000), bool, chunks=1000)
        mask[100:105] = True
        tracemalloc.start()
        with dask.config.set(scheduler="synchronous"):
            assert spd.measure_ridges(mask).total_length == pytest.approx(1000)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 0.05 * mask.size


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"binary": da.arange(4, chunks=1)[:, None] * np.ones(9, int)},
            "`binary` must",
        ),
        ({"max_width": 0}, "`max_width`"),
        ({"max_gap": -1}, "`max_gap`"),
        ({"labels": np.ones((3, 3), int)}, "`labels`"),
        ({"labels": -np.ones((9, 9), int)}, "`labels`"),
        ({"intensity_image": np.full((9, 9), np.nan)}, "`intensity_image`"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        spd.measure_ridges(**{"binary": da.eye(9, chunks=5), **arguments})
