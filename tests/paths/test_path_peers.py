"""Agreement with other people's implementations."""

import os
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same, random_image
from PIL import Image
from skimage import data

import skimage_paths as sp


@pytest.mark.parametrize(
    ("image", "constrained"),
    [
        (data.grass()[:150, :170], False),
        (data.grass()[:150, :170], True),
        (data.camera()[100:250, 100:270] > 90, False),
        (data.gravel()[:120, :120] / np.float32(3), False),
        (random_image((36, 38, 40)), False),
    ],
)
@pytest.mark.parametrize("polarity", ["opening", "closing"])
def test_diplib_away_from_the_border(image, constrained, polarity):
    diplib = pytest.importorskip("diplib")
    image, length = image.copy(), 12
    mode = {"constrained"} if constrained else set()
    theirs = diplib.PathOpening(image, length=length, polarity=polarity, mode=mode)
    ours = getattr(sp, f"path_{polarity}")(image, length, constrained=constrained)
    core = (slice(length + 1, -length - 1),) * image.ndim
    assert_same(ours[core], np.asarray(theirs)[core])


@pytest.mark.parametrize("missing", [1, 3])
def test_the_incomplete_openings_of_appleton_and_talbot(missing):
    folder = Path(os.environ.get("SKIMAGE_PATHS_DATA", "no folder"))
    if not (folder / "DNAGI.png").exists():
        pytest.skip("SKIMAGE_PATHS_DATA does not hold the authors' outputs")

    def read(name):
        with Image.open(folder / name) as file:
            return np.asarray(file.convert("L"))

    result = sp.incomplete_path_opening(read("DNAGI.png"), 70, missing)
    assert_same(result, read(f"DNAGI_70_{missing}.png"))
