"""The default paths of an image with sides of 1, without the cones that those add.

Each such axis triples the number of cones, and adds none that finds anything new.
"""

from typing import Any

from .._core.checks import Shape
from .._core.extremes import dtype_limit
from .._grid.adjacency import Adjacency, Offset, cone, cones
from .._grid.step_costs import Spacing
from .borders import COPYING, Border
from .engine import Paths
from .physical import paths_of_length


def ignores_unit_axes(
    shape: Shape, border: Border, closing: bool, gapless: bool
) -> bool:
    """Tell whether there are sides of 1, and the terms below are exact."""
    if len(shape) == 1 or 1 not in shape:
        return False
    endless = border.margin is None and (gapless or _keeps_all(border, closing))
    return border.mode == "inside" or endless


def cones_beside_unit_axes(
    shape: Shape, length: Any, spacing: Spacing | None
) -> list[Paths]:
    """Return the terms that open the inside of an image as all its cones would."""
    axes = [axis for axis, side in enumerate(shape) if side != 1] or [0]
    return [_on(axes, shape, member, length, spacing) for member in cones(len(axes))]


def with_exit(
    within: list[Paths],
    shape: Shape,
    length: Any,
    spacing: Spacing | None,
    border: Border,
    closing: bool,
) -> list[Paths]:
    """Add the paths that leave along a side of 1.

    They meet one value for ever, so their first step decides, and no path that leaves
    elsewhere does better.
    """
    units = [axis for axis, side in enumerate(shape) if side == 1]
    exits = [_on([axis], shape, cone([1]), length, spacing) for axis in units]
    leaving = min(exits, key=lambda paths: paths.length)
    if _keeps_all(border, closing):
        return [leaving._replace(length=1)]
    return [leaving._replace(length=min(leaving.length, 2)), *within]


def _on(
    axes: list[int],
    shape: Shape,
    member: Adjacency,
    length: Any,
    spacing: Spacing | None,
) -> Paths:
    """Return the paths of a cone that has only some `axes` of an image."""

    def embed(values: Offset) -> Offset:
        own = dict(zip(axes, values, strict=True))
        return tuple(own.get(axis, 0) for axis in range(len(shape)))

    if spacing is not None:
        spacing = spacing._replace(sizes=tuple(spacing.sizes[a] for a in axes))
    paths = paths_of_length(member, length, spacing)
    return paths._replace(
        adjacency=Adjacency(map(embed, member.offsets)),
        direction=paths.direction and embed(paths.direction),
        costs=paths.costs and embed(paths.costs),
    )


def _keeps_all(border: Border, closing: bool) -> bool:
    """Tell whether the outside, next to a side of 1, is as good as any pixel."""
    top = dtype_limit(border.fill.dtype, not closing)
    return border.mode in COPYING or bool(border.fill == top)
