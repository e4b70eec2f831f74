"""Each step against its literal form."""

import numpy as np
import pytest
from helpers import assert_same
from literal import segmentation as literal
from ridge_scenes import photograph, stroke
from scipy import ndimage

import skimage_paths as sp
from skimage_paths._segmentation import bridges, growth, inputs, network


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
    monkeypatch.setattr(network, "TILE", {2: 700, 3: 2000})
    monkeypatch.setattr(inputs, "TILE", 3000)


@pytest.mark.parametrize(
    ("shape", "spacing", "sheets"),
    [
        ((67, 90), (1, 1), False),
        ((19, 50), (2.5, 1), False),
        ((14, 17, 21), (1, 1, 1), False),
        ((6, 25, 22), (5, 1, 1), False),
        ((16, 11, 20), (1, 2, 1.2), True),
    ],
)
def test_probability_at_one_scale(shape, spacing, sheets, small_tiles, monkeypatch):
    image = damaged(shape)
    image[4:7] -= 60 * sheets
    outputs = literal.network(literal.inputs(-image, spacing), spacing)
    expected = outputs[..., 2 * sheets] * ~np.isnan(image)
    assert np.ptp(expected) > 0.01
    for target in sp._kernels.TARGETS:
        monkeypatch.setattr(sp._kernels, "target", target)
        found = sp.ridge_probability(
            image, 3, sheets=sheets, spacing=spacing, mask=~np.isnan(image)
        )
        np.testing.assert_allclose(found, expected, atol=2e-5)


def test_a_coarser_scale_adds_its_wide_ridges():
    shape = (90, 120)
    image = photograph(stroke(shape, [(30, -9), (60, 130)], 30))
    small = image.reshape(30, 3, 40, 3).mean(axis=(1, 3))
    fine, coarse = (
        literal.network(literal.inputs(-each, (1, 1)), (1, 1))
        for each in (image, small)
    )
    wide = literal.enlarge(literal.enlarge(coarse[..., 1], 0, 3, 90), 1, 3, 120)
    found = sp.ridge_probability(image, [2, 100])
    assert (wide > fine[..., 0] + 0.01).any()
    np.testing.assert_allclose(found, np.maximum(fine[..., 0], wide), atol=2e-5)


@pytest.mark.parametrize(("shape", "length"), [((150, 170), 15), ((30, 40, 70), 9)])
def test_sure_paths_grow_along_likely_pixels(shape, length, monkeypatch):
    monkeypatch.setattr(growth, "TILE", 9000)
    field = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=shape), 1.5)
    rank = field.argsort(None).argsort().reshape(shape) / field.size
    sure, likely = (0.9, 0.5) if len(shape) == 2 else (0.995, 0.85)
    probability = np.interp(
        rank, [0, likely, sure, 1], [0, growth.LIKELY, growth.SURE, 1]
    )
    probability[..., 20:] = probability[..., 20:].clip(max=growth.SURE - 0.01)
    monkeypatch.setattr(
        growth.RidgeProbability,
        "__call__",
        lambda self, values, mask, box: probability.reshape(box.shape),
    )
    seeds = sp.path_opening(probability > growth.SURE, length)
    room = bridges.find_bridges(probability, growth.LIKELY, growth.POSSIBLE)
    steps = growth.GROWTH[len(shape)]
    expected = literal.grown(seeds, room, steps)
    assert seeds.sum() < expected.sum() < literal.grown(seeds, room, 2 * steps).sum()
    assert_same(sp.segment_ridges(field, length), expected)


@pytest.mark.parametrize("shape", [(30, 41), (8, 11, 12)])
def test_bridges(shape):
    probability = np.random.default_rng(0).random(shape, "f4") ** 3
    expected = literal.with_bridges(probability, 0.55, 0.05)
    assert expected.sum() > (probability > 0.55).sum()
    assert_same(bridges.find_bridges(probability, 0.55, 0.05), expected)
