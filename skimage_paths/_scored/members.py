"""The adjacencies of an operator whose paths stay inside the image."""

from .._core.checks import Shape
from .._grid.adjacency import Adjacency, cones
from .._grid.graphs import AdjacencyLike, Graph, check_adjacency


def long_axes(shape: Shape) -> list[int]:
    """Return the axes whose side is not 1, and at least one."""
    return [axis for axis, side in enumerate(shape) if side != 1] or [0]


def check_members(adjacency: AdjacencyLike, shape: Shape) -> list[Adjacency | Graph]:
    """Check a user's `adjacency`, whose default leaves out the sides of 1.

    Each would triple the number of cones, and add none that holds another path.
    """
    axes = long_axes(shape)
    if adjacency is not None or len(axes) == len(shape):
        return check_adjacency(adjacency, shape)
    return [
        Adjacency(
            [step[axes.index(a)] if a in axes else 0 for a in range(len(shape))]
            for step in member.offsets
        )
        for member in cones(len(axes))
    ]
