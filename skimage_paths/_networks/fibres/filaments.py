"""Follow fibres through junctions, and make lines of them."""

import numpy as np

from ..._core.checks import Array
from ..._grid.lattice import Lattice
from ..centres.profiles import PROFILE
from ..geometry.curves import dot, unit
from ..geometry.solid import Solid
from ..lines import Lines
from ..pieces import cut, extend_to, follow
from .pairing import find_walks
from .strands import find_seams, own_radii
from .tips import hidden_tips


def join_filaments(lines: Lines, lattice: Lattice, max_angle: float) -> Lines:
    """Return lines whose branches are whole fibres."""
    curves, count = lines.curves(lattice), len(lines.closed)
    walks, closed = zip(
        *find_walks(lines, curves, lattice.grain, max_angle), strict=True
    )
    uses = np.bincount(np.concatenate(walks) % count, minlength=count)
    points = lines.points | {"shared": (uses > 1)[curves.owners]}
    joined = follow(lines._replace(points=points), lattice, walks)
    joined.branches.pop("source", None)
    # Each fibre has two ends of its own, or is closed.
    nodes = np.arange(2 * len(walks)).reshape(-1, 2)
    joined.branches["nodes"], points = nodes - np.outer(closed, [0, 1]), joined.points

    # A shared stretch is as wide and as dark as two fibres, and tells nothing of one.
    shared, fibres = points.pop("shared"), joined.curves(lattice)
    points["radii"] = fibres.fill(fibres.radii, ~shared, fibres.radii)
    points["clear"] &= ~shared
    for name in points.keys() & PROFILE:
        points[name][shared] = np.nan
    ends = np.array([(walk[0], (walk[-1] + count) % (2 * count)) for walk in walks]).T
    covered = (lines.degrees.ravel()[ends] > 2) & ~fibres.closed
    return _settle_ends(joined, Solid(lattice, lines.outline["runs"]), covered)


def _settle_ends(lines: Lines, solid: Solid, covered: Array) -> Lines:
    """Part the fibres at their seams, and find the ends that other fibres cover."""
    lattice, clear = solid.lattice, lines.points["clear"]
    fibres = lines.curves(lattice)
    # A bridge that leads to a ridge and no further was no gap in the fibre.
    reach = fibres.to_first(clear)
    loose = lines.points["gap"] & (fibres.from_ends < reach[:, fibres.owners])
    loose &= (covered & (reach < np.inf))[:, fibres.owners]
    dropped = fibres.reduce(
        np.maximum, loose * abs(np.arange(len(clear)) - fibres.ends[:, fibres.owners])
    )
    bounds = fibres.ends + [[1], [-1]] * dropped
    covered = covered & (dropped == 0)

    def part(seams: Array) -> tuple[Lines, Array, Array]:
        """Return the pieces, their tips, and the one before each seam."""
        ends = np.hstack([bounds, seams[::-1]])
        hidden = np.hstack([covered, seams >= 0])
        order = np.argsort(ends, axis=1)
        ends, hidden = (np.take_along_axis(a, order, 1) for a in (ends, hidden))
        pieces = cut(lines, lattice, ends)
        tips = hidden_tips(
            solid, pieces.curves(lattice), pieces.points["clear"], hidden
        )
        return pieces, tips, ends[1].searchsorted(seams[0])

    seams = find_seams(fibres, clear, lines.points["gap"], lattice.grain)
    (before, after), (pieces, tips, first) = seams, part(seams)
    # A bent fibre has arms that meet. Two fibres go on past each other.
    radii = own_radii(fibres, lattice.grain)[fibres.owners[before]]
    way = unit(fibres.points[after] - fibres.points[before])
    real = dot(tips[1, first] - tips[0, first + 1], way)[:, 0] > radii
    gaps = np.cumsum(lines.points["gap"])
    real |= gaps[after] > gaps[before]  # a bridge that was a mistake
    if not real.all():
        pieces, tips, _ = part(seams[:, real])
    extend_to(pieces, lattice, tips)
    return pieces
