"""Time the scale-invariant and parsimonious operators, and report their peak memory.

Run ``python benchmarks/gaps.py``, or name some of its parts: ``generalized``,
``parsimonious``, ``axis``, ``sequences``, ``memory``, ``cycles``, ``scaling``.
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from harness import (
    Array,
    diplib_opening,
    peak_bytes,
    photograph,
    print_machine,
    race,
    report,
    seconds,
)

from skimage_paths import (
    Adjacency,
    best_path_score,
    cycle_opening,
    generalized_path_opening,
    parsimonious_path_opening,
    path_opening_transform,
    scale_invariant_rank,
)

NAMES = ("retina", "grass")
#: Not every step has its opposite, which would make the cycle opening trivial.
STEPS = Adjacency([(0, 1), (1, 0), (0, -1), (-1, -1)])


def compare(
    case: str,
    call: Callable[[], object],
    other: Callable[[], object],
    size: int,
    target: float,
) -> None:
    """Report how many times faster than the `other` a call is."""
    own, peer = race(call, other)
    detail = f"{own / size * 1e9:.1f} against {peer / size * 1e9:.1f} ns a pixel"
    report(
        case, peer / own, target, f"{detail}; {peak_bytes(call) / size:.0f} B a pixel"
    )


def generalized() -> None:
    """Length 100, fill fraction 0.95, in times faster than DIPlib's plain opening."""
    targets = {"bool": {1: 20}, "uint8": {2: 5}, "float32": {2: 2}}
    for name in NAMES:
        for kind, goals in targets.items():
            image = photograph(name, kind)
            peer = partial(diplib_opening, image, 100)
            for workers, target in goals.items():
                call = partial(
                    generalized_path_opening, image, 100, 0.95, workers=workers
                )
                case = f"generalized, {name} {kind}, workers={workers}"
                compare(case, call, peer, image.size, target)


def parsimonious() -> None:
    """One worker, in times faster than DIPlib's plain opening of the same length."""
    for name in NAMES:
        image = photograph(name)
        for length in (3, 10, 100, 1000):
            peer = partial(diplib_opening, image, length)
            call = partial(parsimonious_path_opening, image, length, workers=1)
            compare(
                f"parsimonious, {name}, length {length}", call, peer, image.size, 10
            )


def prefix_sum_rank(flags: Array, axis: int) -> Array:
    """The peer: Gronde's equation 9 at a fill fraction of 4/5, in NumPy."""
    weights = flags.astype(np.int32) * 5 - 4
    after = np.cumsum(weights, axis, dtype=np.int32)
    lowest = np.minimum.accumulate(after - weights, axis)
    highest = np.flip(np.maximum.accumulate(np.flip(after, axis), axis), axis)
    return highest >= lowest


def axis() -> None:
    """Binary rank of 4096 x 4096 with one worker, in times faster than NumPy."""
    flags = np.random.default_rng(0).random((4096, 4096)) < 0.5
    for index in (0, 1):
        call = partial(scale_invariant_rank, flags, 0.8, axis=index, workers=1)
        peer = partial(prefix_sum_rank, flags, index)
        np.testing.assert_array_equal(call(), peer())
        compare(f"binary rank, axis {index}", call, peer, flags.size, 5)


def sequences() -> None:
    """Grey rank of a float sequence: the cost of ten times the samples."""
    signals: dict[str, Callable[[int], Array]] = {
        "noise": np.random.default_rng(0).random,
        "rising ramp": partial(np.linspace, 0, 1),
        "falling ramp": partial(np.linspace, 1, 0),
    }
    for name, make in signals.items():
        calls = [
            partial(scale_invariant_rank, make(size), 0.7, workers=1)
            for size in (10**5, 10**6)
        ]
        short, long = map(seconds, calls)
        detail = f"{long * 1e3:.0f} ns, {peak_bytes(calls[1]) / 1e6:.0f} B a sample"
        report(
            f"grey rank, {name}, 10**6 / 10**5", long / short, 13, detail, at_most=True
        )


def memory() -> None:
    """Peak memory with one worker, in bytes a pixel."""
    image = photograph("grass", "float32", 512)
    weights = np.random.default_rng(0).uniform(0.5, 1.5, image.shape)
    opening = partial(generalized_path_opening, image, 100, 0.95, workers=1)
    calls: dict[str, Callable[[], object]] = {
        "generalized, float32": opening,
        "generalized, float32, float weights": partial(opening, weights=weights),
        "cycle opening, float32, 4 steps": partial(
            cycle_opening, image, STEPS, workers=1
        ),
    }
    for case, call in calls.items():
        report(case, peak_bytes(call) / image.size, 100, at_most=True)


def cycles() -> None:
    """The cycle opening of floats, in microseconds a pixel."""
    triangle = Adjacency([(0, 1), (1, 0), (-1, -1)])
    for name in NAMES:
        image = photograph(name, "float32")
        for case, steps in ("4 steps", STEPS), ("triangle", triangle):
            time = seconds(partial(cycle_opening, image, steps)) / image.size
            report(f"cycle opening, {name}, {case}", 1e6 * time, 2, at_most=True)


def scaling() -> None:
    """The cost of ten times the pixels, with one worker."""
    generalized = partial(generalized_path_opening, length=100, fill_fraction=0.95)
    cases: list[tuple[str, str, Callable[..., object]]] = [
        ("generalized", "uint8", generalized),
        ("generalized", "float32", generalized),
        ("parsimonious", "uint8", partial(parsimonious_path_opening, length=100)),
        ("transform", "bool", path_opening_transform),
        ("best path score", "float32", best_path_score),
        ("cycle opening", "float32", partial(cycle_opening, adjacency=STEPS)),
    ]
    for name, kind, function in cases:
        small, large = (
            seconds(partial(function, photograph("grass", kind, side), workers=1))
            for side in (512, 1619)
        )
        detail = f"{large / 1619**2 * 1e9:.0f} ns a pixel"
        report(f"{name}, {kind}", large / small, 13, detail, at_most=True)


if __name__ == "__main__":
    parts = {
        f.__name__: f
        for f in (generalized, parsimonious, axis, sequences, memory, cycles, scaling)
    }
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"Unknown parts {sorted(unknown)}; choose from {list(parts)}.")
    print_machine("diplib")
    for part in sys.argv[1:] or parts:
        print(f"\n{parts[part].__doc__}")
        parts[part]()
