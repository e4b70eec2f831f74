"""The model in PyTorch against the one that users run, and against PyTorch's layers."""

import numpy as np
import pytest
from ridge_scenes import photograph, stroke

import skimage_paths as sp
from skimage_paths._grid.boxes import Box
from skimage_paths._segmentation.grid import PixelGrid
from skimage_paths._segmentation.inputs import reduced, whole_inputs

torch = pytest.importorskip("torch")

from skimage_paths._teaching import operations  # noqa: E402
from skimage_paths._teaching.unet import TrainableUNet, View, probability  # noqa: E402

SHAPES = [
    ((101, 70), (1, 1)),
    ((30, 77), (3, 1)),
    ((21, 26, 30), (1, 1, 1)),
    ((9, 40, 35), (5, 1, 1)),
]


def scene(shape, spacing):
    """Return an image and its three views."""
    image = photograph(stroke(shape, [np.zeros(len(shape)), np.array(shape)], 5))
    grid = PixelGrid(Box.of((1, *shape)[-3:]), (np.inf, *spacing)[-3:])
    pixels, views = -image.reshape(grid.box.shape), []
    for _ in range(3):
        views.append(View(torch.from_numpy(whole_inputs(pixels, grid)[None]), grid))
        pixels, grid = reduced(pixels, grid.pooling), grid.coarser(grid.pooling)
    return image, views


@pytest.mark.parametrize(("shape", "spacing"), SHAPES)
def test_the_forward_passes_agree(shape, spacing, cpu_target):
    image, views = scene(shape, spacing)
    with torch.no_grad():
        logits = TrainableUNet(sp.RidgeModel.default(len(shape))._arrays)(views)[0]
    expected = probability(*logits)[0, 0].numpy().reshape(shape)
    assert expected.max() > 0.9
    found = sp.ridge_probability(image, spacing=spacing)
    np.testing.assert_allclose(found, expected, atol=2e-5)


@pytest.mark.parametrize(("shape", "spacing"), SHAPES)
def test_the_kernels_give_pytorchs_gradients(shape, spacing, cpu_target, monkeypatch):
    _, views = scene(shape, spacing)
    unet = TrainableUNet(sp.RidgeModel.default(len(shape))._arrays)

    def gradients():
        loss = probability(*unet(views)[0]).square().sum()
        return torch.autograd.grad(loss, list(unet.tensors.values()))

    ours = gradients()
    monkeypatch.setattr(operations, "on_kernels", lambda _: False)
    for found, expected in zip(ours, gradients(), strict=True):
        assert expected.norm() > 0
        assert (found - expected).norm() < 2e-3 * expected.norm()
