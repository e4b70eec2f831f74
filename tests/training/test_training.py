"""A few steps of training."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import skimage_paths as sp

pytest.importorskip("torch")
pytest.importorskip("cv2")

SCRIPT = Path(__file__).parents[2] / "training" / "train.py"


@pytest.mark.parametrize("ndim", [2, 3])
def test_training_runs_and_repeats(ndim, tmp_path):
    flags = [] if "SKIMAGE_PATHS_DATA" in os.environ else ["--generated-only"]
    for name, steps in ("a", 6), ("b", 6), ("c", 1):
        options = [str(ndim), "--steps", str(steps), "--out", tmp_path / f"{name}.npz"]
        output = subprocess.check_output(
            [sys.executable, SCRIPT, *options, *flags], text=True
        )
        assert f"step {steps} of {steps}, loss" in output
    a, b, c = (dict(np.load(tmp_path / f"{name}.npz")) for name in "abc")
    np.testing.assert_equal(a, b)
    assert (a["last.0.weight"] != c["last.0.weight"]).any()
    shipped = sp.RidgeModel.default(ndim)._arrays
    assert {k: v.shape for k, v in a.items()} == {
        k: v.shape for k, v in shipped.items()
    }
