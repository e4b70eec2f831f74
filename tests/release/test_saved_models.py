"""A saved model gives the same probability in every later release."""

import numpy as np
import pytest
from saved_models import FOLDER, KINDS, VERSION

import skimage_paths as sp


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_saved_models_keep_their_results(version, name, cpu_target):
    model = sp.RidgeModel.load(FOLDER / str(version) / f"{name}.npz")
    with np.load(FOLDER / str(version) / "results.npz") as results:
        image, probability, mask = (
            results[f"{name} {part}"] for part in ("image", "probability", "mask")
        )
    found = sp.ridge_probability(image, model=model)
    np.testing.assert_allclose(found, probability, atol=2e-5)
    assert (sp.segment_ridges(image, model=model) != mask).sum() < 0.005 * mask.sum()
