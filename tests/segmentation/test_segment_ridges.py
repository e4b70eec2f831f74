import numpy as np
import pytest
from helpers import DTYPES, assert_same
from processes import assert_interrupted, assert_refused, linux
from ridge_scenes import across, at_angle, dice, from_axis, photograph
from scipy import ndimage
from skimage import data

import skimage_paths as sp

SHAPE = (300, 300)
SHADING = np.linspace(5, 200, SHAPE[1]) * np.ones(SHAPE)
NOTHING = {
    "white": lambda rng: rng.normal(size=SHAPE),
    "uniform": lambda rng: rng.random(SHAPE),
    "smoothed": lambda rng: ndimage.gaussian_filter(rng.normal(size=SHAPE), 1.5),
    "very smooth": lambda rng: ndimage.gaussian_filter(rng.random(SHAPE), 4),
    "poisson": lambda rng: rng.poisson(3, SHAPE),
    "shaded poisson": lambda rng: rng.poisson(SHADING),
    "volume": lambda rng: rng.normal(size=(48, 48, 48)),
    "flat": lambda rng: np.full(SHAPE, 7, "u1"),
    "black": lambda rng: np.zeros(SHAPE),
    "shaded": lambda rng: SHADING,
    "shaded in steps": lambda rng: (100 + at_angle(20, 300) / 9).astype("u1"),
    "vignette": lambda rng: 200 - (at_angle(0) ** 2 + at_angle(90) ** 2) / 200,
    "edge": lambda rng: 150 - 80.0 * (at_angle(30) > 0),
}


@pytest.mark.parametrize("black", [True, False])
@pytest.mark.parametrize("kind", NOTHING)
def test_an_image_without_ridges_gives_almost_nothing(kind, black):
    image = NOTHING[kind](np.random.default_rng(0))
    assert sp.segment_ridges(image, black_ridges=black).mean() < 0.001


@pytest.mark.parametrize("grain", [0.5, 1, 3, 6, 12, 25])
@pytest.mark.parametrize("side", [60, 700])
def test_noise_of_any_grain_gives_almost_nothing(side, grain):
    noise = np.random.default_rng(2).normal(size=(1 + 1000 // side, side, side))
    tiles = ndimage.gaussian_filter(noise, (0, grain, grain))
    assert sp.segment_ridges(tiles, channel_axis=0).mean() < 0.001


@pytest.mark.parametrize("grain", [1, 2, 5])
@pytest.mark.parametrize("sheets", [False, True])
def test_noise_of_any_grain_gives_almost_nothing_in_volumes(sheets, grain):
    noise = np.random.default_rng(2).normal(size=(50, 70, 80))
    volume = ndimage.gaussian_filter(noise, grain)
    assert sp.segment_ridges(volume, sheets=sheets).mean() < 0.001


@pytest.mark.parametrize("shape", [(128, 128), (140, 230)])
@pytest.mark.parametrize("sigma", [0, 1, 2])
def test_small_tiles_of_noise_give_nothing(sigma, shape):
    noise = np.random.default_rng(1).normal(100, 9, (12, *shape))
    tiles = ndimage.gaussian_filter(noise, (0, sigma, sigma))
    assert not sp.segment_ridges(tiles, channel_axis=0).any()


@pytest.mark.parametrize("noise", [0, 8])
@pytest.mark.parametrize("widths", [[3], [8], [20], [4, 16]])
def test_ridges_get_their_true_widths(widths, noise):
    distances = [abs(at_angle(25, 300) - 70 * i) for i in range(len(widths))]
    bars = [d < width / 2 for d, width in zip(distances, widths, strict=True)]
    found = sp.segment_ridges(photograph(np.any(bars, axis=0), noise))
    for distance, bar in zip(distances, bars, strict=True):
        assert dice(found & (distance < 35), bar) > 0.8


@pytest.mark.parametrize("angle", [0, 30])
def test_a_thick_vessel_is_filled_to_its_shoulders(angle):
    distance = at_angle(angle)
    thick, thin = abs(distance) <= 12, abs(distance - 50) <= 2
    found = sp.segment_ridges(150 - 80.0 * (thick | thin))
    inner = (abs(distance) <= 11) | (abs(distance - 50) <= 1)
    assert found[70:130, 70:130][inner[70:130, 70:130]].all()


@pytest.mark.parametrize(("width", "given"), [(45, None), (90, 90), (140, [100, 150])])
def test_width_picks_the_scale(width, given):
    bar = abs(at_angle(20, 5 * width)) < width / 2
    assert dice(sp.segment_ridges(photograph(bar), width=given), bar) > 0.9


@pytest.mark.parametrize("dtype", [*DTYPES, ">u2"])
def test_every_dtype(dtype):
    line = abs(at_angle(25, 90)) < 2
    image = ~line if dtype == "?" else photograph(line) - 60
    assert dice(sp.segment_ridges(image.astype(dtype)), line) > 0.85


@pytest.mark.parametrize("sheets", [False, True])
def test_volumes(sheets):
    shape, spacing = (32, 64, 64), (2, 1, 1)
    tube = from_axis((1, 0, 4), shape, spacing) < 3
    sheet = abs(across((0, 1, 0), 64)[::2] - 18) < 2.5
    image = photograph(tube | sheet)
    found = sp.segment_ridges(image, sheets=sheets, spacing=spacing)
    assert dice(found, sheet if sheets else tube) > 0.8


def test_sensitivity_only_adds_pixels():
    image = photograph(abs(at_angle(25)) < 2, 30)
    masks = [sp.segment_ridges(image, sensitivity=s) for s in (0.1, 0.8, 1, 1.3, 2, 9)]
    assert (np.diff(np.array(masks, int), axis=0) >= 0).all()
    assert 0 == masks[0].sum() < masks[2].sum() < masks[-1].sum()


def test_ridges_of_the_other_polarity_neither_show_nor_hide():
    dark, bright = (abs(at_angle(10) - shift) < 2.5 for shift in (-40, 40))
    image = photograph(dark) + 50 * bright
    assert dice(sp.segment_ridges(image), dark) > 0.85
    assert dice(sp.segment_ridges(image, black_ridges=False), bright) > 0.85


def test_conventions():
    image, field = photograph(abs(at_angle(25)) < 2), at_angle(90) < 40
    found = sp.segment_ridges(image, mask=field, workers=1)
    assert found[field].any()
    assert not found[~field].any()
    holes = np.where(field, image, np.inf)
    assert_same(sp.segment_ridges(holes, mask=field, workers=3), found)
    assert_same(sp.segment_ridges(image[None], mask=field[None]), found[None])
    assert_same(sp.segment_ridges(image, mask=field, spacing=0.3), found)
    for gain in 1e-300, 1e300:
        assert dice(sp.segment_ridges(image * gain, mask=field), found) > 0.99
    out = np.empty((2, 200, 200), bool)
    assert sp.segment_ridges([image] * 2, mask=field, channel_axis=0, out=out) is out
    assert_same(out[1], found)


def test_a_given_length_drops_shorter_ridges():
    dash = (abs(at_angle(0)) < 2) & (abs(at_angle(90)) < 20)
    assert dice(sp.segment_ridges(photograph(dash), 20, 4), dash) > 0.8
    assert not sp.segment_ridges(photograph(dash, 0), 150, 4).any()


@pytest.mark.parametrize("shape", [(0, 4), (1, 1), (1, 9), (2, 2), (3, 40), (2, 2, 2)])
def test_tiny_images(shape):
    image = np.random.default_rng(0).random(shape)
    for mask in None, np.zeros(shape, bool):
        assert_same(sp.segment_ridges(image, mask=mask), np.zeros(shape, bool))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("image", [1, 2]),
        ("image", [[1, np.inf]]),
        ("length", 0),
        ("width", [3, 0]),
        ("sensitivity", 0),
        ("spacing", [1]),
        ("sheets", True),
    ],
)
def test_errors(name, value):
    with pytest.raises(ValueError, match=f"`{name}"):
        sp.segment_ridges(**{"image": np.eye(5), name: value})


@linux
def test_large_images_stop_or_are_refused():
    setup = "image = np.tile(np.random.default_rng(0).random((64, 64), 'f4'), (50, 50))"
    assert_interrupted(["sp.segment_ridges(image)"], setup)
    assert_refused({"sp.segment_ridges(image)": "image"}, setup)


def test_a_retina_needs_no_mask():
    vessels = sp.segment_ridges(data.retina()[..., 1])
    radius = np.hypot(*(np.indices(vessels.shape) - 705))
    assert vessels[radius < 690].mean() > 0.05
    rim = (radius > 705) & (
        data.retina()[..., 1] < 20
    )  # without the tab, and its vessel
    assert vessels[rim].mean() < 0.001  # it has JPEG noise


@pytest.mark.parametrize("half", [300, 450])
def test_the_fovea_is_no_wide_vessel(half):
    green = data.retina()[700 - half : 700 + half, 700 - half : 700 + half, 1]
    fovea = np.s_[half - 60 : half + 60, half - 50 : half + 70]
    assert sp.segment_ridges(green)[fovea].mean() < 0.15


def test_the_fovea_is_no_vessel():
    vessels = sp.segment_ridges(data.retina()[250:1150, 250:1150, 1])
    assert vessels.mean() > 0.05
    assert not vessels[430:480, 420:500].any()
