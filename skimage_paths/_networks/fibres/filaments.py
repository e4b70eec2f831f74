"""Follow fibres through junctions, and make lines of them.

An *end* is ``side * branches + branch``, where side 0 is the head. `pairing` says which
ends continue each other; this module walks from end to end, and joins the tables.
"""

from collections.abc import Iterator

import numpy as np

from ..._core.checks import Array
from ..._grid.lattice import Lattice
from ..centres.profiles import PROFILE
from ..geometry.curves import Curves, norms
from ..geometry.solid import Solid
from ..lines import Lines, Table
from .editing import cut_pieces, extend_to, own_nodes
from .pairing import Pairing, pair_ends
from .seams import Seams, find_seams
from .tips import hidden_tips

#: At a seam, the two fibres together are this many radii longer than the one line. The
#: arms of a right angle would each gain one radius, and a little for the rounded
#: corner.
LEAST_OVERLAP = 3
#: Or the line has this many squared radii too much, which such a corner has not.
LEAST_EXCESS = 2


def join_filaments(lines: Lines, lattice: Lattice, max_angle: float) -> Lines:
    """Return lines whose branches are whole fibres."""
    curves, count = lines.curves(lattice), len(lines.closed)
    pairing = pair_ends(lines, curves, lattice, max_angle)
    walks, closed = zip(*_walks(pairing, lines.closed), strict=True)
    uses = np.bincount(np.concatenate(walks) % count, minlength=count)
    points = lines.points | {"shared": (uses > 1)[curves.owners]}
    points, point_counts = _gather(points, curves, walks)
    pixels, pixel_counts = _gather(lines.pixels, lines.paths(), walks)
    nodes = own_nodes(np.array(closed))
    branches = {"points": point_counts, "pixels": pixel_counts, "nodes": nodes}
    if "label" in lines.branches:
        branches["label"] = lines.branches["label"][[walk[0] % count for walk in walks]]
    joined = Lines(points, pixels, branches, lines.outline)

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

    def part(seams: Seams) -> tuple[Lines, Array, Array]:
        """Return the pieces, the way to their tips, and the one before each seam."""
        ends = np.hstack([bounds, [seams.after, seams.before]])
        hidden = np.hstack([covered, np.ones((2, len(seams.radii)), bool)])
        order = np.argsort(ends, axis=1)
        ends, hidden = (np.take_along_axis(a, order, 1) for a in (ends, hidden))
        pieces = cut_pieces(lines, lattice, ends)
        way = hidden_tips(solid, pieces.curves(lattice), pieces.points["clear"], hidden)
        return pieces, way, ends[1].searchsorted(seams.before)

    seams = find_seams(fibres, clear, lines.points["gap"], lattice.grain)
    pieces, way, first = part(seams)
    # A bent fibre has arms that meet. Two fibres go on past each other.
    gained = norms(way[-1, 1, first] - fibres.points[seams.before])
    gained += norms(way[-1, 0, first + 1] - fibres.points[seams.after])
    gained -= fibres.arc[seams.after] - fibres.arc[seams.before]
    real = (
        gained > np.where(seams.excess > LEAST_EXCESS, 0, LEAST_OVERLAP) * seams.radii
    )
    gaps = np.cumsum(lines.points["gap"])
    real |= gaps[seams.after] > gaps[seams.before]  # a bridge that was a mistake
    if not real.all():
        pieces, way, _ = part(Seams(*(column[real] for column in seams)))
    for tips in way:
        extend_to(pieces, lattice, tips)
    return pieces


def _walks(pairing: Pairing, rings: Array) -> Iterator[tuple[list[int], bool]]:
    """Yield the ends at which a fibre enters its branches, and whether it is closed."""
    count, done = len(rings), set(pairing.passed)
    ends = np.arange(2 * count).reshape(2, -1).T.ravel().tolist()
    for first in sorted(ends, key=lambda end: end in pairing.onward):
        walk, end = [], first
        while end % count not in done:
            done.add(end % count)
            walk.append(end)
            if (leaving := (end + count) % (2 * count)) not in pairing.onward:
                yield walk, bool(rings[first % count])
                break
            *between, end = pairing.onward[leaving]
            walk += between
        else:
            if walk:
                yield walk, True


def _gather(
    table: Table, curves: Curves, walks: tuple[list[int], ...]
) -> tuple[Table, Array]:
    """Return the rows along each walk, with each junction once, and their numbers."""
    ends, count, rows = curves.ends.ravel().tolist(), len(curves.sizes), []
    for walk in walks:
        rows.append([ends[walk[0]]])
        for end in walk:
            way = 1 if end < count else -1
            rows[-1] += range(
                ends[end] + way, ends[(end + count) % (2 * count)] + way, way
            )
    index = np.concatenate(rows)
    return {key: a[index] for key, a in table.items()}, np.array(list(map(len, rows)))
