"""Labelled images of ridges, and the scores of a result against them.

They are read from the folders of ``$SKIMAGE_PATHS_DATA``; doc/model.rst gives their
sources. A case is ``NAME_grey`` with ``NAME_truth``, and perhaps ``NAME_field`` and a
second observer's ``NAME_second``. In hrf the first two are ``_green`` and ``_vessels``.
"""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage import io, morphology

Array = NDArray[Any]
#: What a missed pixel costs if a false one costs 1: for the presence and the outline.
Costs = tuple[float, float]

#: The sets whose licences allow training, and the images that are kept out of it. In
#: chase those are both eyes of two children, and in hrf a diabetic and a healthy eye.
KEPT_OUT = {
    "hrf": (3, 5),
    "chase": (10, 11, 12, 13),
    "rossa": range(48, 60),
    "fives": (2, 6, 10),
    "mortar": range(3, 24, 4),
    "myelin": (3, 8),
}
#: The sets that serve only to validate.
VALIDATION = ("aigle", "crack500", "coronary", "isbi", "brain")


class Case(NamedTuple):
    """An image, where its ridges truly are, and where to score."""

    image: Array
    truth: Array
    field: Array
    second: Array | None
    #: In micrometres, for the stacks.
    spacing: tuple[float, ...] | None
    black_ridges: bool


def read_cases(name: str) -> list[Case]:
    """Return the cases of a set, or none if it is missing."""
    grey, truth = ("_green", "_vessels") if name == "hrf" else ("_grey", "_truth")
    folder = Path(os.environ.get("SKIMAGE_PATHS_DATA", ".")) / name
    cases = []
    for path in sorted(folder.glob(f"*{grey}.*")):
        paths = (
            folder / path.name.replace(grey, p) for p in (truth, "_field", "_second")
        )
        labels, field, second = (
            io.imread(p) > 0 if p.exists() else None for p in paths
        )
        assert labels is not None
        field = np.ones_like(labels) if field is None else field
        pixel = 1.59 if "lowerRes" in path.name else 0.994
        spacing = (5, pixel, pixel) if labels.ndim == 3 else None
        dark = name not in ("rossa", "mortar", "myelin", "brain")
        cases.append(Case(io.imread(path), labels, field, second, spacing, dark))
    return cases


def training_cases(name: str) -> list[Case]:
    """Return the cases of a set that may be trained on."""
    return [c for i, c in enumerate(read_cases(name)) if i not in KEPT_OUT[name]]


def untrained_cases(name: str) -> list[Case]:
    """Return the cases of a set that no model was trained on."""
    cases = read_cases(name)
    return [c for i, c in enumerate(cases) if i in KEPT_OUT.get(name, [i])]


def enlarged(case: Case, zoom: int) -> Case:
    """Return a case as a finer camera would see it, with a little noise of its own."""
    if zoom == 1:
        return case
    image, truth, field = (
        ndimage.zoom(1.0 * each, zoom, order=order, grid_mode=True, mode="nearest")
        for each, order in ((case.image, 3), (case.truth, 1), (case.field, 0))
    )
    image += np.random.default_rng(0).normal(0, image.std() / 30, image.shape)
    return case._replace(image=image, truth=truth > 0.5, field=field > 0)


def counts(score: Array, case: Case) -> Array:
    """Count false and true pixels above each of 32 thresholds an octave, top down."""
    levels = np.abs(score[case.field]).astype(np.float32).view(np.int32) >> 18
    histogram = np.bincount(2 * levels + case.truth[case.field], minlength=2**14)
    return histogram.reshape(-1, 2)[::-1].cumsum(axis=0).T.astype(float)


def correlations(score: Array, case: Case) -> Array:
    """Return the Matthews correlation under each threshold of `counts`."""
    false, true = counts(score, case)
    negatives, positives, marked = false[-1], true[-1], false + true
    variance = marked * (negatives + positives - marked) * negatives * positives
    return (true * negatives - false * positives) / np.sqrt(np.maximum(variance, 1))


def correlation(found: Array, case: Case) -> float:
    """Return the Matthews correlation of a mask."""
    return float(correlations(found, case)[-2])


def average_precision(score: Array, case: Case) -> float:
    """Return the precision at each threshold, weighted by the recall that it adds."""
    false, true = counts(score, case)
    precision = true / np.maximum(false + true, 1)
    return float(np.diff(true, prepend=0) @ precision / true[-1])


def centre_line_dice(found: Array, case: Case) -> float:
    """Return the harmonic mean of how much of each mask's skeleton is in the other."""
    a, b = found & case.field, case.truth & case.field
    shares = [
        other[line].sum() / max(line.sum(), 1)
        for line, other in (
            (morphology.skeletonize(a), b),
            (morphology.skeletonize(b), a),
        )
    ]
    return float(2 * np.prod(shares) / (sum(shares) or 1))
