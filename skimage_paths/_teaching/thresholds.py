"""Choose the thresholds of a fitted model on its labels."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from .._core.checks import Array
from .._core.threads import run_jobs
from .._grid.boxes import Patch
from .._segmentation.growth import RidgeMask
from .._segmentation.model import RidgeModel
from .._segmentation.scales import RidgeProbability
from .crops import logits
from .examples import Example

#: What may be added to the threshold of the outline, and to those of the presence.
#: Labels that are thin or inexact never reach the usual ones.
SHIFTS = [(a, b) for a in (0, -0.5, 0.5) for b in (0, -0.75, -1.5)]
#: The correlation that a shift by 1 must gain.
GAIN = 0.01


def with_thresholds(
    operator: RidgeProbability, regions: list[Example], workers: int
) -> RidgeModel:
    """Return the operator's model with the thresholds that suit the labels best."""
    model, old = operator.model, operator.model._settings
    models = [
        RidgeModel(
            model._arrays,
            replace(
                old, outline=old.outline + a, likely=old.likely + b, sure=old.sure + b
            ),
        )
        for a, b in SHIFTS
    ]
    counts = np.sum(run_jobs(partial(_counts, operator, models), regions, workers), 0)
    scores = [
        _correlation(*each) - GAIN * math.hypot(*shift)
        for each, shift in zip(counts.tolist(), SHIFTS, strict=True)
    ]
    return models[int(np.argmax(scores))]


def _counts(
    operator: RidgeProbability, models: list[RidgeModel], region: Example
) -> list[Array]:
    """Count, for each model, the background and ridge labels left out and marked."""
    presence, outline = np.moveaxis(logits(operator, region), -1, 0)
    box, classes, counts = region.grid.box, region.classes(), []
    for model in models:
        marker = RidgeMask(replace(operator.on(region.grid), model=model), None, 1.0)
        grades = marker.grade(presence, outline)
        found = marker.grow(
            Patch(box, grades if region.mask is None else grades * region.mask), box
        )
        counts.append(np.bincount((2 * classes + found).ravel(), minlength=6)[2:])
    return counts


def _correlation(right: int, false: int, missed: int, found: int) -> float:
    """Return Matthews's correlation."""
    spread = (right + false) * (missed + found) * (right + missed) * (false + found)
    return (right * found - false * missed) / math.sqrt(max(spread, 1))
