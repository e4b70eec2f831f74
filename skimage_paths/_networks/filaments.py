"""Follow fibres through junctions, and make lines of them.

An *end* is ``side * branches + branch``, where side 0 is the head. `pairing` says which
ends continue each other; this module walks from end to end, and joins the tables.
"""

from collections.abc import Iterator

import numpy as np

from .._core.checks import Array
from .curves import TINY, Curves, norms, ranks
from .lattice import Lattice
from .lines import Lines, Table
from .pairing import Pairing, pair_ends
from .profiles import PROFILE
from .solid import Solid
from .tips import hidden_tips


def join_filaments(lines: Lines, lattice: Lattice, max_angle: float) -> Lines:
    """Return lines whose branches are whole fibres."""
    curves, count = lines.curves(lattice), len(lines.closed)
    pairing = pair_ends(lines, curves, lattice, max_angle)
    walks, closed = zip(*_walks(pairing, lines.closed), strict=True)
    uses = np.bincount(np.concatenate(walks) % count, minlength=count)
    points = lines.points | {"shared": (uses > 1)[curves.owners]}
    points, point_counts = _gather(points, curves, walks)
    pixels, pixel_counts = _gather(lines.pixels, lines.paths(), walks)
    nodes = np.arange(2 * len(walks)).reshape(-1, 2)
    nodes[:, 1] -= closed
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
    solid = Solid(lattice, lines.outline["runs"])
    covered &= ~_drop_loose_bridges(joined, solid, covered)
    fibres = joined.curves(lattice)
    tips = hidden_tips(solid, fibres, points["clear"], covered)
    moved, paths = (tips != fibres.points[fibres.ends]).any(axis=-1), joined.paths()
    branches["points"] = _extend(points, fibres, tips / lattice.spacing, moved)
    branches["pixels"] = _extend(pixels, paths, solid.pixels(tips), moved)
    return joined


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


def _drop_loose_bridges(lines: Lines, solid: Solid, covered: Array) -> Array:
    """Cut off each bridge that leads to a ridge and no further; tell at which ends.

    The fibre did not go on beyond that gap, so there was no gap in it.
    """
    fibres, paths = lines.curves(solid.lattice), lines.paths()
    reach = fibres.to_first(lines.points["clear"])
    loose = lines.points["gap"] & (fibres.from_ends < reach[:, fibres.owners])
    cuts = fibres.reduce(np.maximum, loose * fibres.from_ends) * (
        covered & (reach < np.inf)
    )
    kept = (fibres.from_ends >= cuts[:, fibres.owners]).all(axis=0)
    sizes = np.bincount(fibres.owners, kept).astype(np.intp)
    cut = Curves(fibres.points[kept], fibres.radii[kept], sizes, fibres.closed)
    # A path loses its pixels up to the one that is nearest to the new end.
    tips = cut.points[cut.ends][:, paths.owners]
    distances = norms(paths.points * solid.spacing - tips)
    nearest = distances == paths.reduce(np.minimum, distances)[:, paths.owners]
    rank = np.arange(len(paths.points))
    first, last = np.where(
        cuts > 0, paths.reduce(np.maximum, nearest * rank), paths.ends
    )
    first = np.minimum(first, paths.ends[1] - 1)
    last = np.maximum(last, first + 1)
    on_path = (rank >= first[paths.owners]) & (rank <= last[paths.owners])
    for table, wanted in (lines.points, kept), (lines.pixels, on_path):
        table.update({key: column[wanted] for key, column in table.items()})
    lines.branches.update(points=sizes, pixels=last - first + 1)
    return cuts > 0


def _extend(table: Table, curves: Curves, tips: Array, moved: Array) -> Array:
    """Add rows in a straight line to the `moved` tips, and return the new sizes."""
    old = table["place"][curves.ends]
    counts = np.ceil(abs(tips - old).max(axis=-1) - TINY).astype(np.intp) * moved
    sizes = curves.sizes + counts.sum(axis=0)
    owners = np.repeat(np.arange(len(sizes)), sizes)
    rank = ranks(sizes) - counts[0, owners]
    inner = rank.clip(0, curves.sizes[owners] - 1)
    for key, column in table.items():
        table[key] = column[curves.ends[0, owners] + inner]
    sides = (rank > inner).astype(np.intp), owners
    shares = abs(rank - inner) / np.maximum(counts[sides], 1)
    shifts = shares[:, None] * (tips - old)[sides]
    whole = tips.dtype.kind == "i"
    table["place"] += np.floor(shifts + 0.5).astype(tips.dtype) if whole else shifts
    return sizes
