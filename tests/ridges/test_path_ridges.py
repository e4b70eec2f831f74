from fractions import Fraction

import numpy as np
import pytest
from helpers import assert_same
from processes import assert_interrupted, assert_refused, assert_true, linux

import skimage_paths as sp


def scene(ndim):
    """Return a noisy ramp with a faint dark tube and a darker spot, and the tube."""
    grid = np.indices([56] * ndim)
    tube = (
        np.hypot(grid[0] - 15 - 4 * np.sin(grid[-1] / 9), (grid[1] - 20) * (ndim - 2))
        < 2
    )
    spot = np.linalg.norm(grid - 40, axis=0) < 3
    noise = np.random.default_rng(0).normal(0, 4, tube.shape)
    return 100 + grid[-1] / 2 - 20 * tube - 60 * spot + noise, tube


@pytest.mark.parametrize("ndim", [2, 3])
def test_the_strongest_pixels_are_the_tube(ndim):
    image, tube = scene(ndim)
    ridges = sp.path_ridges(image)
    assert ridges.min() >= 0
    assert tube[ridges >= np.sort(ridges, None)[-tube.sum()]].mean() > 0.8


def test_polarity_offset_gain_and_workers():
    image = scene(2)[0].round()
    ridges = sp.path_ridges(image, workers=1)
    assert_same(sp.path_ridges(-image, black_ridges=False, workers=2), ridges)
    assert_same(sp.path_ridges((image - 2000).astype("i2")), ridges)
    assert_same(sp.path_ridges(image * 2.0**1000), ridges * 2.0**1000)
    assert sp.path_ridges(image.astype("f4")).dtype == "f4"


def test_masked_pixels_have_no_influence():
    image, mask = scene(2)[0], np.indices((56, 56))[0] < 34
    result = sp.path_ridges(np.where(mask, image, np.nan), mask=mask)
    assert_same(sp.path_ridges(image, mask=mask), result)
    assert not result[~mask].any()
    assert result[30:34].max() < result.max() / 4


@pytest.mark.filterwarnings("ignore:`length` or `width` is too large")
@pytest.mark.parametrize("shape", [(0, 4), (1, 1), (9, 9), (5, 1, 5)])
def test_flat_images_have_no_ridges(shape):
    assert_same(sp.path_ridges(np.full(shape, 7, "u1")), np.zeros(shape))


@pytest.mark.parametrize(
    ("name", "value"),
    [("image", [1, 2]), ("image", [[1, np.inf]]), ("length", 0), ("width", 0)],
)
def test_errors(name, value):
    with pytest.raises(ValueError, match=f"`{name}`"):
        sp.path_ridges(**{"image": np.eye(5), name: value})


@pytest.mark.parametrize(
    "width", [10**400, Fraction(1, 10**400), np.nan, np.float32("inf")], ids=range(4)
)
def test_a_width_beyond_the_floats_is_refused(width):
    with pytest.raises(ValueError, match="`width` must be a finite number > 0"):
        sp.path_ridges(np.zeros((9, 9)), width=width)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"width": []}, ValueError, "`width` must hold at least one"),
        ({"width": [3, -1]}, ValueError, "`width`"),
        ({"width": "5"}, TypeError, "`width`"),
        ({"length": np.inf}, ValueError, "`length` must be a finite number"),
        ({"spacing": (1, 1, 1)}, ValueError, "`spacing`"),
        ({"sheets": True}, ValueError, "`sheets=True` needs a 3-D"),
        ({"relative": "no"}, TypeError, "`relative`"),
        ({"relative": True, "image": -np.eye(5)}, ValueError, "negative"),
        ({"image": np.ones((2, 2, 2, 2))}, ValueError, "2-D or 3-D"),
    ],
)
def test_errors_leave_out_untouched(options, error, words):
    options = {"image": np.eye(5), "length": 4, "width": 2} | options
    out = np.full(options["image"].shape, 7.0)
    with pytest.raises(error, match=words):
        sp.path_ridges(**options, out=out)
    assert (out == 7).all()


@pytest.mark.parametrize("axes", [(0,), (1,), (2,), (0, 2)])
def test_sides_of_one_are_no_dimensions(axes):
    image = scene(2)[0]
    spacing = [9 if axis in axes else 1 for axis in range(2 + len(axes))]
    assert_same(
        sp.path_ridges(np.expand_dims(image, axes), spacing=spacing),
        np.expand_dims(sp.path_ridges(image), axes),
    )


def test_out_may_be_float32():
    image, out = scene(2)[0].astype("u1"), np.empty((56, 56), "f4")
    assert sp.path_ridges(image, out=out) is out
    assert_same(out.astype("f8"), sp.path_ridges(image))


def test_a_large_offset_changes_nothing():
    image = scene(2)[0].round()
    np.testing.assert_allclose(
        sp.path_ridges(image + 1e9), sp.path_ridges(image), atol=0.02
    )


@pytest.mark.parametrize(("ndim", "side"), [(2, 420), (3, 56)])
def test_threads_change_nothing(ndim, side):
    image = np.random.default_rng(0).random([side] * ndim)
    assert_same(*(sp.path_ridges(image, 8, [2, 11], workers=n) for n in (1, 3)))


@linux
def test_huge_sizes_are_cheap_and_large_images_stop():
    setup = "image = np.random.default_rng(0).random((300, 200))"
    sizes = ["10**30", "40, 1e300", "1e300, 1e-300, spacing=(1e-200, 1e200)"]
    assert_true([f"not sp.path_ridges(image, {s}).any()" for s in sizes], setup)
    setup = "image = np.tile(np.random.default_rng(0).random((64, 64), 'f4'), (64, 64))"
    assert_interrupted(["sp.path_ridges(image, 400, [2, 50])"], setup)
    assert_refused({"sp.path_ridges(image)": "image"}, setup)
