"""Path openings against DIPlib's plain path opening of the same array.

    python benchmarks/paths.py [one] [two] [large] [scaling] [inner] [memory]

`one` and `two` are the grids with one worker and with the default on two cores.
`large` is the second on 4096 x 4096 pixels, where DIPlib needs minutes.
"""

import sys
from functools import cache, partial
from typing import Any

import harness
import numpy as np
from harness import Array, race, report

import skimage_paths as sp

ONE_WORKER = {
    "uint8": {30: 40, 100: 15, 1000: 1},
    "uint16": {30: 15, 100: 7, 1000: 1},
    "float32": {30: 10, 100: 4, 1000: 1},
    "float64": {30: 5, 100: 3, 1000: 1},
    "bool": {30: 50, 100: 50, 1000: 50},
}
TWO_CORES = {
    "uint8": {30: 120, 100: 50, 300: 15, 1000: 4},
    "uint16": {30: 50, 100: 25, 300: 8, 1000: 3},
    "float32": {30: 30, 100: 12, 300: 4, 1000: 3},
    "float64": {30: 15, 100: 8, 300: 3, 1000: 3},
    "img_as_float": {30: 50, 100: 30, 300: 10, 1000: 3},
    "bool": {30: 200, 100: 200, 300: 200, 1000: 200},
}


@cache
def image(name: str, kind: str, side: int) -> Array:
    return (
        harness.volume(side) if name == "3-D" else harness.photograph(name, kind, side)
    )


def compare(
    name: str,
    kind: str,
    side: int,
    length: int,
    target: float,
    workers: int | None,
    **gaps: int,
) -> None:
    array = image(name, kind, side)
    function = sp.path_opening
    if gaps:
        robust = "max_gap" in gaps
        function = sp.robust_path_opening if robust else sp.incomplete_path_opening
    ours, theirs = race(
        partial(function, array, length, workers=workers, **gaps),
        partial(harness.diplib_opening, array, length),
    )
    case = " ".join(
        [name, kind, str(side), f"L={length}", *(f"{k}={v}" for k, v in gaps.items())]
    )
    per_pixel = [1e9 * time / array.size for time in (ours, theirs)]
    report(
        case,
        theirs / ours,
        target,
        "{:.1f} against {:.0f} ns a pixel".format(*per_pixel),
    )


def grid(targets: dict[str, dict[int, int]], workers: int | None) -> None:
    for kind, row in targets.items():
        for length, target in row.items():
            for name in ("retina", "grass"):
                compare(name, kind, 1024, length, target, workers)


def one() -> None:
    print("Times faster than DIPlib, workers=1")
    grid(ONE_WORKER, 1)
    compare("3-D", "uint8", 128, 30, 30, 1)
    for name in ("retina", "grass"):
        compare(name, "uint8", 1024, 100, 3, 1, max_missing=2)
        compare(name, "uint8", 1024, 100, 3, 1, max_gap=2)


def two() -> None:
    print("Times faster than DIPlib, default workers")
    grid(TWO_CORES, None)
    compare("3-D", "uint8", 128, 30, 100, None)
    for name in ("retina", "grass"):
        compare(name, "uint8", 1024, 100, 10, None, max_missing=2)
        compare(name, "uint8", 64, 30, 1, None)


def large() -> None:
    print("Times faster than DIPlib, default workers")
    for length, target in TWO_CORES["uint8"].items():
        compare("grass", "uint8", 4096, length, target, None)


def opening(side: int, length: int, workers: int = 1, cone: Any = None) -> Any:
    adjacency = cone and sp.cone(cone)
    array = image("grass", "uint8", side)
    return partial(sp.path_opening, array, length, adjacency, workers=workers)


def scaling() -> None:
    print("Scaling")
    for length in (30, 100):
        for cone, case in (None, "four cones"), ((1, 1), "one cone"):
            alone, both = race(*(opening(2048, length, n, cone) for n in (1, 2)))
            report(f"two workers over one, L={length}, {case}", alone / both, 1.7)
        many, few = race(opening(3238, length), opening(1024, length))
        case = f"time for 10 times the pixels, L={length}"
        report(case, many / few, 12, at_most=True)


def inner() -> None:
    """Time one level of 64 bytes, as the difference between two lengths."""
    print("Inner loops, in ns per level and 64 bytes")
    for name, cone, lengths, lines in [
        # Each window of rows goes through every level; a row and its guard is 17 lines.
        ("sweep", (1, 0), (30, 130), lambda n: 17 * (1024 - n + 1) * n),
        # The lanes lag by up to 31 pixels.
        ("systolic", (1, 1), (96, 224), lambda n: 1024 * (1024 + 31) * n / 64),
    ]:
        short, long = race(*(opening(1024, n, cone=cone) for n in lengths))
        print(
            f"{name}: {1e9 * (long - short) / np.diff([*map(lines, lengths)])[0]:.1f}"
        )


def memory() -> None:
    print("Peak memory in MB, result included, default workers")
    large, small = image("grass", "uint8", 8192), image("grass", "uint8", 1024)
    for case, array, call in [
        ("8192^2 L=100", large, partial(sp.path_opening, length=100)),
        ("512^3 L=30", harness.volume(512), partial(sp.path_opening, length=30)),
        (
            "1024^2 L=100 max_missing=2",
            small,
            partial(sp.incomplete_path_opening, length=100, max_missing=2),
        ),
        (
            "1024^2 L=100 max_gap=2",
            small,
            partial(sp.robust_path_opening, length=100, max_gap=2),
        ),
    ]:
        peak = harness.peak_bytes(partial(call, array)) / 1e6
        report(case, peak, round(6 * array.nbytes / 1e6 + 256), at_most=True)


if __name__ == "__main__":
    harness.print_machine("diplib")
    parts = {part.__name__: part for part in (one, two, large, scaling, inner, memory)}
    for argument in sys.argv[1:] or parts:
        parts[argument]()
