"""What `fit_ridges` learns, and how it behaves while it does."""

import re
import tracemalloc
from functools import partial

import numpy as np
import pytest
from helpers import assert_same
from hypothesis import given
from hypothesis import strategies as st
from odd_arguments import Arguments
from processes import assert_interrupted, linux
from ridge_scenes import across, at_angle, dice, from_axis, photograph
from scipy import ndimage

import skimage_paths as sp
from skimage_paths._teaching import crops

torch = pytest.importorskip("torch")

LINE = abs(at_angle(25, 100)) < 2
PHOTO = photograph(LINE)


def lines(seed, pitch=37, side=150):
    """Return two families of lines that cross."""
    angle = np.random.default_rng(seed).uniform(0, 180)
    return [(at_angle(angle + a, side) + 5) % pitch < 4 for a in (0, 65)]


def lesson(*examples, **options):
    return sp.fit_ridges(*examples, steps=1, **options)._settings.lesson


def test_strokes_teach_it_to_leave_out_the_darker_lines():
    def scene(seed):
        wanted, other = lines(seed)
        return photograph(np.maximum(0.6 * wanted, 2 * other), 3, seed), wanted, other

    def painted(image, wanted, other):
        strokes = np.zeros(image.shape, np.uint8)
        strokes[ndimage.binary_erosion(other) & ~ndimage.binary_dilation(wanted)] = 1
        strokes[ndimage.binary_erosion(wanted)] = 2
        strokes[:30] = strokes[110:] = 0
        return image, strokes

    # With one example, the directions of the lines would explain the strokes as well.
    images, strokes = zip(*(painted(*scene(seed)) for seed in range(3)), strict=True)
    model = sp.fit_ridges(images, strokes, steps=100)
    image, wanted, other = scene(5)
    assert sp.segment_ridges(image)[other].mean() > 0.8
    found = sp.segment_ridges(image, model=model)
    assert found[other & ~wanted].mean() < 0.15 and dice(found, wanted) > 0.8


def test_it_tells_colours_apart():
    def scene(seed):
        red, blue = lines(seed)
        return np.stack([photograph(each, 4, seed) for each in (red, blue)]), red

    (first, red), (second, other) = scene(2), scene(3)
    images, labels = [first, second[:, :120]], [red, other[:120]]
    model = sp.fit_ridges(images, labels, channel_axis=0, steps=40)
    image, red = scene(4)
    assert dice(sp.segment_ridges(image, model=model), red) > 0.9


def test_labels_one_pixel_wide_give_a_mask():
    centres = abs(at_angle(25, 100)) < 0.5
    found = sp.segment_ridges(PHOTO, model=sp.fit_ridges(PHOTO, centres, steps=80))
    assert dice(found, centres) > 0.7


@pytest.mark.parametrize("sheets", [False, True])
def test_three_slices_teach_a_volume(sheets):
    shape, spacing = (24, 48, 48), (2, 1, 1)
    tube = from_axis((4, 0, 1), shape, spacing) < 3.5
    sheet = abs(across((0, 1, 0), 48)[::2] - 14) < 2.5
    truth, labels = sheet if sheets else tube, np.zeros(shape, int)
    labels[4::8] = 1 + truth[4::8]
    image = photograph(tube | sheet)
    model = sp.fit_ridges(image, labels, spacing=spacing, steps=25)
    assert model._settings.lesson.sheets == sheets
    assert dice(sp.segment_ridges(image, model=model), truth) > 0.8


def test_polarity_and_width_are_read_off_the_labels():
    assert lesson(PHOTO, LINE).black_ridges
    assert not lesson(-PHOTO, LINE).black_ridges
    assert not lesson(PHOTO, LINE, black_ridges=False).black_ridges
    assert lesson(PHOTO, LINE, spacing=0.5).width == (1, 25)  # from half of its own
    assert lesson(PHOTO, 1 + LINE, spacing=0.5).width == (0.5, 25)
    bar = abs(at_angle(25, 400)) < 45
    wide = lesson(-photograph(bar), bar)
    assert not wide.black_ridges and wide.width[1] == pytest.approx(90, rel=0.15)


def test_the_same_inputs_give_the_same_model():
    def fit(**options):
        model = sp.fit_ridges(PHOTO, LINE, steps=4, workers=2, **options)
        return sp.ridge_probability(PHOTO, model=model)

    assert_same(fit(), fit(rng=np.random.default_rng(0)))
    assert (fit(rng=1) != fit()).any()


def test_pixels_outside_the_mask_have_no_effect():
    mask, found = at_angle(80, 100) < 30, []
    for fill, label in (np.nan, True), (1e9, False):
        image, labels = np.where(mask, PHOTO, fill), np.where(mask, LINE, label)
        model = sp.fit_ridges(image, labels, mask=mask, steps=3)
        found.append(sp.ridge_probability(PHOTO, model=model))
    assert_same(*found)


def test_it_continues_from_a_model_and_leaves_that_as_it_is():
    first = sp.fit_ridges(PHOTO, ndimage.binary_dilation(LINE, iterations=3), steps=60)
    before = sp.segment_ridges(PHOTO, model=first)
    second = sp.fit_ridges(PHOTO, before, model=first, steps=1)
    assert before.sum() > 1.5 * sp.segment_ridges(PHOTO).sum()
    assert dice(sp.segment_ridges(PHOTO, model=second), before) > 0.95
    assert_same(sp.segment_ridges(PHOTO, model=first), before)


@pytest.mark.parametrize(
    "image",
    [PHOTO[:9, :200], PHOTO * 1e300, PHOTO * 1e-300, 0 * PHOTO, ~LINE, PHOTO[None]],
)
def test_odd_images_give_a_finite_model(image):
    labels = np.zeros(image.shape, bool)
    labels.flat[: labels.size // 3] = True
    model = sp.fit_ridges(image, labels, steps=2)
    assert np.isfinite(sp.ridge_probability(image, model=model)).all()


def test_memory_follows_the_labels_and_not_the_image():
    peaks = []
    for side in 400, 400, 5000:
        image, labels = np.zeros((2, side, side), np.uint8)
        image[:100, :100], labels[:100, :100] = PHOTO, 1 + LINE
        tracemalloc.start()
        sp.fit_ridges(image, labels, steps=1, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 5e6


@pytest.mark.parametrize("mode", [torch.no_grad, torch.inference_mode])
def test_pytorch_is_left_as_it_was(mode):
    def state():
        generator = torch.get_rng_state().tolist()
        return torch.get_num_threads(), torch.is_grad_enabled(), generator

    expected = sp.fit_ridges(PHOTO, LINE, steps=2)
    threads = torch.get_num_threads()
    torch.set_num_threads(3)
    torch.set_default_dtype(torch.float64)
    try:
        with mode():
            before = state()
            model = sp.fit_ridges(PHOTO, LINE, steps=2)
            assert state() == before
    finally:
        torch.set_num_threads(threads)
        torch.set_default_dtype(torch.float32)
    np.testing.assert_equal(model._arrays, expected._arrays)


def test_progress_is_shown_on_request(capsys):
    sp.fit_ridges(PHOTO, LINE, steps=2)
    assert capsys.readouterr() == ("", "")
    sp.fit_ridges(PHOTO, LINE, steps=2, progress=True, device="cpu")
    assert "2/2" in capsys.readouterr().err


@pytest.mark.parametrize("device", ["abacus", "cuda:99", "meta", 1.5])
def test_a_device_that_cannot_compute_is_refused(device):
    with pytest.raises(ValueError, match="`device`"):
        sp.fit_ridges(PHOTO, LINE, device=device)


@linux
def test_ctrl_c_stops_it():
    setup = "image = np.eye(200); sp.fit_ridges(image, image > 0, steps=1)"
    assert_interrupted(["sp.fit_ridges(image, image > 0, steps=10**6)"], setup)


@pytest.mark.filterwarnings("ignore:.*(as a volume|is too large)")
@given(st.randoms(use_true_random=True))
def test_odd_arguments_give_a_model_or_an_error_that_names_one(random):
    odd = Arguments(random, sp.segment_ridges)
    options = odd.draw()
    options = {
        k: options[k] for k in ("width", "spacing", "mask", "model") if k in options
    }
    axis = odd.channels[0] if odd.channels else None
    image, labels = odd.image(), odd.array(odd.spatial, "?")
    call = partial(sp.fit_ridges, image, labels, channel_axis=axis, steps=1, **options)
    try:
        assert isinstance(call(), sp.RidgeModel)
    except (TypeError, ValueError, MemoryError) as error:
        assert re.search("`(images?|labels|width|spacing|mask|model)`", str(error))


def test_named_axes_are_matched():
    xr = pytest.importorskip("xarray")
    image = xr.DataArray([PHOTO, PHOTO / 2], dims=("c", "y", "x"))
    labels = xr.DataArray(LINE, dims=("y", "x")).T
    assert lesson(image, labels, channel_axis=0) == lesson(
        image.values, LINE, channel_axis=0
    )


def test_a_ridge_that_is_laid_over_a_crop_is_not_taught_as_background(monkeypatch):
    def crop(value, row):
        inputs, targets = np.full((5, 1, 4, 4), value), np.zeros((2, 1, 4, 4))
        inputs[..., 0] = 0  # unknown pixels
        targets[0, :, row] = targets[1] = 1
        return crops.Crop([inputs], targets)

    drawn = iter([crop(1.0, 0), crop(3.0, 2)])
    monkeypatch.setattr(crops, "OVERLAID", 1)
    monkeypatch.setattr(crops.Crops, "_draw_one", lambda *_: next(drawn))
    rng = np.random.default_rng(0)
    (inputs,), (wanted, weights) = object.__new__(crops.Crops).draw(0, rng)
    assert (inputs[:3, ..., 1:] > 1).all() and (inputs[3:, ..., 1:] == 1).all()
    assert not inputs[..., 0].any()
    assert wanted[0, :, 1].tolist() == [1, 0, 0, 0]
    assert weights[0, :, 1].tolist() == [1, 1, 0, 1]
