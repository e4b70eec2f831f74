"""The share of scattered arcs that `RidgeNetwork.filaments` finds whole.

    python benchmarks/filaments.py

Arcs are 80 to 220 pixels long and 4 wide, in 600 x 600. One is right if a filament has
both its ends within 8 pixels, and its length within 5 %. The tolerances of the method
were chosen on the seeds 0 to 19, which are not used here.
"""

import sys
from pathlib import Path

import numpy as np
from harness import report
from scipy import ndimage

import skimage_paths as sp

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import drawn

SEEDS, GAP, MAX_GAP = range(200, 220), 6, 9


def share_right(count: int, gap: int = 0, noise: float | None = None) -> float:
    """Return the percentage; with `noise`, from grey images of contrast 1."""
    found = 0
    for rng in map(np.random.default_rng, SEEDS):
        mask, arcs = drawn.scattered_arcs(rng, count, gap=gap)
        if noise is not None:
            image = rng.normal(ndimage.gaussian_filter(1.0 * mask, 1), noise)
            mask = sp.segment_ridges(image, black_ridges=False)
        network = sp.measure_ridges(mask, max_gap=MAX_GAP if gap else 0)
        found += drawn.count_whole(network.filaments(), arcs)
    return 100 * found / count / len(SEEDS)


if __name__ == "__main__":
    report("60 fibres, % right", share_right(60), 85)
    report("60 fibres with a gap each, % right", share_right(60, GAP), 75)
    for count in 15, 30, 120:
        whole, broken = share_right(count), share_right(count, GAP)
        print(f"{count} fibres: {whole:.0f} %, with gaps {broken:.0f} %")
    for noise in 0.1, 0.3, 0.6:
        print(f"60 fibres under noise of {noise}: {share_right(60, noise=noise):.0f} %")
