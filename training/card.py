"""Print the scores in the manual's model card, or draw its picture of failures.

    SKIMAGE_PATHS_DATA=folder python training/card.py [PICTURE]

Only images that no network was trained on are scored.
"""

import sys

import numpy as np
import ridge_data
from ridge_data import Array, Case
from skimage import data, filters

import skimage_paths as sp
from skimage_paths import _kernels


def ours(case: Case) -> Array:
    """Segment with nothing but the polarity and the spacing."""
    return sp.segment_ridges(
        case.image, black_ridges=case.black_ridges, spacing=case.spacing
    )


def peer(case: Case) -> Array:
    """Threshold `sato`, with its defaults, by Otsu's method within the field."""
    ridges = filters.sato(np.float32(case.image), black_ridges=case.black_ridges)
    return ridges > filters.threshold_otsu(ridges[case.field])


def scores() -> None:
    print("Set, images, segment_ridges, sato and Otsu, centre-line Dice")
    for name in (*ridge_data.VALIDATION, *ridge_data.KEPT_OUT):
        if cases := ridge_data.untrained_cases(name):
            masks = list(map(ours, cases))
            means = (
                np.mean(list(map(score, found, cases)))
                for score, found in (
                    (ridge_data.correlation, masks),
                    (ridge_data.correlation, map(peer, cases)),
                    (ridge_data.centre_line_dice, masks),
                )
            )
            print(
                name,
                len(cases),
                *(f"{mean:.3f}" for mean in means),
                sep=", ",
                flush=True,
            )


def tables() -> None:
    """Compare the tables of our masks and of a second observer's with the first's."""
    cases = ridge_data.untrained_cases("chase")
    names = "total_length", "mean_width", "junctions", "endpoints", "networks"

    def row(mask: Array, case: Case) -> list[float]:
        summary = sp.measure_ridges(mask & case.field).summary()
        return [summary[name] for name in names]

    truth = np.array([row(case.truth, case) for case in cases])
    print("chase:", *names, "\nlabels:", truth.mean(axis=0).round(1))
    for who, masks in ("ours", map(ours, cases)), ("second", (c.second for c in cases)):
        masks = list(masks)
        rows = np.array(list(map(row, masks, cases)))
        errors = 100 * abs(rows / truth - 1).mean(axis=0)
        score = np.mean(list(map(ridge_data.correlation, masks, cases)))
        print(f"{who}: {rows.mean(axis=0).round(1)}, correlation {score:.3f}")
        print(f"  mean error in %: {errors.round(1)}")


def rounding() -> None:
    """Print how far the probability differs between the builds of the kernels."""
    found, chosen = [], _kernels.target
    for target in _kernels.TARGETS:
        _kernels.target = target
        found.append(sp.ridge_probability(data.retina()[..., 1]))
    _kernels.target = chosen
    print(f"{', '.join(_kernels.TARGETS)} differ by {np.ptp(found, axis=0).max():.1e}")


def draw_failures(path: str) -> None:
    from matplotlib import pyplot

    faint = np.zeros((224, 224))
    faint[:, 40::48] = -np.array([3, 1.5, 0.8, 0.4])
    scenes = {
        "Gaps between stones": data.gravel()[:224, :224],
        "Streaks on a wall": sp.data.concrete()[:224, 288:, 1],
        "Fine, faint lines": faint + np.random.default_rng(0).normal(size=faint.shape),
        "Any long, thin thing": data.camera()[280:504, 200:424],
    }
    figure, axes = pyplot.subplots(2, 4, figsize=(10, 5.3), layout="constrained")
    for (above, below), (title, image) in zip(axes.T, scenes.items(), strict=True):
        above.imshow(image, cmap="gray")
        above.set_title(title)
        below.imshow(sp.segment_ridges(image), cmap="gray", vmin=0, vmax=1)
    for ax in axes.flat:
        ax.set_axis_off()
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    if sys.argv[1:]:
        draw_failures(sys.argv[1])
    else:
        rounding()
        tables()
        scores()
