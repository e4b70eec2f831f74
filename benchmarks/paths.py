"""Path openings against DIPlib's of the same array.

    python benchmarks/paths.py [one] [two] [kinds] [spacing] [large] [camera] [scaling]
                               [memory]

`one` and `two` are the grids with one worker and with the default on two cores.
`kinds` has volumes, constrained paths and gaps; `spacing` times unequal steps.
`large` is the second on 4096 x 4096 pixels, where DIPlib needs minutes.
`camera` has long paths in a photograph of 12 megapixels.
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
    "bool": {30: 200, 100: 200, 300: 200, 1000: 200},
    "uint8": {30: 100, 100: 50, 300: 20, 1000: 20},
    "uint16": {30: 50, 100: 25, 300: 18, 1000: 18},
    "float32": {30: 30, 100: 15, 300: 12, 1000: 12},
    "float64": {30: 15, 100: 8, 300: 8, 1000: 8},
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
    constrained: bool = False,
    **gaps: int,
) -> None:
    array = image(name, kind, side)
    function = sp.path_opening
    if gaps:
        robust = "max_gap" in gaps
        function = sp.robust_path_opening if robust else sp.incomplete_path_opening
    ours, theirs = race(
        partial(
            function, array, length, constrained=constrained, workers=workers, **gaps
        ),
        partial(harness.diplib_opening, array, length, constrained),
    )
    case = " ".join(
        [name, kind, str(side), f"L={length}", *(f"{k}={v}" for k, v in gaps.items())]
    )
    case += " constrained" * constrained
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


def two() -> None:
    print("Times faster than DIPlib, default workers")
    grid(TWO_CORES, None)


def kinds() -> None:
    print("Times faster than DIPlib, default workers; it has no paths with gaps")
    compare("3-D", "uint8", 100, 30, 100, None)
    compare("3-D", "uint8", 100, 30, 80, None, constrained=True)
    for name in ("retina", "grass"):
        compare(name, "uint8", 1024, 100, 40, None, constrained=True)
        compare(name, "uint8", 1024, 1000, 10, None, constrained=True)
        compare(name, "uint8", 1024, 100, 10, None, max_missing=2)
        compare(name, "uint8", 1024, 100, 5, None, max_gap=2)
        compare(name, "img_as_float", 1024, 100, 30, None)
        compare(name, "uint8", 64, 30, 12, None)


def spacing() -> None:
    print("Time with slices 5 times as thick, over that with equal spacing")
    volume, plane = image("3-D", "uint8", 100), image("grass", "uint8", 1024)
    for case, call in [
        ("3-D L=30", partial(sp.path_opening, volume, 30)),
        ("3-D bool L=30", partial(sp.path_opening, volume > 127, 30)),
        ("3-D constrained", partial(sp.path_opening, volume, 30, constrained=True)),
        ("3-D max_missing=1", partial(sp.incomplete_path_opening, volume, 30, 1)),
        ("3-D max_gap=1", partial(sp.robust_path_opening, volume, 30, 1)),
        ("3-D rorpo", partial(sp.rorpo, volume, 30)),
        ("2-D L=100", partial(sp.path_opening, plane, 100)),
    ]:
        ones = (1,) * (call.args[0].ndim - 1)
        thick, equal = race(*(partial(call, spacing=(z, *ones)) for z in (5, 1)))
        report(case, thick / equal, 2, at_most=True)


def large() -> None:
    print("Times faster than DIPlib, default workers")
    for length, target in TWO_CORES["uint8"].items():
        compare("grass", "uint8", 4096, length, target, None)


def camera() -> None:
    print("Times faster than DIPlib on 3000 x 4000 float32, default workers")
    array = np.ascontiguousarray(image("grass", "float32", 4000)[:3000])
    call = partial(sp.path_opening, array, 1000)
    ours, theirs = race(call, partial(harness.diplib_opening, array, 1000))
    report("grass L=1000", theirs / ours, 12, f"{ours:.2f} against {theirs:.0f} s")
    peak = harness.peak_bytes(call) / array.size
    report("bytes a pixel, result included", peak, 40, at_most=True)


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
        report(case, many / few, 13, at_most=True)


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
    parts = {
        part.__name__: part
        for part in (one, two, kinds, spacing, large, camera, scaling, memory)
    }
    for argument in sys.argv[1:] or parts:
        parts[argument]()
