"""The conventions for inputs, outputs and errors, on the path openings."""

import numpy as np
import pytest
from helpers import DTYPES, assert_same, random_image
from scipy import sparse

import skimage_paths as sp

IMAGE = random_image((9, 11), "i2")
OPENED = sp.path_opening(IMAGE, 4)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    view = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype)
    view[:] = array.ravel()
    return view.reshape(array.shape)


@pytest.mark.parametrize(
    "form",
    [
        np.asfortranarray,
        read_only,
        unaligned,
        lambda a: a.astype(">i2"),
        lambda a: a.astype(">f8"),
        lambda a: np.repeat(a, 2, 1)[:, ::2],
        lambda a: a[::-1].copy()[::-1],
        lambda a: a.tolist(),
    ],
)
def test_any_memory_layout(form):
    image = form(IMAGE)
    dtype = np.asarray(image).dtype
    assert_same(sp.path_opening(image, 4), OPENED.astype(dtype))
    assert_same(sp.path_black_tophat(image, 1), np.zeros((9, 11), dtype))
    np.testing.assert_array_equal(image, IMAGE)


def test_memory_maps(tmp_path):
    np.save(tmp_path / "in.npy", IMAGE)
    out = np.lib.format.open_memmap(
        tmp_path / "out.npy", "w+", IMAGE.dtype, IMAGE.shape
    )
    assert sp.path_opening(np.load(tmp_path / "in.npy", "r"), 4, out=out) is out
    np.testing.assert_array_equal(out, OPENED)


@pytest.mark.parametrize("shape", [(0,), (0, 5), (2, 0, 2), (1,), (1, 1)])
@pytest.mark.parametrize("mode", ["inside", "mirror", "ignore"])
def test_empty_and_single_pixels(shape, mode):
    image = np.ones(shape, "f4")
    assert_same(sp.path_opening(image, 3, mode=mode), image)
    assert_same(sp.path_black_tophat(image, 3, mode=mode), image - 1)


@pytest.mark.parametrize("dtype", DTYPES)
def test_length_1_copies(dtype):
    image = random_image((5, 6), dtype)
    result = sp.path_opening(image, 1)
    assert_same(result, image)
    assert not np.shares_memory(result, image)


def test_out_may_be_or_overlap_the_input():
    image = IMAGE.copy()
    assert sp.path_opening(image, 4, out=image) is image
    assert_same(image, OPENED)
    both = np.vstack([IMAGE, IMAGE[:1]])
    assert_same(sp.path_opening(both[:-1], 4, out=both[1:]), OPENED)
    assert_same(sp.path_opening(IMAGE, 4, out=np.empty((9, 11))), OPENED.astype(float))


def test_nan_is_fine_under_the_mask():
    image = np.array([3, 4, np.nan, 5, 6, 7])
    with pytest.raises(ValueError, match=r"1 NaN.*mask"):
        sp.path_opening(image, 3)
    mask = ~np.isnan(image)
    assert_same(sp.path_opening(image, 3, mask=mask), np.array([3, 3, np.nan, 5, 5, 5]))
    assert sp.path_white_tophat(image, 3, mask=mask).tolist() == [0, 1, 0, 0, 1, 2]
    for mode in ("inside", "ignore", "wrap", "constant"):
        assert_same(sp.path_closing(image, 3, mode=mode, mask=mask & False), image)


def test_a_masked_array_brings_its_mask():
    image = np.ma.masked_invalid([3, 4, np.nan, 5, 6, 7])
    assert sp.path_opening(image, 3).tolist() == [3, 3, None, 5, 5, 5]
    both = sp.path_opening(image, 3, mask=[1, 1, 1, 1, 1, 0])
    assert both.tolist() == [3, 3, None, 3, 3, 7]


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_channels_are_filtered_on_their_own(axis):
    channels, mask = [IMAGE, IMAGE // 2, IMAGE[::-1]], IMAGE % 5 != 0
    expected = np.stack([sp.path_opening(c, 4, mask=mask) for c in channels], axis)
    image = np.stack(channels, axis)
    assert_same(sp.path_opening(image, 4, mask=mask, channel_axis=axis), expected)


def test_colour_is_not_guessed():
    with pytest.warns(UserWarning, match="channel_axis") as caught:
        sp.path_opening(np.zeros((5, 5, 3)), 2)
    assert caught[0].filename == __file__


def test_tophats():
    assert sp.path_white_tophat([True, False, True, True], 2).tolist() == [1, 0, 0, 0]
    infinite = [np.inf, np.inf, 0, np.inf, -np.inf]
    assert sp.path_white_tophat(infinite, 2).tolist() == [0, 0, 0, np.inf, 0]
    assert sp.path_black_tophat(infinite, 2).tolist() == [0, 0, np.inf, 0, np.inf]


@pytest.mark.parametrize(
    ("dtype", "wider", "peak"),
    [("i1", "i2", 100), ("i8", "u8", 2**62 + 1), ("f2", "f4", 60000)],
)
def test_tophat_overflow_points_to_a_wider_out(dtype, wider, peak):
    image = np.array([-peak, peak, -peak], dtype)
    out = np.ones(3, dtype)
    with pytest.raises(OverflowError, match="`out`"):
        sp.path_white_tophat(image, 2, out=out)
    assert out.tolist() == [1, 1, 1]
    result = sp.path_white_tophat(image, 2, out=np.empty(3, wider))
    assert result.tolist() == [0, 2 * peak, 0]


def test_no_out_is_wider_than_float64():
    with pytest.raises(OverflowError, match="float64. Scale the image down"):
        sp.path_white_tophat([-1e308, 1e308, -1e308], 2)


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("length", 0, ValueError),
        ("length", -2, ValueError),
        ("length", 2.5, ValueError),
        ("length", np.nan, ValueError),
        ("length", np.inf, ValueError),
        ("length", "3", TypeError),
        ("length", True, TypeError),
        ("image", IMAGE * 1j, TypeError),
        ("image", [["a"]], TypeError),
        ("image", None, TypeError),
        ("image", 3, ValueError),
        ("image", [[1], [2, 3]], ValueError),
        ("adjacency", [], ValueError),
        ("adjacency", np.zeros((3, 3)), ValueError),
        ("adjacency", np.ones((2, 2)), ValueError),
        ("adjacency", sp.cone((1,)), ValueError),
        ("adjacency", [(1, 0), (1, 1), (1, -1)], ValueError),
        ("adjacency", sparse.eye(5), ValueError),
        ("adjacency", "up", TypeError),
        ("max_missing", 4, ValueError),
        ("max_missing", -1, ValueError),
        ("constrained", "no", TypeError),
        ("spacing", (1, 2, 3), ValueError),
        ("spacing", (1, 0), ValueError),
        ("mode", "same", ValueError),
        ("margin", -1, ValueError),
        ("mask", np.ones((9, 1), bool), ValueError),
        ("mask", IMAGE / 2, ValueError),
        ("mask", IMAGE, ValueError),
        ("channel_axis", 2, ValueError),
        ("out", np.zeros((11, 9), "i2"), ValueError),
        ("out", read_only(IMAGE), ValueError),
        ("out", np.zeros((9, 11), "u2"), TypeError),
        ("out", IMAGE.tolist(), TypeError),
        ("workers", 0, ValueError),
        ("workers", 1.5, ValueError),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors_name_the_argument_and_leave_out_alone(name, value, error):
    out = np.full(IMAGE.shape, 7, IMAGE.dtype)
    arguments = {"image": IMAGE, "length": 4, "max_missing": 1, "out": out, name: value}
    with pytest.raises(error, match=f"`{name}`"):
        sp.incomplete_path_opening(**arguments)
    assert (out == 7).all()


@pytest.mark.parametrize("cval", [0.5, 40000, np.nan])
def test_cval_must_fit(cval):
    with pytest.raises(ValueError, match="`cval`"):
        sp.path_opening(IMAGE, 3, mode="constant", cval=cval)


@pytest.mark.parametrize("option", [{"constrained": True}, {"spacing": 2}])
def test_options_that_need_cones(option):
    with pytest.raises(ValueError, match="cone"):
        sp.path_opening(IMAGE, 3, sp.Adjacency([(1, 0)]), **option)


def test_a_sparse_graph_has_no_outside():
    with pytest.raises(ValueError, match="`mode`"):
        sp.path_opening(IMAGE, 3, sparse.eye(99, k=1), mode="wrap")


def test_int64_does_not_fit_a_float_out():
    with pytest.raises(TypeError, match="unsafe"):
        sp.path_opening([2**60 + 1], 1, out=np.empty(1))
