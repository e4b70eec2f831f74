"""What planning hands to the threads."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..._grid.copying import copy
from ..._grid.layout import Orientation
from .tiles import Tile


class Option(NamedTuple):
    """An algorithm whose time and memory are known beforehand."""

    cost: int
    memory: int
    #: Opens keys, where a mask, if there is one, is True.
    run: Callable[[Array, Array | None], Array]

    def never(self) -> "Option":
        """Return the option at such a cost that no attempt hands over to it."""
        return self._replace(cost=2**80, memory=0)

    def after(
        self, attempt: Callable[[Array], Array | None], cost: int, memory: int
    ) -> "Option":
        """Return the option that first makes an `attempt`, which gives up with None."""

        def run(keys: Array, usable: Array | None) -> Array:
            result = attempt(keys)
            return self.run(keys, usable) if result is None else result

        return Option(cost, max(memory, self.memory), run)


class Job(NamedTuple):
    """One tile of an image, and the way to open it."""

    option: Option
    #: What takes the image to the tile: dropping axes, turning them, and cutting.
    kept: tuple[slice | int, ...] = ()
    orientation: Orientation | None = None
    tile: Tile = ()

    def view(self, array: Array) -> Array:
        """Return the tile of an array that is shaped like the image."""
        array = array[self.kept]
        return (self.orientation.view(array) if self.orientation else array)[self.tile]

    def run(self, keys: Array, usable: Array | None) -> Array:
        """Return the opening of the tile, given the whole image and mask."""
        return self.option.run(
            self.view(keys), None if usable is None else self.view(usable)
        )


def in_turn(jobs: Sequence[Job], nbytes: int) -> Option:
    """Return the option that opens an image of `nbytes` tile by tile."""

    def run(keys: Array, usable: Array | None) -> Array:
        result = np.zeros_like(keys)
        for job in jobs:
            copy(job.view(result), job.run(keys, usable), maximum=True)
        return result

    memory = nbytes + max(job.option.memory for job in jobs)
    return Option(sum(job.option.cost for job in jobs), memory, run)
