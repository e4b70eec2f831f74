"""The errors of `measure_ridges` on scenes whose graph is known, to judge a rule by.

    python benchmarks/networks.py [FIRST_SEED]

Each kind of scene is drawn in 2-D and 3-D: clean, with a rough outline, and both again
with unequal spacing. Lengths and widths have their mean absolute error in %, and
junctions, ends and loops the miscount in % of the true number. Whole fibres are counted
as in ``filaments.py``. The rules were chosen on the seeds from 0; the default, 1000,
gives other scenes.
"""

import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from harness import Array

import skimage_paths as sp

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import drawn
import known_graphs

#: The scenes of each kind and flaw, in 2-D and in 3-D.
REPEATS = {2: 6, 3: 3}
COUNTS = "junctions", "endpoints", "loops"
#: Scattered arcs: their width, the gap in each, and what else is hard about them.
FIBRES = (
    (4, 0, "plain"),
    (4, 6, "plain"),
    (7, 0, "plain"),
    (5, 0, "rough"),
    (4, 0, "wavy"),
)

Drawing = tuple[known_graphs.Scene, Array, Array]


def drawings(kind: str, ndim: int, seed: int) -> Iterator[Drawing]:
    """Yield scenes of one kind, each with its mask and its spacing."""
    cases = product(range(REPEATS[ndim]), (False, True), (1, 2))
    for number, (_, rough, coarse) in enumerate(cases):
        rng = np.random.default_rng([seed, number])
        scene = getattr(known_graphs, kind)(rng, ndim)
        coarse = min(coarse, *(width / 2.5 for _, width in scene.tubes))
        spacing = np.array([coarse, 1, 1][:ndim])
        yield scene, scene.draw(rng, spacing, rough), spacing


def graph_errors(scenes: Iterator[Drawing]) -> list[float]:
    """Return the errors of length, width and `COUNTS`, in %."""
    sizes, wrong, right = [], [], []
    for scene, mask, spacing in scenes:
        row = sp.measure_ridges(mask, spacing=spacing).summary()
        sizes.append(
            [row["total_length"] / scene.length, row["mean_width"] / scene.width]
        )
        right.append([scene.junctions, scene.ends, scene.loops])
        wrong.append(np.subtract([row[name] for name in COUNTS], right[-1]))
    errors = abs(np.subtract(sizes, 1)).mean(axis=0)
    if scene.islands:  # the arms around an island have no true length or width
        errors *= np.nan
    counts = np.abs(wrong).sum(axis=0) / np.maximum(right, 1).sum(axis=0)
    return [*100 * errors, *100 * counts]


def arcs(width: int, gap: int, flaw: str, seed: int) -> Iterator[tuple[Array, list]]:
    """Yield masks of scattered arcs that cover the same share, and their curves."""
    for number in range(8):
        rng = np.random.default_rng([seed, number])
        mask, curves = drawn.scattered_arcs(
            rng, 240 // width, width=width, gap=gap, wave=0.4 * (flaw == "wavy")
        )
        yield drawn.fray(mask, rng, 0.1) if flaw == "rough" else mask, curves


def whole_fibres(scenes: Iterator[tuple[Array, list]], width: int, gap: int) -> float:
    """Return the percentage of the arcs that `filaments` finds whole."""
    found = total = 0
    for mask, curves in scenes:
        fibres = sp.measure_ridges(mask, max_gap=1.5 * gap).filaments()
        found += drawn.count_whole(fibres, curves, width)
        total += len(curves)
    return 100 * found / total


def main(seed: int = 1000) -> None:
    print(f"{'':16}" + "".join(f"{name:>10}" for name in ("length", "width", *COUNTS)))
    for ndim, kind in product((2, 3), known_graphs.KINDS):
        errors = graph_errors(drawings(kind.__name__, ndim, seed))
        case = f"{ndim}-D {kind.__name__}"
        print(f"{case:16}" + "".join(f"{error:10.2f}" for error in errors), flush=True)
    for width, gap, flaw in FIBRES:
        share = whole_fibres(arcs(width, gap, flaw, seed), width, gap)
        print(f"whole fibres, {width=}, {gap=}, {flaw}: {share:.1f} %", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
