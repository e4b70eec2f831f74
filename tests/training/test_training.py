"""A few steps of training, and the forward pass against the PyTorch model."""

import os
import subprocess
import sys
from importlib import resources
from pathlib import Path

import numpy as np
import pytest
from ridge_scenes import photograph, stroke

import skimage_paths as sp
from skimage_paths._segmentation.boxes import Box, Patch
from skimage_paths._segmentation.grid import PixelGrid
from skimage_paths._segmentation.inputs import Inputs

torch = pytest.importorskip("torch")
pytest.importorskip("cv2")

from model import UNet  # noqa: E402

SCRIPT = Path(__file__).parents[2] / "training" / "train.py"
WEIGHTS = resources.files("skimage_paths._segmentation") / "weights"


@pytest.mark.parametrize(
    ("shape", "spacing"),
    [
        ((301, 270), (1, 1)),
        ((50, 77), (3, 1)),
        ((41, 36, 50), (1, 1, 1)),
        ((9, 60, 55), (5, 1, 1)),
    ],
)
def test_the_forward_pass_is_that_of_pytorch(shape, spacing, cpu_target):
    image = photograph(stroke(shape, [np.zeros(len(shape)), np.array(shape)], 5))
    grid = PixelGrid(Box.of((1, *shape)[-3:]), (np.inf, *spacing)[-3:])
    pixels = Patch(grid.box, -image.reshape(grid.box.shape))
    inputs = Inputs(pixels.read, grid, grid.box, 1)(grid.box).reshape(1, *shape, -1)
    model = UNet(len(shape)).load(WEIGHTS / f"{len(shape)}d.npz")
    with torch.no_grad():
        expected = model(torch.from_numpy(inputs), grid)[0, ..., 0].sigmoid().numpy()
    assert expected.max() > 0.9
    found = sp.ridge_probability(image, 3, spacing=spacing)
    np.testing.assert_allclose(found, expected, atol=2e-5)


@pytest.mark.parametrize("ndim", [2, 3])
def test_training_runs_and_repeats(ndim, tmp_path):
    flags = [] if "SKIMAGE_PATHS_DATA" in os.environ else ["--generated-only"]
    for name, steps in ("a", 6), ("b", 6), ("c", 1):
        options = [str(ndim), "--steps", str(steps), "--out", tmp_path / f"{name}.npz"]
        output = subprocess.check_output(
            [sys.executable, SCRIPT, *options, *flags], text=True
        )
        assert f"step {steps} of {steps}, loss" in output
    paths = [*(tmp_path / f"{name}.npz" for name in "abc"), WEIGHTS / f"{ndim}d.npz"]
    a, b, c, shipped = (UNet(ndim).load(path).last.weight for path in paths)
    assert a.equal(b) and not a.equal(c)
    assert a.shape == shipped.shape
