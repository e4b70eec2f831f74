"""Accuracy of `measure_ridges` on drawn shapes, and its speed on vessel masks.

    SKIMAGE_PATHS_DATA=folder python benchmarks/measurement.py

The speed rows tile the first labels in ``chase/`` and ``hrf/`` of that folder, if it
has them, and drawn fibres. The last row needs skan.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import harness
import numpy as np
from harness import Array, report
from scipy import ndimage, special
from skimage import io, morphology

import skimage_paths as sp

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import drawn


def figures(ndim: int, width: int, rng: np.random.Generator) -> Iterator[drawn.Figure]:
    size = max(60, 6 * width) if ndim == 2 else max(40, 3 * width)
    yield drawn.arc(0.7 * size, rng.uniform(120, 270), ndim)
    yield drawn.arc(0.6 * size, 360, ndim)
    for arms in range(3, 7) if ndim == 2 else [4]:
        yield drawn.star(size, np.arange(arms) * 360 / arms, ndim)
    if ndim == 3:
        yield drawn.helix(0.5 * size, 0.8 * size, 1.5)


def accuracy(ndim: int, widths: list[int], flaw: str) -> None:
    """Print the worst errors over the figures, each in a random orientation."""
    rng, errors = np.random.default_rng(ndim), []
    for width in widths:
        coarse = min(3, width / 2) if flaw == "unequal spacing" else 1
        spacing = (coarse, 1, 1)[:ndim]
        for figure in figures(ndim, width, rng):
            mask = figure.turned(rng).draw(width, spacing)
            if flaw == "rough":
                mask = drawn.roughen(mask, rng, 0.2 if width > 3 else 0.1)
            found = sp.measure_ridges(mask, spacing=spacing)
            mean = np.average(found.branches["width"], weights=found.branches["length"])
            counts = len(found.paths), len(found.junctions), len(found.endpoints)
            length = found.total_length / figure.length(width)
            errors.append((length - 1, mean / width - 1, counts != figure.counts))
    worst, case = 100 * np.abs(errors).max(axis=0), f"{ndim}-D, {flaw}"
    report(f"{case}: length, worst %", worst[0], 2 * (ndim - 1), at_most=True)
    report(f"{case}: width, worst %", worst[1], 10, at_most=True)
    wrong = np.sum(errors, axis=0)[2]
    report(f"{case}: wrong counts", wrong, 0, f"of {len(errors)}", at_most=True)


def vessel_masks() -> Iterator[tuple[str, Array]]:
    folder = Path(os.environ.get("SKIMAGE_PATHS_DATA", "."))
    for name, pattern in (("chase", "*_truth.png"), ("hrf", "*_vessels.png")):
        for path in sorted((folder / name).glob(pattern))[:1]:
            yield name, np.tile(io.imread(path) > 0, (4, 4))[:2048, :2048].copy()
    yield "fibres", sp.data.fibres((2048, 2048), count=30, width=8, noise=0)[1]


def thin_and_transform(mask: Array) -> None:
    morphology.skeletonize(mask)
    ndimage.distance_transform_edt(mask)


def scaling() -> None:
    """Print the time for ten times the pixels, over that for the smaller mask."""
    rng = np.random.default_rng(0)

    def ball(side: int, ndim: int) -> Array:
        axes = np.ogrid[(slice(-1, 1, side * 1j),) * ndim]
        return sum(axis**2 for axis in axes) < 0.9

    def blobs(side: int, ndim: int) -> Array:
        return ndimage.gaussian_filter(rng.normal(size=(side,) * ndim), 3) > 0

    for name, make, side, ndim in (
        ("disc", ball, 600, 2),
        ("square", lambda side, ndim: np.ones((side,) * ndim, bool), 600, 2),
        ("blobs", blobs, 500, 2),
        ("speckle", lambda side, ndim: rng.random((side,) * ndim) > 0.5, 150, 2),
        ("ball", ball, 70, 3),
    ):
        masks = [make(round(side * n ** (1 / ndim)), ndim) for n in (1, 10)]
        small, large = harness.race(*(partial(sp.measure_ridges, m) for m in masks))
        case = f"{name}: time for 10 times the pixels"
        report(case, large / small, 14, f"{large:.1f} s", at_most=True)


def hairlines() -> None:
    """Print the worst errors of widths from grey profiles, at random angles."""
    rng, areas, halves = np.random.default_rng(0), [], []
    for width in np.repeat([0.5, 0.75, 1, 1.5, 2, 3, 4.1, 5, 7, 10], 8):
        angle, blur = rng.uniform(0, np.pi), rng.uniform(0.6, 1)
        y, x = np.indices((200, 200)) - rng.uniform(99, 100)
        offsets = y * np.cos(angle) + x * np.sin(angle)
        edges = special.ndtr(np.add.outer([width / 2, -width / 2], offsets) / blur)
        image = rng.normal(150 - 100 * (edges[0] - edges[1]), 3)
        table = sp.measure_ridges(
            sp.segment_ridges(image), intensity_image=image
        ).branches
        longest = table["length"].argmax()
        areas.append(table["integrated_contrast"][longest] / -100 / width - 1)
        halves.append(table["fwhm"][longest] / width - 1 if width > 4 else 0)
    report("width from the area, worst %", 100 * np.abs(areas).max(), 8, at_most=True)
    report("fwhm above 4 pixels, worst %", 100 * np.abs(halves).max(), 5, at_most=True)


def first_call(module: str, call: str) -> float:
    """Return the seconds that a new process takes to import `module` and `call`."""
    code = f"import numpy as np, {module}; line = np.eye(99) > 0; {module}.{call}(line)"
    run = partial(subprocess.run, [sys.executable, "-P", "-c", code], check=True)
    return harness.seconds(run, 0)


def main() -> None:
    harness.print_machine("scipy", "scikit-image")
    for flaw in ("clean", "rough", "unequal spacing"):
        accuracy(2, [3, 4, 5, 7, 10, 14, 20], flaw)
        accuracy(3, [3, 6, 11, 20], flaw)
    for name, mask in vessel_masks():
        ours, peers = harness.race(
            partial(sp.measure_ridges, mask), partial(thin_and_transform, mask)
        )
        detail = f"{ours:.2f} s, {len(sp.measure_ridges(mask).paths)} branches"
        case = f"{name} 2048^2, time / (skeletonize + EDT)"
        report(case, ours / peers, 2, detail, at_most=True)
    scaling()
    hairlines()
    if find_spec("skan"):
        ours = first_call("skimage_paths", "measure_ridges")
        ratio = first_call("skan", "Skeleton") / ours
        report("first call, times faster than skan.Skeleton", ratio, 1, f"{ours:.1f} s")


if __name__ == "__main__":
    main()
