"""Work on a stack of masks window by window, with a result that no window shows in.

Small labels share one array, and a mask that is too large for one is cut into tiles.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._core.checks import Array
from ..._core.limits import require_memory
from ..._grid.boxes import Box
from ..geometry.runs import Boxes, Runs

#: The pixels that a halo needs whatever the width, for the runs that order the plugs.
LEAST_HALO = 8
#: The pixels of the small labels that are painted at once.
BATCH = 1 << 18
#: Working memory for each pixel of a window.
PIXEL_BYTES = 14

#: Given the masks, windows and their cores, returns a result for the cores, and over
#: what distance the pixels had an effect on each other.
Step = Callable[[Runs, Array, Boxes, Boxes], tuple[Any, float]]


def in_turn(calls: list[Callable[[Runs], Any]], runs: Runs) -> list[Any]:
    """Return what each call makes of `runs`."""
    return [call(runs) for call in calls]


@dataclass(frozen=True)
class Tiling:
    """The most `pixels` in a tile, the first `width` of its halo, and who runs it."""

    pixels: float = math.inf
    width: float = 0
    run: Callable[[list[Callable[[Runs], Any]], Runs], list[Any]] = in_turn

    def map(self, step: Step, runs: Runs, spacing: Array) -> list[Any]:
        """Return the results of `step` for cores that hold each pixel once."""
        boxes = runs.boxes().grown(1, 0, np.array(runs.shape[1:]))
        calls: list[Callable[[Runs], Any]] = [
            partial(_settle, step, cores, boxes.take(cores.layers), self.width, spacing)
            for cores in self._cores(boxes, _halo(self.width, spacing, runs))
        ]
        return self.run(calls, runs)

    def _cores(self, boxes: Boxes, halo: Array) -> Iterator[Boxes]:
        # Boxes within a factor of 2 of each other waste little of a common array.
        sides = boxes.high - boxes.low
        kinds = np.unique(np.frexp(sides)[1], axis=0, return_inverse=True)[1].ravel()
        for kind in range(kinds.max() + 1):
            rows = np.flatnonzero(kinds == kind)
            count = max(BATCH // math.prod(sides[rows].max(axis=0).tolist()), 1)
            for part in np.split(rows, range(count, len(rows), count)):
                cores = boxes.take(part)
                if count > 1:
                    yield cores
                    continue
                box = Box(*(tuple(corner[0].tolist()) for corner in cores[1:]))
                pixels = min(max(self.pixels, math.prod(halo.tolist())), box.size)
                for tile in box.tiles(int(pixels), tuple(halo)):
                    yield Boxes(part, np.array([tile.start]), np.array([tile.stop]))


def _halo(width: float, spacing: Array, runs: Runs) -> Array:
    pixels = np.minimum(width / spacing + LEAST_HALO, runs.shape[1:])
    return np.ceil(pixels).astype(np.intp)


def _settle(
    step: Step, cores: Boxes, boxes: Boxes, width: float, spacing: Array, runs: Runs
) -> Any:
    """Widen the halo until nothing beyond it can have reached the cores."""
    while True:
        windows = cores.grown(_halo(width, spacing, runs), boxes.low, boxes.high)
        pixels = (windows.high - windows.low).prod(axis=1, dtype=float).sum()
        require_memory(PIXEL_BYTES * pixels, "the size of `binary`")
        result, reach = step(runs, runs.paint(windows), windows, cores)
        if reach <= width or all(map(np.array_equal, windows, boxes)):
            return result
        width = max(reach, 2 * width)
