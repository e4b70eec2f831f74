"""Look for inputs on which the path opening is slow.

    python benchmarks/cliffs.py [peer] [attempt]

`peer` compares with DIPlib. `attempt` shows what it costs to try following the changes
where that does not pay, as on ramps: the time over that with this algorithm left out.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from unittest.mock import patch

import harness
import numpy as np
from harness import Array, seconds

import skimage_paths as sp
from skimage_paths._paths.engine import changes, planning

LENGTHS = (3, 30, 150, 500, 2000)
SHAPES = (512, 512), (509, 515), (32768, 8), (8, 32768), (128, 2048), (2049, 127)


def cases() -> Iterator[tuple[str, Array]]:
    rng = np.random.default_rng(0)
    noise = rng.random((512, 512))
    for levels, dtype in (
        (2, "u1"),
        (16, "u1"),
        (256, "u1"),
        (4096, "u2"),
        (2**24, "f4"),
    ):
        yield f"noise, {levels} levels", (noise * levels).astype(dtype)
    yield "noise, float64", noise
    yield "96 % zeros", (noise * (rng.random(noise.shape) > 0.96)).astype("f4")
    yield "constant", np.ones(noise.shape, "f4")
    ramp = np.arange(noise.size, dtype="f4").reshape(noise.shape)
    yield "ramp", ramp
    yield "ramp, falling", -ramp.T.copy()
    yield "ramp, then noise", np.where(ramp < ramp.size / 2, ramp, noise * 1e6)
    yield "cone", np.hypot(*np.indices(noise.shape) - 255.3).astype("f4")
    grass = harness.photograph("grass", "float32", 512)
    for rows, columns in SHAPES:
        tiled = grass[np.ix_(np.arange(rows) % 512, np.arange(columns) % 512)]
        yield f"grass {rows} x {columns}", tiled
    yield "noise 48^3", rng.random((48, 48, 48), "f4")


def table(title: str, ratio: Callable[[Array, int], float]) -> list[float]:
    """Print a ratio for each case and length, and return them all."""
    print(f"{title:<26}" + "".join(f"{n:>8}" for n in LENGTHS))
    found = []
    for name, image in cases():
        row = [ratio(image, length) for length in LENGTHS]
        print(f"{name:<26}" + "".join(f"{value:8.2f}" for value in row), flush=True)
        found += row
    return found


def peer() -> None:
    def gain(image: Array, length: int) -> float:
        theirs = seconds(partial(harness.diplib_opening, image, length), 0.1)
        return theirs / seconds(partial(sp.path_opening, image, length), 0.2)

    harness.report("the worst case", min(table("Times faster, at length", gain)), 1)


def attempt() -> None:
    def timed(image: Array, length: int) -> float:
        planning._on_grid.cache_clear()
        return seconds(partial(sp.path_opening, image, length), 0.2)

    def without(image: Array, length: int) -> float:
        with patch.object(changes, "plan_changes", return_value=None):
            return timed(image, length)

    def loss(image: Array, length: int) -> float:
        rounds = [(timed(image, length), without(image, length)) for _ in range(2)]
        return float(np.divide(*np.min(rounds, axis=0)))

    worst = max(table("Time with the attempt", loss))
    harness.report("the worst case", worst, 1.5, at_most=True)


if __name__ == "__main__":
    harness.print_machine("diplib")
    parts = {part.__name__: part for part in (peer, attempt)}
    for argument in sys.argv[1:] or parts:
        parts[argument]()
