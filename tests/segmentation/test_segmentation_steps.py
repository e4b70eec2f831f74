"""Each step against its literal form."""

from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same
from literal import segmentation as literal
from ridge_scenes import photograph, stroke
from scipy import ndimage, special

import skimage_paths as sp
from skimage_paths._segmentation import bridges, growth, inputs, scales, unet

SAVED = Path(__file__).parents[1] / "release" / "models" / "1" / "colour.npz"


def damaged(shape):
    """Return dark ridges with a fill, a dead pixel and unknown pixels."""
    line = stroke(shape, [np.zeros(len(shape)), np.array(shape) * 0.9], 4)
    image = photograph(line)
    image[..., -7:] = 0
    image.flat[image.size // 3] = 1e4
    image[-4:, :5] = image.flat[77] = np.nan
    return image


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(unet, "TILE", {2: 700, 3: 2000})
    monkeypatch.setattr(inputs, "TILE", 3000)
    monkeypatch.setattr(scales, "TILE", 900)


@pytest.mark.parametrize(
    ("shape", "spacing", "sheets", "width", "count"),
    [
        ((67, 90), (1, 1), False, None, 3),
        ((41, 50), (1, 1), False, [2, 100], 4),
        ((19, 50), (2.5, 1), False, 3, 3),
        ((14, 17, 21), (1, 1, 1), False, 3, 1),
        ((6, 25, 22), (5, 1, 1), False, [2, 20], 2),
        ((13, 11, 30), (1, 2, 1.2), True, None, 3),
    ],
)
@pytest.mark.filterwarnings("ignore:`length` or `width` is too large")
def test_the_probability(
    shape, spacing, sheets, width, count, small_tiles, monkeypatch
):
    image = damaged(shape)
    image[4:7] -= 60 * sheets
    arrays = sp.RidgeModel.default(len(shape))._arrays
    expected = literal.probability(arrays, [-image], spacing, count, sheets)
    assert np.ptp(expected) > 0.01
    for target in sp._kernels.TARGETS:
        monkeypatch.setattr(sp._kernels, "target", target)
        found = sp.ridge_probability(
            image, width, sheets=sheets, spacing=spacing, mask=~np.isnan(image)
        )
        np.testing.assert_allclose(found, expected, atol=2e-5)


def test_the_probability_of_a_model_with_channels(small_tiles):
    model = sp.RidgeModel.load(SAVED)
    lesson = model._settings.lesson
    image = np.stack([damaged((45, 61)) * gain for gain in (1, 0.5, 0.9)], -1)
    image[..., 1] += np.random.default_rng(0).normal(0, 3, image.shape[:2])
    image = image.clip(max=255)
    planes = [image @ weights for weights in lesson.mixing]
    expected = literal.probability(model._arrays, planes, (1, 1), 3, 0, lesson.levels)
    assert np.ptp(expected) > 0.01
    found = sp.ridge_probability(image, mask=~np.isnan(image), model=model)
    np.testing.assert_allclose(found, expected, atol=2e-5)


@pytest.mark.parametrize(("shape", "length"), [((150, 170), 15), ((30, 40, 70), 9)])
def test_sure_paths_grow_along_likely_pixels(shape, length, monkeypatch):
    monkeypatch.setattr(growth, "TILE", 9000)
    settings, rng = (
        sp.RidgeModel.default(len(shape))._settings,
        np.random.default_rng(0),
    )
    field = ndimage.gaussian_filter(rng.normal(size=shape), 1.5)
    rank = field.argsort(None).argsort().reshape(shape) / field.size
    sure, likely = (0.85, 0.45) if len(shape) == 2 else (0.993, 0.84)
    presence = np.interp(
        rank, [0, likely, sure, 1], [-9, settings.likely, settings.sure, 9]
    )
    presence[..., 20:] = presence[..., 20:].clip(max=settings.sure - 0.01)
    inside = rng.random(shape) < 0.97
    outline = settings.outline + inside - 0.5
    monkeypatch.setattr(
        scales.RidgeProbability,
        "finished",
        lambda self, finish, *others: finish(presence, outline).reshape(
            others[-1].shape
        ),
    )
    seeds = sp.path_opening(inside & (presence > settings.sure), length)
    heights = (special.expit(presence) * special.expit(outline) * (2**14 - 1)) // 1
    likely, steps = inside & (presence > settings.likely), settings.growth
    room = bridges.find_bridges(heights, likely, 0.05 * 2**14)
    expected = literal.grown(seeds, room, steps)
    assert seeds.sum() < expected.sum() < literal.grown(seeds, room, 2 * steps).sum()
    assert_same(sp.segment_ridges(field, length), expected)


@pytest.mark.parametrize("shape", [(30, 41), (8, 11, 12)])
def test_bridges(shape):
    probability = np.random.default_rng(0).random(shape, "f4") ** 3
    likely = probability > 0.55
    expected = literal.with_bridges(probability, likely, 0.05)
    assert expected.sum() > likely.sum()
    assert_same(bridges.find_bridges(probability, likely, 0.05), expected)
