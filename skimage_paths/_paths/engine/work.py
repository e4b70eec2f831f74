"""What planning hands to the threads."""

from collections.abc import Callable
from typing import NamedTuple

from ..._core.checks import Array
from ..._grid.layout import Orientation
from .tiles import Tile


class Option(NamedTuple):
    """An algorithm whose time and memory are known beforehand."""

    cost: int
    memory: int
    #: Opens keys, where a mask, if there is one, is True.
    run: Callable[[Array, Array | None], Array]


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
