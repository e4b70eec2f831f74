"""Print the scores in the manual's model card.

    SKIMAGE_PATHS_DATA=folder python training/card.py

Only images that no model was trained on are scored.
"""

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


def stability() -> None:
    """Print the mean and the least Dice overlap of aigle's masks with moved ones."""
    moves = {
        "shift": (lambda x: np.pad(x, [(3, 0), (2, 0)], "edge"), np.s_[3:, 2:]),
        "flip": (np.flipud, np.s_[::-1]),
        "padding": (
            lambda x: np.pad(x, 70, constant_values=255),
            np.s_[70:-70, 70:-70],
        ),
    }
    cases = ridge_data.untrained_cases("aigle")
    masks = list(map(ours, cases))
    for name, (move, back) in moves.items():
        pairs = [
            (mask, sp.segment_ridges(move(case.image))[back])
            for case, mask in zip(cases, masks, strict=True)
        ]
        dice = [
            2 * (a & b).sum() / (a.sum() + b.sum()) for a, b in pairs if (a | b).any()
        ]
        print(f"{name}: mean {np.mean(dice):.2f}, least {min(dice):.2f}")


def finer_pixels() -> None:
    """Print the correlation on every fourth road and angiogram, enlarged."""
    cases = [c for n in ("aigle", "coronary") for c in ridge_data.read_cases(n)[::4]]
    for zoom in 1, 2, 4:
        large = [ridge_data.enlarged(case, zoom) for case in cases]
        score = np.mean([ridge_data.correlation(ours(case), case) for case in large])
        print(f"enlarged {zoom} times: {score:.3f}")


if __name__ == "__main__":
    rounding()
    tables()
    stability()
    finer_pixels()
    scores()
