"""Shorten and lengthen lines that share no node, in their curves and paths alike."""

import numpy as np

from ..._core.checks import Array
from ..._grid.lattice import Lattice
from ..geometry.curves import TINY, Curves, norms, ranks
from ..lines import Lines, Table

#: A path keeps pace with its curve to within this share of its length, which tells its
#: passes apart where it crosses itself.
PACE = 0.2


def cut_pieces(lines: Lines, lattice: Lattice, ends: Array) -> Lines:
    """Return the pieces from the points `ends[0]` to `ends[1]`, each on one curve."""
    curves, paths = lines.curves(lattice), lines.paths()
    owners = curves.owners[ends[0]]
    on_paths = paths.ends[:, owners]
    for side, piece in np.argwhere(ends != curves.ends[:, owners]):
        (first, last), point = paths.ends[:, owners[piece]], ends[side, piece]
        offsets = paths.points[first : last + 1] - lines.points["place"][point]
        share = curves.from_ends[0, point] / curves.lengths[owners[piece]]
        astray = abs(np.linspace(0, 1, len(offsets)) - share) > PACE
        on_paths[side, piece] = first + np.lexsort((norms(offsets), astray))[0]
    on_paths[0] = np.minimum(on_paths[0], paths.ends[1, owners] - 1)
    on_paths[1] = np.maximum(on_paths[1], on_paths[0] + 1)
    branches, tables = {key: a[owners] for key, a in lines.branches.items()}, []
    for name, (first, last) in ("points", ends), ("pixels", on_paths):
        branches[name] = last - first + 1
        rows = np.repeat(first, branches[name]) + ranks(branches[name])
        tables.append({key: a[rows] for key, a in getattr(lines, name).items()})
    branches["nodes"] = own_nodes(curves.closed[owners])
    return Lines(tables[0], tables[1], branches, lines.outline)


def own_nodes(closed: Array) -> Array:
    """Return nodes for lines that each have two ends of their own, or are closed."""
    nodes = np.arange(2 * len(closed)).reshape(-1, 2)
    nodes[:, 1] -= closed
    return nodes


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
