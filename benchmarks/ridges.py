"""The speed, memory and quality of the ridge functions, beside scikit-image's filters.

    SKIMAGE_PATHS_DATA=folder python benchmarks/ridges.py [PART ...]

`speed` and `noise` need no data. `maps` and `peers` need the sets that
`ridge_data` describes. `peers` takes many minutes, and runs only if it is named.
`training/card.py` scores the masks.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import harness
import numpy as np
from harness import Array, report, seconds
from scipy import ndimage
from skimage import filters, morphology

import skimage_paths as sp

sys.path.append(str(Path(__file__).resolve().parents[1] / "training"))
import ridge_data
from ridge_data import Case

#: For each set: its typical width, and the target in % for the map.
SETS = {
    "hrf": (4, 74),
    "chase": (8, 72),
    "aigle": (5, 68),
    "crack500": (16, 46),
    "brain": (8, 72),
}
#: The sigmas that the peers may choose from, in widths.
SIGMAS = [[0.25], [0.4], [0.6], [0.25, 0.4, 0.6]]


def labelled_sets() -> Iterator[tuple[str, list[Case]]]:
    for name in SETS:
        if cases := ridge_data.read_cases(name):
            yield name, cases


def ridge_map(case: Case, width: float) -> Array:
    dark = case.black_ridges
    return sp.path_ridges(
        case.image,
        8 * width,
        width,
        black_ridges=dark,
        relative=dark,
        spacing=case.spacing,
        mask=case.field,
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
        width, target = SETS[name]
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


def noise() -> None:
    """Print the share that is marked on white, smoothed and Poisson noise, by size."""
    rng = np.random.default_rng(0)
    for shape in (64, 64), (128, 128), (256, 256), (1024, 1024), (80, 80, 80):
        white = rng.normal(100, 9, (max(2**19 // np.prod(shape), 1), *shape))
        axes = tuple(range(1, white.ndim))
        kinds = [
            ndimage.gaussian_filter(white, s, axes=axes) for s in (0, 1, 2, 4, 8, 16)
        ]
        marked = 1000 * np.array(
            [
                sp.segment_ridges(images, black_ridges=dark, channel_axis=0).mean(axes)
                for images in [*kinds, rng.poisson(5, white.shape)]
                for dark in (False, True)
            ]
        )
        detail = f"{(marked >= 1).sum()} of {marked.size} images have 1 or more"
        case = f"noise of {shape}, worst kind, per mille"
        report(case, marked.mean(axis=1).max(), 1, detail, at_most=True)


def speed() -> None:
    retina = harness.photograph("retina")
    for name, image in ("1024^2", retina), ("100^3", harness.volume(100)):
        ours = sp.path_ridges, sp.segment_ridges
        *times, peer = harness.race(*(partial(f, image) for f in (*ours, filters.sato)))
        targets = 10, 6 if image.ndim == 2 else 10
        for function, time, target in zip(ours, times, targets, strict=True):
            case = f"{function.__name__} {name}, times faster than sato"
            report(case, peer / time, target, f"{1000 * time:.0f} ms")
        small, large = (np.tile(image, (n,) * image.ndim) for n in (1, 2))
        peaks = [
            harness.peak_bytes(partial(sp.segment_ridges, x)) for x in (small, large)
        ]
        more = (peaks[1] - peaks[0]) / (large.size - small.size)
        detail = f"{peaks[0] / 1e6:.0f} MB at {name}"
        report("segment_ridges, bytes for each further pixel", more, 16, detail, True)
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
    part.__name__: part for part in (speed, maps, noise, peers)
}

if __name__ == "__main__":
    harness.print_machine("scikit-image", "diplib")
    for part in sys.argv[1:] or ["speed", "maps", "noise"]:
        PARTS[part]()
