from fractions import Fraction

import numpy as np
import pytest
from helpers import assert_same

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
