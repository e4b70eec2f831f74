"""Lazy results equal the in-memory ones at every pixel."""

from functools import partial

import dask
import dask.array as da
import numpy as np
import pytest
from helpers import assert_same, random_image
from scipy import sparse

import skimage_paths as sp
import skimage_paths.dask as spd

MODES = [
    "inside",
    "ignore",
    "reflect",
    "mirror",
    "nearest",
    "wrap",
    "min",
    "max",
    "constant",
]
RAGGED = ((1, 9, 2, 13, 0, 7), (11, 3, 14, 1))
HEXAGONAL = sp.Adjacency.periodic([[(1, -1), (1, 0)], [(1, 0), (1, 1)]])
# The slope gives each chunk a minimum of its own.
IMAGE = random_image((32, 29)) // 4 + np.arange(32, dtype="u1")[:, None] * 5
MASK = np.random.default_rng(0).random(IMAGE.shape) < 0.7


def refuse(*_, **__):
    raise AssertionError("computed while building the graph")


def check(name, image, *arguments, chunks=RAGGED, **options):
    lazy = da.from_array(image, chunks)
    with dask.config.set(scheduler=refuse):
        result = getattr(spd, name)(lazy, *arguments, **options)
    expected = getattr(sp, name)(image, *arguments, **options)
    if not isinstance(expected, tuple):
        result, expected = [result], [expected]
    computed = dask.compute(*result, scheduler="sync")
    for promised, ours, theirs in zip(result, computed, expected, strict=True):
        assert promised.dtype == theirs.dtype
        assert_same(ours, theirs)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("margin", [None, 2])
def test_modes(mode, margin):
    options = {"mode": mode, "margin": margin, "cval": 70}
    check("path_opening", IMAGE, 5, **options)
    check("robust_path_closing", IMAGE, 4, 1, mask=MASK, chunks=(9, 3), **options)
    check("path_black_tophat", IMAGE, 5, HEXAGONAL, chunks=7, **options)


@pytest.mark.parametrize("mode", ["inside", "wrap", "reflect"])
@pytest.mark.parametrize("length", [1, 31, 45, 10**9])
def test_paths_longer_than_chunks(mode, length):
    check("path_opening", IMAGE, length, mode=mode)


@pytest.mark.parametrize("dtype", ["?", "i8", ">f4"])
def test_every_path_operator(dtype):
    image = random_image(IMAGE.shape, dtype[-2:]).astype(dtype)
    check("path_closing", image, 4, constrained=True)
    check("incomplete_path_opening", image, 6, 2, mask=MASK)
    check("incomplete_path_closing", image, 6, 1, spacing=(1, 2))
    check("robust_path_opening", image, 5, 2)
    check("path_white_tophat", IMAGE.astype(dtype), 4)


@pytest.mark.parametrize("adjacency", [sp.cone((0, 1)), sp.Adjacency([(1, 1)])])
def test_nothing_fits_is_the_minimum_of_the_whole_image(adjacency):
    check("path_opening", IMAGE[:, :5], 6, adjacency, chunks=8)
    check("path_closing", IMAGE, 4, adjacency, chunks=8)


def test_channels_masked_arrays_and_empty_images():
    colour = np.stack([IMAGE, IMAGE[::-1] // 2, ~IMAGE], 1)
    check("path_opening", colour, 4, mask=MASK, channel_axis=1, chunks=(9, 2, 9))
    check("path_opening", np.empty((0, 4)), 4, chunks=2)
    masked = np.ma.masked_invalid(np.where(MASK, IMAGE, np.nan))
    result = spd.path_opening(da.from_array(masked, 9), 4).compute()
    assert result.tolist() == sp.path_opening(masked, 4).tolist()


@pytest.mark.parametrize("axis", [0, -1])
@pytest.mark.parametrize(
    "options", [{}, {"mask": MASK}, {"weights": IMAGE % 3, "mask": MASK}], ids=len
)
def test_along_an_axis(axis, options):
    for length in (0, 6, 40):
        check("scale_invariant_rank", IMAGE, 0.7, length, axis=axis, **options)
    check("generalized_path_opening", IMAGE > 90, 4, 0.7, axis=axis, **options)
    check("generalized_path_closing", IMAGE, 9, 0.7, axis=axis, **options)


def test_weights_along_the_axis():
    check("scale_invariant_rank", IMAGE, 0.7, 3, axis=1, weights=np.arange(29) % 3)


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("square", {}),
        ("diamond", {}),
        ("disk", {}),
        ("line", {}),
        ("line", {"angles": 3}),
        ("path", {"mode": "mirror"}),
        ("path", {"adjacency": HEXAGONAL}),
    ],
)
@pytest.mark.parametrize(
    "regions", [{}, {"labels": IMAGE // 50, "mask": MASK}], ids=len
)
def test_granulometry(family, options, regions):
    image, sizes = IMAGE.astype("i2") - 50, [-3, 0, 1, 2, 4]
    lazy = spd.granulometry(
        da.from_array(image, RAGGED), sizes, family, **options, **regions
    )
    result = lazy.compute(scheduler="sync")
    expected = sp.granulometry(image, sizes, family, **options, **regions)
    for name, value in vars(expected).items():
        assert_same(getattr(result, name), value)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"dilation_size": 3, "black_ridges": True, "return_direction": True},
        {"mask": True, "dilation_size": 3},
        {"opening": partial(sp.robust_path_opening, max_gap=1), "mask": True},
    ],
    ids=len,
)
@pytest.mark.parametrize("shape", [(32, 29), (3, 40), (19, 15, 17)])
def test_rorpo(shape, options):
    rng = np.random.default_rng(1)
    image = (rng.random(shape) ** 5 * 50 + np.arange(shape[-1])).astype("f4")
    if "mask" in options:
        options = {**options, "mask": rng.random(shape) < 0.7}
    check("rorpo", image, [2, 4], chunks=7, **options)
    check("rorpo", image > 20, 4, chunks=8, **options)


def test_rorpo_with_an_opening_under_an_empty_mask():
    opening = partial(sp.robust_path_opening, max_gap=1)
    check("rorpo", IMAGE / 2, 3, opening=opening, mask=MASK & False)


def tube_from_a_block():
    """Only a reconstruction across chunks tells that the tube touches the block."""
    volume = np.zeros((60, 14, 14), "u1")
    volume[:, 7, 7] = volume[:12] = 9
    return volume


def test_the_reconstruction_crosses_many_chunks():
    volume = tube_from_a_block()
    assert sp.rorpo(volume, 5)[50, 7, 7] == 0
    assert sp.rorpo(volume[20:], 5)[30, 7, 7] == 9
    check("rorpo", volume, 5, chunks=7)


def test_on_a_cluster_of_two_processes():
    distributed = pytest.importorskip("distributed")
    volume = tube_from_a_block()
    lazy = da.from_array(volume, (10, 7, 14))
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster),
    ):
        opened, response, curve = dask.compute(
            spd.path_opening(lazy, 15),
            spd.rorpo(lazy.persist(), 5),
            spd.granulometry(lazy, 2),
        )
    assert_same(opened, sp.path_opening(volume, 15))
    assert_same(response, sp.rorpo(volume, 5))
    assert_same(curve.volumes, sp.granulometry(volume, 2).volumes)


def test_nothing_is_approximated():
    lazy = da.from_array(IMAGE, 9)
    for call in [
        lambda: spd.path_opening(lazy, 3, sparse.eye(IMAGE.size, k=1)),
        lambda: spd.generalized_path_opening(lazy, 3, 0.5),
        lambda: spd.granulometry(lazy, 3, "area"),
        lambda: spd.rorpo(lazy, 3, opening=sp.generalized_path_opening),
    ]:
        with pytest.raises(ValueError, match="no exact chunked form"):
            call()
    with pytest.raises(AttributeError, match="no exact chunked form"):
        spd.reconstruction(lazy, lazy)


def test_errors():
    lazy = da.from_array(IMAGE, 9)
    with pytest.raises(TypeError, match=r"skimage_paths\.dask"):
        sp.path_opening(lazy, 3)
    with pytest.raises(ValueError, match="`length`"):
        spd.path_opening(lazy, 0)
    with pytest.raises(ValueError, match="`mask`"):
        spd.path_opening(lazy, 3, mask=MASK[1:])
    with pytest.raises(ValueError, match="NaN"):
        spd.path_opening(lazy * np.nan, 3).compute()


# Two functions list their keywords, so Python itself refuses others.
@pytest.mark.parametrize(
    "name", sorted(set(spd.__all__) - {"granulometry", "measure_ridges"})
)
@pytest.mark.parametrize("keyword", ["out", "closing"])
def test_an_unknown_keyword_is_named(name, keyword):
    second = name.startswith(("incomplete", "robust", "generalized"))
    with pytest.raises(TypeError, match=f"dask.{name}` takes.*`mask`.*got `{keyword}`"):
        getattr(spd, name)(IMAGE, *[1] * (1 + second), **{keyword: None})


def test_an_adjacency_is_not_blamed_on_the_axis():
    with pytest.raises(ValueError, match="with an `adjacency`"):
        spd.scale_invariant_rank(IMAGE, 0.5, 0, sp.cone((0, 1)), axis=1)


def test_the_only_axis_besides_the_channels_needs_no_name():
    for channel_axis in (0, 1):
        check(
            "scale_invariant_rank",
            IMAGE[:5, :6],
            0.7,
            chunks=3,
            channel_axis=channel_axis,
        )


def test_a_mask_of_labels_is_refused():
    with pytest.raises(ValueError, match="`mask` must be a boolean"):
        spd.path_opening(da.from_array(IMAGE, 9), 3, mask=IMAGE // 50).compute()
    check("path_opening", IMAGE, 3, mask=MASK * np.uint8(255))
