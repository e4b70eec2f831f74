"""The time of each question to a large network, over the time of measuring it.

python benchmarks/questions.py
"""

from functools import partial

import harness
import numpy as np
from harness import report, seconds

import skimage_paths as sp

#: A mesh with this many holes a side has over 100,000 branches.
HOLES, PITCH = 225, 12


def main() -> None:
    harness.print_machine()
    rows, columns = np.indices((HOLES * PITCH,) * 2)
    wavy = (
        rows + np.rint(2 * np.sin(columns / 9)),
        columns + np.rint(2 * np.sin(rows / 7)),
    )
    mask = (wavy[0] % PITCH < 3) | (wavy[1] % PITCH < 3)
    side = len(mask) // 100
    labels = 1 + rows // side * 100 + columns // side
    networks = []
    measuring = seconds(lambda: networks.append(sp.measure_ridges(mask)))
    network, rng = networks[0], np.random.default_rng(0)
    print(f"{len(network.paths)} branches in {measuring:.1f} s, {labels.max()} labels")
    disk = np.hypot(rows - len(mask) / 2, columns - len(mask) / 2) < len(mask) / 2
    questions = {
        "points": partial(type(network).points.func, network),
        "select": partial(network.select, rng.random(len(network.paths)) < 0.6),
        "within": partial(network.within, disk),
        "summary": partial(network.summary, disk),
        "regions": partial(network.regions, labels),
        "tree from 10 points": partial(
            network.tree, rng.integers(0, len(mask), (10, 2))
        ),
        "tree from 100 bodies": partial(network.tree, labels * (labels % 101 == 1)),
        "profiles": partial(network.profiles, rows),
        "profiles to 5 pixels": partial(network.profiles, rows, 5),
    }
    for name, question in questions.items():
        report(f"{name}, in %", 100 * seconds(question) / measuring, 100, at_most=True)


if __name__ == "__main__":
    main()
