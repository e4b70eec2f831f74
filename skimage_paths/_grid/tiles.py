"""Into how many tiles to cut an image, when each tile needs a margin around it."""

from collections.abc import Callable, Sequence

from .._core.checks import Shape


def tile_sides(
    shape: Shape,
    margins: Sequence[int],
    too_large: Callable[[list[int]], bool],
    least: float = 0,
) -> tuple[list[int], list[int]]:
    """Return the greatest side of a tile, and the number of tiles, along each axis.

    While the sides are `too_large`, the axis on which a tile is the most margins long
    gets one more cut, unless that length is only `least`.
    """
    sides, counts = list(shape), [1] * len(shape)
    while too_large(sides):
        room = [(s - 1) / (m + 1) for s, m in zip(sides, margins, strict=True)]
        if max(room) <= least:
            break
        axis = room.index(max(room))
        counts[axis] += 1
        sides[axis] = -(-shape[axis] // counts[axis])
    return sides, counts
