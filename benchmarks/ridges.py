"""The speed, memory and quality of the ridge functions, beside scikit-image's filters.

    SKIMAGE_PATHS_DATA=folder python benchmarks/ridges.py [PART ...]

`speed` and `noise` need no data. `maps`, `masks` and `peers` need the sets that
`ridge_data` describes. `peers` takes many minutes, and runs only if it is named.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial

import harness
import numpy as np
import ridge_data
from harness import Array, report, seconds
from ridge_data import Case
from scipy import ndimage
from skimage import filters, morphology

import skimage_paths as sp

#: For each set: its typical width, and the targets in % for the map and for the mask.
SETS = {
    "hrf": (4, 74, 73),
    "chase": (8, 72, 70),
    "aigle": (5, 68, 64),
    "crack500": (16, 46, 45),
    "brain": (8, 72, 68),
}
#: The sigmas that the peers may choose from, in widths.
SIGMAS = [[0.25], [0.4], [0.6], [0.25, 0.4, 0.6]]


def labelled_sets() -> Iterator[tuple[str, list[Case]]]:
    for name in SETS:
        if cases := ridge_data.read_cases(name):
            yield name, cases


def ridge_map(case: Case, width: float) -> Array:
    dark = case.spacing is None
    return sp.path_ridges(
        case.image,
        8 * width,
        width,
        black_ridges=dark,
        relative=dark,
        spacing=case.spacing,
        mask=case.field,
    )


def ridge_mask(case: Case) -> Array:
    dark = case.spacing is None
    return sp.segment_ridges(
        case.image, black_ridges=dark, spacing=case.spacing, mask=case.field
    )


def score_maps(maps: list[Array], cases: list[Case]) -> tuple[float, float]:
    """Return the correlation under the best threshold, and the average precision.

    A set of photographs has one threshold, and each stack its own.
    """
    curves = np.array(list(map(ridge_data.correlations, maps, cases)))
    best = curves.max(1).mean() if cases[0].spacing else curves.mean(0).max()
    return best, float(np.mean(list(map(ridge_data.average_precision, maps, cases))))


def maps() -> None:
    for name, cases in labelled_sets():
        width, target, _ = SETS[name]
        best, precision = score_maps([ridge_map(case, width) for case in cases], cases)
        detail = f"average precision {precision:.3f}"
        report(f"path_ridges {name}, correlation in %", 100 * best, target, detail)
        if name == "hrf":
            for rim in 0, 14:
                score = np.mean([under_otsu(case, width, rim) for case in cases])
                print(f"  under Otsu's threshold, fields {rim} wider: {score:.3f}")


def under_otsu(case: Case, width: float, rim: int) -> float:
    case = case._replace(field=morphology.isotropic_dilation(case.field, rim))
    ridges = ridge_map(case, width)
    return ridge_data.correlation(
        ridges > filters.threshold_otsu(ridges[case.field]), case
    )


def peers() -> None:
    for name, cases in labelled_sets():
        if cases[0].spacing:
            scores = score_maps([case.image for case in cases], cases)
            print(
                f"{name}, the grey values: {scores[0]:.3f}, precision {scores[1]:.3f}"
            )
            continue
        for peer in filters.sato, filters.frangi, filters.meijering:
            tries = [
                score_maps([peer(c.image.astype("f4"), sigmas) for c in cases], cases)
                for sigmas in (np.multiply(s, SETS[name][0]) for s in SIGMAS)
            ]
            best, precision = np.max(tries, axis=0)
            print(
                f"{name}, {peer.__name__}: {best:.3f}, precision {precision:.3f}",
                flush=True,
            )


def masks() -> None:
    for name, cases in labelled_sets():
        found = list(map(ridge_mask, cases))
        score = 100 * np.mean(list(map(ridge_data.correlation, found, cases)))
        dice = np.mean(list(map(ridge_data.centre_line_dice, found, cases)))
        detail = f"centre-line Dice {dice:.3f}"
        report(f"segment_ridges {name}, correlation in %", score, SETS[name][2], detail)
        if name == "chase":
            measurements(found, cases)


def noise() -> None:
    """Print the most that is marked on white, smoothed and Poisson noise, by size."""
    rng = np.random.default_rng(0)
    for side in 64, 128, 256, 512:
        white = rng.normal(100, 9, (20, side, side))
        smooth = ndimage.gaussian_filter(white, (0, 2, 2))
        images = np.concatenate([white, smooth, rng.poisson(5, white.shape)])
        marked = 1000 * np.ravel(
            [
                sp.segment_ridges(images, black_ridges=dark, channel_axis=0).mean(
                    (1, 2)
                )
                for dark in (False, True)
            ]
        )
        detail = f"{(marked >= 1).sum()} of {marked.size} calls mark 1 or more"
        case = f"segment_ridges on noise of {side}^2, per mille"
        report(case, marked.max(), 1, detail, at_most=True)


def measurements(found: list[Array], cases: list[Case]) -> None:
    """Print the mean errors of total length and mean width against the labels."""

    def sizes(binary: Array | None, case: Case) -> tuple[float, float]:
        branches = sp.measure_ridges(binary & case.field).branches
        lengths = branches["length"]
        return lengths.sum(), branches["width"] @ lengths / (lengths.sum() or 1)

    truth, ours, second = (
        np.array(list(map(sizes, binaries, cases)))
        for binaries in ([c.truth for c in cases], found, [c.second for c in cases])
    )
    errors, limits = (100 * abs(a / truth - 1).mean(axis=0) for a in (ours, second))
    for what, error, limit, bias in zip(
        ("total length", "mean width"),
        errors,
        limits,
        (ours / truth - 1).mean(axis=0),
        strict=True,
    ):
        detail = f"second observer {limit:.1f}; our bias {100 * bias:+.1f}"
        report(f"  error of {what} in %", error, round(1.5 * limit, 1), detail, True)


def speed() -> None:
    retina = harness.photograph("retina")
    for name, image in ("1024^2", retina), ("100^3", harness.volume(100)):
        once = seconds(partial(sp.path_ridges, image))
        ratio = seconds(partial(filters.sato, image)) / once
        detail = f"{1000 * once:.0f} ms"
        report(f"path_ridges {name}, times faster than sato", ratio, 10, detail)
        ratio = seconds(partial(sp.segment_ridges, image)) / once
        report(f"segment_ridges {name}, in path_ridges calls", ratio, 3, at_most=True)
    times = [seconds(partial(sp.path_ridges, retina, 8 * w, w)) for w in (5, 9, 20, 50)]
    ratio = max(times[1:]) / times[0]
    report("path_ridges, time at widths 9 to 50 over 5", ratio, 1, at_most=True)
    volume = harness.volume(200)
    peak = harness.peak_bytes(partial(sp.path_ridges, volume)) / volume.size
    report("path_ridges 200^3, bytes a voxel", peak, 32, at_most=True)

    volume = harness.volume()
    call = partial(sp.rorpo, volume, 30, workers=1)
    ratio = seconds(partial(harness.diplib_opening, volume, 30)) / seconds(call)
    report("rorpo 128^3 L=30, times faster than DIPlib", ratio, 20)
    peak = harness.peak_bytes(call) / volume.nbytes
    report("rorpo 128^3 L=30, memory in volumes", peak, 16, at_most=True)


PARTS: dict[str, Callable[[], None]] = {
    part.__name__: part for part in (speed, maps, masks, noise, peers)
}

if __name__ == "__main__":
    harness.print_machine("scikit-image", "diplib")
    for part in sys.argv[1:] or ["speed", "maps", "masks", "noise"]:
        PARTS[part]()
