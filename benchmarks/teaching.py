"""How much `fit_ridges` learns, beside the default and a random forest, and its cost.

    SKIMAGE_PATHS_DATA=folder python benchmarks/teaching.py [PART ...]

`speed` needs no data. The others need the sets that doc/teaching.rst names. Scores are
Matthews correlations on images, or slices, whose labels were not given.
"""

import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import harness
import numpy as np
from harness import Array, report
from scipy import ndimage
from skimage import feature, io, morphology
from sklearn.ensemble import RandomForestClassifier

import skimage_paths as sp

sys.path.append(str(Path(__file__).resolve().parents[1] / "training"))
import ridge_data
from ridge_data import Case

#: The simulated user paints this many strokes in each of this many rounds. A stroke
#: runs up to this far each way, and this share of them confirms what was found.
STROKES, ROUNDS, REACH, CONFIRMING = 48, 2, 20, 0.2
#: The most labelled pixels of each image that the forest learns from.
FOREST_PIXELS = 25_000

Marker = Callable[[Case], Array]


def hard_sets() -> dict[str, tuple[list[Case], list[Case]]]:
    """Return the cases to fit and those to score, for each folder in ``teach``."""

    def read(path: Path) -> Case:
        truth, field = (
            io.imread(p) > 0 if p.exists() else None
            for p in (
                Path(str(path).replace("_image.", n)) for n in ("_truth.", "_field.")
            )
        )
        field = np.ones_like(truth) if field is None else field
        dark = path.parent.name != "grape_veins"
        return Case(io.imread(path), truth, field, None, None, dark)

    return {
        folder.name: (
            list(map(read, sorted(folder.glob("fit*_image.png")))),
            list(map(read, sorted(folder.glob("score*_image.png")))),
        )
        for folder in sorted(Path(os.environ["SKIMAGE_PATHS_DATA"], "teach").iterdir())
    }


def colour_axis(case: Case) -> int | None:
    return -1 if case.image.ndim > case.truth.ndim else None


def default(case: Case) -> Array:
    grey = case.image if colour_axis(case) is None else case.image @ [0.25, 0.6, 0.15]
    return sp.segment_ridges(
        grey, black_ridges=case.black_ridges, spacing=case.spacing, mask=case.field
    )


def fitted(cases: list[Case], labels: list[Array]) -> Marker:
    model = sp.fit_ridges(
        [case.image for case in cases],
        labels,
        mask=[case.field for case in cases],
        spacing=cases[0].spacing,
        channel_axis=colour_axis(cases[0]),
    )
    return lambda case: sp.segment_ridges(case.image, mask=case.field, model=model)


def forest(cases: list[Case], labels: list[Array]) -> Marker:
    """Fit scikit-image's trainable segmentation, as its gallery does."""

    def features(case: Case) -> Array:
        return feature.multiscale_basic_features(
            case.image, channel_axis=colour_axis(case), sigma_min=1, sigma_max=16
        )

    rng, rows, classes = np.random.default_rng(0), [], []
    for case, each in zip(cases, labels, strict=True):
        each = each + 1 if each.dtype == bool else each
        known = rng.permutation(np.argwhere((each > 0) & case.field))[:FOREST_PIXELS]
        rows.append(features(case)[tuple(known.T)])
        classes.append(each[tuple(known.T)] == 2)
    trees = RandomForestClassifier(50, max_depth=10, n_jobs=-1, random_state=0)
    trees.fit(np.concatenate(rows), np.concatenate(classes))
    return lambda case: trees.predict(
        features(case).reshape(case.truth.size, -1)
    ).reshape(case.truth.shape)


def paint(
    labels: Array, case: Case, found: Array, count: int, rng: np.random.Generator
) -> None:
    """Add strokes 3 pixels wide along missed ridges, false marks and found ridges."""
    centres = morphology.skeletonize(case.truth)
    far = ndimage.distance_transform_edt(~case.truth) > 2
    false = morphology.skeletonize(found & far)
    starts = np.array([centres & ~found, false, centres & found]) & case.field
    missed, wrong, right = starts.sum(axis=(1, 2))
    confirming = (right > 0) * (missed + wrong) * CONFIRMING / (1 - CONFIRMING)
    odds = np.array([missed, wrong, confirming])
    for _ in range(count if odds.any() else 0):
        kind = rng.choice(3, p=odds / odds.sum())
        if len(free := np.argwhere(starts[kind] & (labels == 0))):
            stroke, is_ridge = np.zeros_like(centres), kind != 1
            stroke[tuple(free[rng.integers(len(free))])] = True
            line = centres if is_ridge else false
            stroke = ndimage.binary_dilation(stroke, np.ones((3, 3)), REACH, line)
            stroke = ndimage.binary_dilation(stroke) & case.field
            labels[stroke & (case.truth == is_ridge)] = 1 + is_ridge


def corrected(cases: list[Case]) -> tuple[Marker, list[Array]]:
    """Paint and fit, round after round. Return the result and the strokes."""
    rng, marker = np.random.default_rng(0), default
    labels = [np.zeros(case.truth.shape, np.uint8) for case in cases]
    for _ in range(ROUNDS):
        for each, case in zip(labels, cases, strict=True):
            paint(each, case, marker(case), STROKES // len(cases), rng)
        marker = fitted(cases, labels)
    return marker, labels


def score(marker: Marker, cases: list[Case]) -> float:
    return float(np.mean([ridge_data.correlation(marker(c), c) for c in cases]))


def compare(name: str, examples: list[Case], others: list[Case]) -> list[float]:
    """Print and return the scores of the default, and from strokes and from masks."""
    painted, strokes = corrected(examples)
    masks = [case.truth for case in examples]
    markers = default, painted, fitted(examples, masks)
    forests = forest(examples, strokes), forest(examples, masks)
    scores = [score(marker, others) for marker in (*markers, *forests)]
    print(name, *(f"{each:.3f}" for each in scores), sep=", ", flush=True)
    return scores


HEADER = "Set, default, strokes, masks, forest from strokes, forest from masks"


def hard() -> None:
    print(HEADER)
    scores = np.array([compare(name, *cases) for name, cases in hard_sets().items()])
    print("mean", *(f"{each:.3f}" for each in scores.mean(axis=0)), sep=", ")
    for column, labels, target in (1, "strokes", 55), (2, "masks", 59):
        report(
            f"from {labels}, correlation in %", 100 * scores[:, column].mean(), target
        )
    report("least gain in %", 100 * (scores[:, 1:3] - scores[:, :1]).min(), 0)


def easy() -> None:
    print(HEADER)
    gains = []
    for name in "coronary", "isbi", "aigle", "crack500":
        cases = ridge_data.read_cases(name)
        chosen = np.linspace(0, len(cases), 4, endpoint=False, dtype=int)
        others = [case for index, case in enumerate(cases) if index not in chosen]
        before, *after = compare(name, [cases[index] for index in chosen], others)[:3]
        gains += [each - before for each in after]
    report("least gain in %", 100 * min(gains), -2)


def stacks() -> None:
    print("Stack, default, from three slices")
    for index, case in enumerate(ridge_data.read_cases("brain")):
        slices = len(case.truth) * np.array([1, 3, 5]) // 6
        labels, rest = np.zeros(case.truth.shape, np.uint8), case.field.copy()
        labels[slices], rest[slices] = 1 + case.truth[slices], False
        scores = (
            ridge_data.correlation(marker(case), case._replace(field=rest))
            for marker in (default, fitted([case], [labels]))
        )
        print(index, *(f"{each:.3f}" for each in scores), sep=", ", flush=True)


def speed() -> None:
    retina = harness.photograph("retina")
    mask = partial(sp.segment_ridges, retina)
    truth = mask()
    sp.fit_ridges(retina, truth, steps=1)  # imports PyTorch
    strokes = np.zeros((4096, 4096), np.uint8)
    strokes[300:700:8, 300:700] = 1 + truth[300:700:8, 300:700]
    for name, image, labels in (
        ("a complete mask of 1024^2", retina, truth),
        ("strokes on 1024^2", retina, strokes[:1024, :1024]),
        ("those strokes on 4096^2", np.tile(retina, (4, 4)), strokes),
    ):
        fit = partial(sp.fit_ridges, image, labels)
        time = harness.seconds(fit)
        peak = harness.peak_bytes(partial(fit, steps=2))
        detail = f"{time:.1f} s, {peak / 1e6:.0f} MB of arrays"
        report(
            f"{name}, in default masks", time / harness.seconds(mask), 120, detail, True
        )


PARTS: dict[str, Callable[[], None]] = {
    part.__name__: part for part in (speed, hard, easy, stacks)
}

if __name__ == "__main__":
    harness.print_machine("torch", "scikit-learn")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
