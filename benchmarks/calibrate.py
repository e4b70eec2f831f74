"""Fit the costs by which the path engine chooses an algorithm, on this machine.

``python benchmarks/calibrate.py`` times every algorithm on tiles of photographs. It
prints the constants for ``_paths/engine/choice.py``, and how much time the present ones
and the new ones lose against always choosing the fastest. Only their ratios matter.
"""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import harness
import numpy as np
from harness import Array, seconds
from scipy.optimize import nnls

from skimage_paths import cone
from skimage_paths._core.keys import to_keys
from skimage_paths._grid.layout import Layout
from skimage_paths._paths.engine import changes, choice, planning, propagation
from skimage_paths._paths.engine.recurrence import PLAIN, constrain
from skimage_paths._paths.engine.terms import GridPaths

CONSTANTS = [
    "WINDOW_PER_LINE",
    "CHAIN_PER_LINE",
    "SYSTOLIC_PER_LINE",
    "SYSTOLIC_PER_CELL",
    "LEVELWISE_PER_LINE",
    "LEVELWISE_PER_PLANE",
    "CHANGES_PER_LINE",
    "CHANGES_PER_RUN",
    "CHANGES_PER_SHEARED_PIXEL",
    "CHANGES_PER_TILE",
    "ORDERED_PER_PIXEL",
]
#: Costs are whole numbers, so a constant is probed with a large value.
PROBE = 3 << 20


class Timing(NamedTuple):
    """One algorithm on one tile."""

    nanoseconds: float
    #: How many times its cost holds each of `CONSTANTS`.
    counts: list[float]


def tiles() -> Iterator[tuple[Array, GridPaths]]:
    """Yield keys and paths of the kinds that the engine has to choose for."""
    for (name, kind, rules), side, length, direction in itertools.product(
        [
            ("retina", "uint8", PLAIN),
            ("grass", "uint8", PLAIN),
            ("grass", "uint8", constrain(PLAIN)),
            ("retina", "uint16", PLAIN),
            ("grass", "float32", PLAIN),
        ],
        [128, 900],
        [10, 30, 100, 400],
        [(1, 0), (1, 1)],
    ):
        if length < side:
            keys = to_keys(harness.photograph(name, kind, side))
            steps = cone(direction).offsets
            yield keys, GridPaths(steps, length, rules, direction, None)


def time_algorithms(keys: Array, paths: GridPaths) -> list[Timing]:
    """Run each algorithm that can open a tile."""
    layout = Layout(keys.shape, paths.steps, keys.itemsize)

    def options() -> list:
        found = list(
            choice.dense_options(layout, keys.itemsize, paths, planning.MEMORY)
        )
        plan, never = (
            changes.plan_changes(keys.shape, paths, keys.itemsize),
            found[0].never(),
        )
        found.append(choice.changes_option(plan, never))
        if paths.recurrence == PLAIN:
            found.append(choice.ordered_option(layout, paths, never))
        return found

    counts = []
    for name in CONSTANTS:
        with patch.multiple(choice, **dict.fromkeys(CONSTANTS, 1e-9) | {name: PROBE}):
            counts.append([option.cost / PROBE for option in options()])
    return [
        Timing(1e9 * seconds(partial(option.run, keys, None), 0.1), own)
        for option, own in zip(options(), np.transpose(counts).tolist(), strict=True)
    ]


def time_of_an_update() -> float:
    """Return the nanoseconds for each unit of the budget of ordered propagation."""
    keys = to_keys(harness.photograph("retina", "float32", 900))
    paths = GridPaths(cone((1, 0)).offsets, 400, PLAIN, (1, 0), None)
    layout, budget = Layout(keys.shape, paths.steps, 4), 2 * keys.size
    run = partial(propagation.open_ordered, keys, layout, paths)
    assert run(budget) is None, "the budget must run out"
    return 1e9 * (seconds(partial(run, budget)) - seconds(partial(run, 0))) / budget


def loss(cases: list[list[Timing]], constants: Array) -> str:
    """Say how much slower than the fastest the algorithm of the lowest cost is."""
    ratios = [
        min(case, key=lambda timing: constants @ timing.counts).nanoseconds
        / min(timing.nanoseconds for timing in case)
        for case in cases
    ]
    return f"{np.mean(ratios):.2f} times on average, {max(ratios):.2f} at worst"


def main() -> None:
    """Fit the constants so that the relative errors are least."""
    harness.print_machine()
    cases = [time_algorithms(*tile) for tile in tiles()]
    rows = [np.divide(t.counts, t.nanoseconds) for case in cases for t in case]
    fitted = nnls(np.array(rows), np.ones(len(rows)))[0]
    present = np.array([getattr(choice, name) for name in CONSTANTS])
    for name, new, old in zip(CONSTANTS, fitted, present, strict=True):
        print(f"{name} = {round(new)}  # now {old}")
    update = round(time_of_an_update())
    print(f"ORDERED_PER_UPDATE = {update}  # now {choice.ORDERED_PER_UPDATE}")
    print(f"The present constants take {loss(cases, present)}.")
    print(f"The fitted ones take {loss(cases, fitted)}.")


if __name__ == "__main__":
    main()
