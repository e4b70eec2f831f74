"""The kernel of a layer against the sums that define it."""

import numpy as np
from helpers import assert_same
from hypothesis import given
from hypothesis import strategies as st

from skimage_paths._grid.boxes import Box, Patch
from skimage_paths._kernels import segmentation as kernels
from skimage_paths._segmentation.layers import Convolution


def draw(seed):
    """Return features, a layer, and for each tap the features that it reads."""
    rng = np.random.default_rng(seed)
    sides = [(1, 3, 3), (3, 3, 3), (1, 1, 1)][seed % 3]
    shape, inputs = rng.integers(1, (4, 16, 24)), rng.choice([5, 16, 48])
    outputs = rng.choice([16, 32, 48])
    features = rng.normal(size=(*shape, inputs)).astype("f4")
    weights = rng.normal(size=(*sides, inputs, outputs))
    layer = Convolution.of(weights, rng.normal(size=outputs), seed % 2)
    padded = np.pad(np.float64(features), [(s // 2,) * 2 for s in (*sides, 1)])
    read = {
        tap: padded[tuple(map(slice, tap, tap + shape))] for tap in np.ndindex(sides)
    }
    return Patch(Box.of(features.shape[:3]), features), layer, read


@given(seed=st.integers(0, 9999))
def test_the_result(seed, cpu_target):
    features, layer, read = draw(seed)
    expected = layer.bias + sum(read[tap] @ layer.weights[tap] for tap in read)
    expected = expected.clip(min=0) if layer.rectify else expected
    np.testing.assert_allclose(layer(features, features.box).array, expected, atol=3e-4)


@given(seed=st.integers(0, 9999))
def test_the_gradient_of_the_weights(seed, cpu_target):
    features, layer, read = draw(seed)
    shape = *features.box.shape, len(layer.bias)
    gradient = np.random.default_rng(0).normal(size=shape).astype("f4")
    found, corner = np.ones_like(layer.weights), [-each for each in layer.margins]
    kernels.convolution.add_gradient(features.array, corner, gradient, found)
    for tap, values in read.items():
        expected = 1 + np.einsum("zyxi,zyxo->io", values, gradient)
        np.testing.assert_allclose(found[tap], expected, atol=3e-4)


@given(seed=st.integers(0, 9999))
def test_not_even_rounding_depends_on_the_tile_or_on_other_pixels(seed, cpu_target):
    features, layer, _ = draw(seed)
    rng, shape = np.random.default_rng(seed), features.box.shape
    start = rng.integers(shape)
    tile = Box(tuple(start.tolist()), tuple((rng.integers(start, shape) + 1).tolist()))
    near = tile.grown(layer.margins) & features.box
    expected = layer(features, features.box).read(tile)
    part = Patch(near, features.read(near))
    among_others = Patch(features.box, part.padded(features.box, np.nan))
    for each in part, among_others:
        assert_same(layer(each, tile).array, expected)
