"""The graphs of the Dask forms: their halos, their names, and who computes them."""

import dask
import dask.array as da
import numpy as np
import pytest
from helpers import assert_same, random_image
from hypothesis import given, settings
from hypothesis import strategies as st
from processes import python
from scipy import ndimage

import skimage_paths as sp
import skimage_paths.dask as spd
from skimage_paths._chunked.blocks import Channel
from skimage_paths._chunked.interfaces import ChunkGrid
from skimage_paths._ridges.rorpo import flood

VOLUME = (np.random.default_rng(0).random((12, 9, 10)) ** 5 * 50).astype("u1")
sizes = st.lists(st.integers(1, 9), min_size=1, max_size=3).map(tuple)


@given(st.lists(sizes, min_size=1, max_size=3), st.integers(0, 3), st.booleans())
@settings(max_examples=40)
def test_a_block_is_a_window_on_the_image(chunks, depth, wraps):
    image = random_image(tuple(map(sum, chunks)))
    wrap = (depth * wraps,) * image.ndim
    endless = np.tile(image, [7] * image.ndim)
    channel = Channel(da.from_array(image, tuple(chunks)), wrap=wrap)
    blocks = channel.reduce(lambda block: block, [depth] * image.ndim, list)
    covered = np.zeros(image.shape, int)
    for block in blocks.compute(scheduler="sync"):
        window, own = [], []
        for side, start, core in zip(image.shape, block.start, block.core, strict=True):
            low, high = start - depth, start + core.stop - core.start + depth
            own.append(slice(start, high - depth))
            low, high = (low, high) if wraps else (max(low, 0), min(high, side))
            window.append(slice(3 * side + low, 3 * side + high))
        assert_same(block.values, endless[tuple(window)])
        covered[tuple(own)] += 1
    assert (covered == 1).all()


@given(st.tuples(sizes, sizes, sizes), st.integers(0, 999), st.sampled_from([3, 200]))
def test_interfaces_hold_the_reconstruction_of_the_whole_volume(chunks, seed, levels):
    chunks = ((2, *chunks[0]), *chunks[1:])
    grid, rng = ChunkGrid(chunks), np.random.default_rng(seed)
    limit = (rng.random(grid.shape) ** 6 * levels).astype("u2")
    chance = rng.random(grid.shape)
    seeds = [limit * (chance < share) for share in (0.1, 0.02)]
    reports = []
    for place in np.ndindex(*map(len, chunks)):
        start = [sum(along[:i]) for along, i in zip(chunks, place, strict=True)]
        closed = tuple(
            slice(s, s + n[i] + 1) for s, n, i in zip(start, chunks, place, strict=True)
        )
        own = [one[closed].copy() for one in seeds]
        reports.append(grid.report(place, tuple(start), own, limit[closed].copy()))
    whole = np.array([flood(one, limit) for one in seeds])
    for axis, interface in enumerate(grid.settle(reports)):
        assert_same(interface, whole.take(np.cumsum(chunks[axis])[:-1], axis + 1))


@pytest.mark.parametrize("masked", [False, True])
def test_rorpo_runs_on_the_given_scheduler_alone(masked):
    def elsewhere(*_, **__):
        raise AssertionError("computed on the default scheduler")

    volume = ndimage.maximum_filter(VOLUME, (3, 1, 1))
    mask = VOLUME != 7 if masked else None
    with dask.config.set(scheduler=elsewhere):
        result = spd.rorpo(da.from_array(volume, 5), 3, mask=mask)
        assert_same(result.compute(scheduler=dask.get), sp.rorpo(volume, 3, mask=mask))


@pytest.mark.parametrize("margin", [None, 1])
def test_a_tophat_under_wrap_overflows_only_within_the_image(margin):
    image = np.int8([-100] * 3 + [100] * 3)
    options = {"mode": "wrap", "margin": margin}
    result = spd.path_white_tophat(da.from_array(image, 3), 2, **options)
    assert_same(result.compute(), np.zeros_like(image))


CALLS = """[
    module.path_opening(volume, 3),
    module.path_opening(volume, 4),
    module.path_closing(volume, 3),
    module.path_opening(volume, 3, constrained=True),
    module.path_opening(volume, 3, mask=(volume > 0) * 1.0),
    module.path_closing(volume, 3, mask=(volume > 0) * 1.0),
    module.path_opening(volume, 3, mode="wrap"),
    module.path_opening(volume, 3, mask=VOLUME[0] > 0, channel_axis=0),
    module.path_opening(np.ma.masked_equal(VOLUME, 0), 3),
    module.robust_path_opening(volume, 3, 1),
    module.scale_invariant_rank(volume, 0.5, axis=0),
    module.scale_invariant_rank(volume, 0.5, axis=0, weights=np.arange(12)),
    module.rorpo(volume, 3),
    module.rorpo(volume, 3, black_ridges=True),
    module.rorpo(volume[:1], 3, return_direction=True)[1],
    module.granulometry(volume, 1),
    module.granulometry(volume, 1, labels=volume % 2),
]"""


def calls(module=spd):
    volume = VOLUME if module is sp else da.from_array(VOLUME, (6, 9, 5))
    return eval(CALLS, globals(), {"module": module, "volume": volume})


def names():
    return [str(result.__dask_keys__()) for result in calls()]


def check_results():
    """They are computed together, so any two tasks of one name would show."""
    *arrays, plain, labelled = calls()
    computed = dask.compute(*arrays, scheduler="sync") + dask.compute(plain, labelled)
    for ours, theirs in zip(computed, calls(sp), strict=True):
        ours, theirs = (getattr(one, "volumes", one) for one in (ours, theirs))
        assert ours.tolist() == theirs.tolist()


def test_equal_calls_and_no_others_share_their_tasks():
    first = names()
    assert len(set(first)) == len(first)
    check_results()
    assert names() == first
    # Dask hashes a pickle, which records which objects are shared. That depends on all
    # that a process has run, so only two fresh ones must agree.
    program = "import chunked.test_graphs as t; print(t.names())"
    one, other = python(program), python(program)
    assert one.stdout == other.stdout != "", one.stderr


def check_a_network():
    mask = np.zeros((60, 90), bool)
    mask[29:32] = True
    grey, half = da.from_array(3.0 * mask, 30), da.from_array(2 * (mask.cumsum(1) > 45))
    network = spd.measure_ridges(da.from_array(mask, 25), intensity_image=grey)
    assert network.skeleton.compute().sum() == pytest.approx(90 * 3)
    assert network.branches["intensity_mean"] == 3
    assert network.summary(half)["total_length"] == pytest.approx(45)
    assert network.profiles(grey)[0] == pytest.approx(3)


def test_under_query_planning():
    if not hasattr(da, "array_expr_enabled"):
        pytest.skip("this Dask has no query planning for arrays")
    result = python(
        """
        import chunked.test_graphs as t
        assert t.da.array_expr_enabled()
        t.check_results()
        t.check_a_network()
        assert t.names() == t.names()
        """,
        DASK_ARRAY__QUERY_PLANNING="True",
    )
    assert result.returncode == 0, result.stderr
