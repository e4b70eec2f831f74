"""How much of the ridge scores comes from having tuned on the scored sets.

    SKIMAGE_PATHS_DATA=folder python benchmarks/holdout.py

It draws settings at random around the package's constants, and scores each on every
second image. Each set then gets the setting that is best on the other sets.
"""

from collections.abc import Callable
from contextlib import ExitStack
from unittest import mock

import numpy as np
import ridge_data
import ridges
from ridge_data import Case

from skimage_paths._ridges import detector, outline, scale, segmentation, survey

SETTINGS, SPREAD = 40, 0.25
DETECTOR = {
    scale: ["SMOOTHING", "FLANKS", "TUBE_FLANKS", "TEXTURE_REACH"],
    detector: ["CAP", "FLOOR", "TEXTURE", "LEEWAY", "SHEET_MARGIN"],
}
THRESHOLDS = {
    survey: [
        "LIKELY_GROUNDS",
        "LIKELY_TOPS",
        "SINKING",
        "SEED",
        "SEED_GROUNDS",
        "GRAIN",
        "ELONGATED",
    ],
    outline: ["OUTLINE"],
    segmentation: ["NARROW", "FINE", "USUAL", "UNUSUAL", "CLOSING", "FIT"],
}


def map_score(name: str, cases: list[Case]) -> float:
    maps = [ridges.ridge_map(case, ridges.SETS[name][0]) for case in cases]
    return ridges.score_maps(maps, cases)[0]


def mask_score(name: str, cases: list[Case]) -> float:
    return np.mean([ridge_data.correlation(ridges.ridge_mask(c), c) for c in cases])


def hold_out(constants: dict, score: Callable[[str, list[Case]], float]) -> None:
    sets = {name: cases[::2] for name, cases in ridges.labelled_sets()}
    rng = np.random.default_rng(0)

    def vary(value: float | dict) -> float | dict:
        if isinstance(value, dict):
            return {key: vary(each) for key, each in value.items()}
        return value * rng.uniform(1 - SPREAD, 1 + SPREAD)

    def trial() -> list[float]:
        with ExitStack() as stack:
            for module, names in constants.items():
                for name in names:
                    value = vary(getattr(module, name))
                    stack.enter_context(mock.patch.object(module, name, value))
            return [score(*each) for each in sets.items()]

    scores = np.array([trial() for _ in range(SETTINGS)])
    for index, (name, cases) in enumerate(sets.items()):
        chosen = np.delete(scores, index, axis=1).mean(axis=1).argmax()
        change = scores[chosen, index] - score(name, cases)
        print(f"{score.__name__}, {name} left out: {change:+.3f}", flush=True)


if __name__ == "__main__":
    hold_out(DETECTOR, map_score)
    hold_out(THRESHOLDS, mask_score)
