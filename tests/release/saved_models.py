"""Record a format of saved models: ``python tests/release/saved_models.py``.

It needs PyTorch. `test_saved_models.py` then holds every later version to the files.
"""

from pathlib import Path

import numpy as np

import skimage_paths as sp
from skimage_paths._segmentation.model_files import VERSION

FOLDER = Path(__file__).parent / "models"
#: For each model, the shape of its image and the arguments of its fit.
KINDS = {
    "colour": ((70, 85), {"channel_axis": -1}),
    "wide": ((90, 120), {"width": [40, 200], "spacing": (2, 2)}),
    "volume": ((10, 36, 40), {"spacing": (3, 1, 1)}),
}


def record(folder):
    folder.mkdir()
    results = {}
    for name, (shape, options) in KINDS.items():
        width = 20 if name == "wide" else 4
        image, truth = sp.data.fibres(shape, count=2, width=width, gap_fraction=0)
        if name == "colour":
            image = np.stack([-image, -0.5 * image, image[::-1] / 4], -1)
        image = np.uint8((130 + 60 * image).clip(0, 255))
        model = sp.fit_ridges(image, truth, steps=40, **options)
        model.save(folder / f"{name}.npz")
        results[f"{name} image"] = image
        results[f"{name} probability"] = sp.ridge_probability(image, model=model)
        results[f"{name} mask"] = sp.segment_ridges(image, model=model)
    np.savez_compressed(folder / "results.npz", **results)


if __name__ == "__main__":
    record(FOLDER / str(VERSION))
