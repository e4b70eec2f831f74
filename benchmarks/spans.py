"""Span openings against DIPlib's path opening of the same length.

    python benchmarks/spans.py [speed] [thin] [difference]

They are different operators; `difference` tells by how much.
"""

import sys
from functools import partial

import harness
import numpy as np
from harness import race, report

import skimage_paths as sp

TARGETS = {"uint8": 100, "uint16": 60, "float32": 40}
LENGTHS = 30, 100, 300, 900


def compare(case: str, image: harness.Array, length: int, target: float) -> None:
    ours, theirs = race(
        partial(sp.span_opening, image, length),
        partial(harness.diplib_opening, image, length),
    )
    times = f"{1e3 * ours:.1f} against {1e3 * theirs:.0f} ms"
    report(f"{case} L={length}", theirs / ours, target, times)


def speed() -> None:
    print("Times faster than DIPlib, default workers")
    for kind, target in TARGETS.items():
        for length in LENGTHS:
            for name in ("retina", "grass"):
                compare(
                    f"{name} {kind}", harness.photograph(name, kind), length, target
                )
    compare("3-D uint8", harness.volume(100), 30, 120)


def thin() -> None:
    print("Time of a thin image over that of a square of the same area, L=100")
    values = np.random.default_rng(0).integers(0, 256, 3162**2, np.uint8)
    square = partial(sp.span_opening, values.reshape(3162, -1), 100)
    for shape in (2, -1), (-1, 2), (-1,):
        image = values.reshape(shape)
        times = race(partial(sp.span_opening, image, 100), square)
        report(f"{image.shape}", times[0] / times[1], 5, at_most=True)


def difference() -> None:
    print("uint8, against DIPlib's result: pixels that differ; mean grey levels")
    for name in ("retina", "grass"):
        image = harness.photograph(name)
        for length in LENGTHS:
            theirs = np.asarray(harness.diplib_opening(image, length)).astype(int)
            change = np.abs(sp.span_opening(image, length) - theirs)
            removed = (image - theirs).mean()
            print(
                f"{name} L={length}: {np.mean(change > 0):.0%}; {change.mean():.2f}, "
                f"where DIPlib's removes {removed:.2f}"
            )


if __name__ == "__main__":
    harness.print_machine("diplib")
    parts = {part.__name__: part for part in (speed, thin, difference)}
    for argument in sys.argv[1:] or parts:
        parts[argument]()
