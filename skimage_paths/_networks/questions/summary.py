"""One row of figures for a network, or for each of its regions."""

import math

import numpy as np

from ..._core.checks import Array
from ..._grid.lattice import Lattice
from ..geometry.curves import Curves
from ..lines import Lines, Table
from ..pieces import with_sources
from ..table import tabulate
from .points import steps_of
from .reading import LabelImage
from .regions import in_regions

#: The columns of the branches that a summary reads.
NEEDED = "length", "width", "tortuosity", "network", "start", "end"


def summarise(
    lines: Lines, lattice: Lattice, table: Table, groups: Array, pixels: Array
) -> Table:
    """Return a row for each region of so many `pixels`; `groups` has each branch's."""
    curves, lengths, count = lines.curves(lattice), table["length"], len(pixels)

    def total(values: Array | None = None, rows: Array = groups) -> Array:
        return np.bincount(rows, values, count)

    def distinct(numbers: Array, rows: Array) -> Array:
        return total(rows=rows[np.unique(numbers, return_index=True)[1]])

    ends, both = np.r_[table["start"], table["end"]], np.r_[groups, groups]
    degrees, length = np.bincount(ends)[ends], 1.0 * total(lengths)
    cut = (degrees == 1) & lines.points["cut"][curves.ends.ravel()]
    opened = lengths * np.isfinite(table["tortuosity"])
    parts, sizes = distinct(table["network"], groups), pixels * math.prod(lattice.sizes)

    rows, widths = groups[curves.owners], 2 * curves.radii * lattice.unit
    steps = steps_of(curves) * _ratio(lengths, curves.lengths, 0)[curves.owners]
    sections = widths if len(lattice.shape) == 2 else math.pi / 4 * widths**2
    return {
        "total_length": length,
        "length_density": _ratio(length, sizes),
        "mean_width": _ratio(total(table["width"] * lengths), length),
        "branches": total(),
        "junctions": distinct(ends[degrees > 2], both[degrees > 2]),
        "endpoints": total(rows=both[degrees == 1]),
        "networks": parts,
        "loops": total() - distinct(ends, both) + parts,
        "area_fraction": _ratio(total(steps * sections, rows), sizes),
        "median_width": _medians(widths, steps, rows, count),
        "tortuosity": _ratio(total(opened), total(opened / table["tortuosity"])),
        "alignment": _alignment(curves, steps, rows, length),
        "cut_ends": total(rows=both[cut]),
    }


def _ratio(values: Array, by: Array, default: float = np.nan) -> Array:
    return np.divide(
        values, by, out=np.full(np.shape(values), float(default)), where=by > 0
    )


def _medians(values: Array, weights: Array, rows: Array, count: int) -> Array:
    """Return the value of each group that half of its weight lies below."""
    order, sizes = np.lexsort((values, rows)), np.bincount(rows, minlength=count)
    passed, stops = np.r_[0, np.cumsum(weights[order])], np.cumsum(sizes)
    middles = passed.searchsorted((passed[stops - sizes] + passed[stops]) / 2) - 1
    medians, found = np.full(count, np.nan), sizes > 0
    medians[found] = values[order[middles.clip(stops - sizes, stops - 1)[found]]]
    return medians


def _alignment(curves: Curves, steps: Array, rows: Array, lengths: Array) -> Array:
    """Return the nematic order: the top eigenvalue of the mean tangent's square."""
    tangents, count = curves.tangents().T, len(lengths)
    moments = [
        [np.bincount(rows, steps * x * y, count) for x in tangents] for y in tangents
    ]
    highest = np.linalg.eigvalsh(np.array(moments, float).T)[:, -1]
    ndim = len(tangents)
    return ((ndim * _ratio(highest, lengths) - 1) / (ndim - 1)).clip(0, 1)


def summarise_regions(
    lines: Lines, lattice: Lattice, regions: LabelImage, stored: Table | None = None
) -> Table:
    """Return a row for each label.

    With a `stored` table, the lines are only the pixels of its branches, and a piece
    gets its share of their length and their width.
    """
    pieces, labels = in_regions(with_sources(lines), lattice, regions)
    table = tabulate(pieces, lattice, NEEDED)
    if stored is not None:
        rows, steps = pieces.branches["source"], lines.curves(lattice).lengths
        scales = _ratio(stored["length"], steps * lattice.unit, 0)[rows]
        table["length"], table["width"] = (
            table["length"] * scales,
            stored["width"][rows],
        )
        table["tortuosity"] = np.maximum(table["tortuosity"] * scales, 1)
    groups = regions.present.searchsorted(labels)
    return summarise(pieces, lattice, table, groups, regions.sizes)
