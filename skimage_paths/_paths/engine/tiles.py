"""Cut an image into overlapping tiles, so that every path lies whole in one of them.

An opening is a union of paths, so it is the maximum of the openings of such tiles.
"""

import itertools
import math

from ..._core.checks import Shape

Tile = tuple[slice, ...]


def split(
    shape: Shape, overlap: Shape, pixels: int, row: int, pieces: int
) -> list[tuple[Tile, Shape]]:
    """Aim for `pieces` tiles or more, of `pixels` at most and `row` per first index.

    No side is cut to less than twice its overlap, so the aims can be missed. Each tile
    comes with its shape.
    """
    counts = [1] * len(shape)

    def side(axis: int, count: int) -> int:
        if count == 1:
            return shape[axis]
        return overlap[axis] + -(-(shape[axis] - overlap[axis]) // count)

    def size(first: int) -> int:
        return math.prod(side(a, counts[a]) for a in range(first, len(shape)))

    def cut(first: int, overlaps: int) -> bool:
        """Cut once more, on the axis from `first` on where that wastes least."""
        room = {
            axis: side(axis, counts[axis] + 1) / (overlap[axis] + 1)
            for axis in range(first, len(shape))
        }
        axis = max(room, key=room.__getitem__, default=None)
        if axis is None or room[axis] < overlaps:
            return False
        counts[axis] += 1
        return True

    while size(1) > row and cut(1, overlaps=5 * (len(shape) - 1)):
        pass
    while (size(0) > pixels or math.prod(counts) < pieces) and cut(0, overlaps=2):
        pass

    def slices(axis: int) -> list[slice]:
        if counts[axis] == 1:
            return [slice(0, shape[axis])]
        width, last = side(axis, counts[axis]), shape[axis] - overlap[axis]
        starts = range(0, last, width - overlap[axis])
        return [slice(i, min(i + width, shape[axis])) for i in starts]

    found = itertools.product(*map(slices, range(len(shape))))
    return [(tile, tuple(cut.stop - cut.start for cut in tile)) for tile in found]
