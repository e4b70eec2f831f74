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
from scipy import ndimage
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
    if find_spec("skan"):
        ours = first_call("skimage_paths", "measure_ridges")
        ratio = first_call("skan", "Skeleton") / ours
        report("first call, times faster than skan.Skeleton", ratio, 1, f"{ours:.1f} s")


if __name__ == "__main__":
    main()
