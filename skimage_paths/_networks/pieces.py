"""Cut lines into pieces, join pieces, and lengthen them, in curves and paths alike.

A place on the curves is a *mark*: the number of a point, with a fraction towards the
next. An *end* is ``side * branches + branch``, where side 0 is the head.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from .._core.checks import Array
from .._grid.lattice import Lattice
from .geometry.curves import TINY, Curves, ranks
from .lines import Lines, Table, rows_along

#: Marks that are this near to each other are one, but for rounding.
SAME = 1e-6
#: What a pixel along a path counts against one across it. This tells the passes of a
#: path apart where it crosses itself.
PACE = 0.05


def with_sources(lines: Lines) -> Lines:
    """Return lines that remember their present rows."""
    rows = np.arange(len(lines.closed))
    return lines._replace(branches=lines.branches | {"source": rows})


def interpolate(values: Array, marks: Array) -> Array:
    """Return a column of the points at some marks; if not of floats, the nearest."""
    below = np.floor(marks + SAME).astype(np.intp)
    result, shares = values[below], marks - below
    between = np.flatnonzero(shares > SAME)
    shares = shares[between].reshape(-1, *[1] * (values.ndim - 1))
    low, high = result[between], values[below[between] + 1]
    floats = values.dtype.kind == "f"
    result[between] = (
        low + shares * (high - low) if floats else np.where(shares > 0.5, high, low)
    )
    return result


def cut(
    lines: Lines, lattice: Lattice, marks: Array, on_paths: Array | None = None
) -> Lines:
    """Return the pieces from ``marks[0]`` to ``marks[1]``, each on one curve.

    A piece keeps the node of an end that it has, and has a new one where it is cut.
    `on_paths` is as `path_ends` gives it.
    """
    curves = lines.curves(lattice)
    owners, kept = owners_of(curves, marks)
    first, last = np.floor(marks[0] + SAME), np.ceil(marks[1] - SAME)
    sizes = np.maximum(last - first, 1).astype(np.intp) + 1
    along = np.repeat(first, sizes) + ranks(sizes)
    along[np.cumsum(sizes) - sizes], along[np.cumsum(sizes) - 1] = marks
    points = {key: interpolate(column, along) for key, column in lines.points.items()}

    first, last = path_ends(lines, curves, marks) if on_paths is None else on_paths
    rows = np.repeat(first, last - first + 1) + ranks(last - first + 1)
    branches = _take(lines.branches, owners)
    fresh = lines.branches["nodes"].max(initial=0) + np.cumsum(~kept.T).reshape(-1, 2)
    branches["nodes"] = np.where(kept.T, branches["nodes"], fresh)
    branches["points"], branches["pixels"] = sizes, last - first + 1
    if "root" in branches:
        branches["root"][~kept[0]] = -1
    return Lines(points, _take(lines.pixels, rows), branches, lines.outline)


def owners_of(curves: Curves, marks: Array) -> tuple[Array, Array]:
    """Return the curve of each piece, and which of the two marks are its ends."""
    owners = curves.owners[np.floor(marks.mean(axis=0)).astype(np.intp)]
    return owners, abs(marks - curves.ends[:, owners]) <= SAME


def path_ends(lines: Lines, curves: Curves, marks: Array) -> Array:
    """Return the first and the last row of the pixels of each piece; they differ."""
    paths, (owners, kept) = lines.paths(), owners_of(curves, marks)
    bounds = paths.ends[:, owners]
    found, (sides, pieces) = bounds.copy(), np.nonzero(~kept)
    if len(pieces):
        own, at = owners[pieces], marks[sides, pieces]
        # A path takes a step for each pixel that its curve goes along its main axis.
        steps = abs(np.diff(lines.points["place"], axis=0)).max(axis=1)
        gone = np.r_[0, np.cumsum(steps)]
        start, stop = gone[curves.ends[:, own]]
        share = (interpolate(gone, at) - start) / np.maximum(stop - start, SAME)
        expected = paths.ends[0, own] + share * (paths.sizes[own] - 1)
        rows = np.flatnonzero(np.isin(paths.owners, own))
        apart = 2.0 * np.ptp(paths.points) + 2
        tree = KDTree(
            np.c_[paths.points[rows], PACE * rows, apart * paths.owners[rows]]
        )
        places = interpolate(lines.points["place"], at)
        nearest = tree.query(np.c_[places, PACE * expected, apart * own])[1]
        found[sides, pieces] = rows[nearest].clip(*bounds[:, pieces])
    found[0] = np.minimum(found[0], bounds[1] - 1)
    found[1] = np.maximum(found[1], found[0] + 1)
    return found


def follow(lines: Lines, lattice: Lattice, walks: Sequence[list[int]]) -> Lines:
    """Return a branch for each list of the ends by which it enters the present ones.

    It takes the columns of its longest piece, but the root of its first.
    """
    curves, count = lines.curves(lattice), len(lines.closed)
    entered = np.array([end for walk in walks for end in walk], np.intp)
    sizes = np.array(list(map(len, walks)), np.intp)
    starts, pieces = np.cumsum(sizes) - sizes, entered % max(count, 1)
    order = np.lexsort((-curves.lengths[pieces], np.repeat(starts, sizes)))
    branches = _take(lines.branches, pieces[order[starts]])
    for key in branches.keys() & {"root", "soma"}:
        branches[key] = lines.branches[key][pieces[starts]]
    heads, tails = entered[starts], entered[starts + sizes - 1] - count
    branches["nodes"] = lines.branches["nodes"].T.ravel()[np.c_[heads, tails]]
    rows, branches["points"] = rows_along(curves, walks)
    pixels, branches["pixels"] = rows_along(lines.paths(), walks)
    tables = _take(lines.points, rows), _take(lines.pixels, pixels)
    return Lines(*tables, branches, lines.outline)


def rejoin(lines: Lines, lattice: Lattice, keep: Array | None = None) -> Lines:
    """Return the branches to `keep`, joined where just two meet and no root lies.

    Each runs as its longest piece did, and they are in the order of those pieces.
    """
    count, nodes = len(lines.closed), lines.branches["nodes"].T.ravel()
    keep = np.ones(count, bool) if keep is None else keep
    ends = np.flatnonzero(np.r_[keep, keep])
    degrees = np.bincount(nodes[ends], minlength=nodes.max(initial=0) + 1)
    if "root" in lines.branches:
        degrees[nodes[:count][lines.branches["root"] >= 0]] = 0
    ends = ends[degrees[nodes[ends]] == 2]
    pairs = ends[np.argsort(nodes[ends], kind="stable")].reshape(-1, 2)
    partner = dict(
        zip(pairs.ravel().tolist(), pairs[:, ::-1].ravel().tolist(), strict=True)
    )

    def onward(end: int) -> list[int]:
        """Return the ends by which a walk enters branches after leaving by `end`."""
        walk = []
        while end in partner and (entering := partner[end]) % count not in done:
            walk.append(entering)
            done.add(entering % count)
            end = (entering + count) % (2 * count)
        return walk

    longest_first = np.argsort(-lines.curves(lattice).lengths, kind="stable")
    walks: dict[int, list[int]] = {}
    done: set[int] = set()
    for row in longest_first[keep[longest_first]].tolist():
        if row not in done:
            done.add(row)
            ahead, behind = onward(row + count), onward(row)
            behind = [(end + count) % (2 * count) for end in behind[::-1]]
            walks[row] = [*behind, row, *ahead]
    return follow(lines, lattice, [walks[row] for row in sorted(walks)])


def extend_to(lines: Lines, lattice: Lattice, tips: Array) -> None:
    """Continue the lines straight to their physical `tips`, in place."""
    curves, paths = lines.curves(lattice), lines.paths()
    moved, places = (
        (tips != curves.points[curves.ends]).any(axis=-1),
        tips / lattice.spacing,
    )
    pixels = np.floor(places + 0.5).astype(np.intp)
    lines.branches["points"] = _extend(lines.points, curves, places, moved)
    lines.branches["pixels"] = _extend(lines.pixels, paths, pixels, moved)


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


def _take(table: Table, rows: Array) -> Table:
    return {key: column[rows] for key, column in table.items()}
