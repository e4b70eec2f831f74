"""The columns of `RidgeNetwork.branches`. Each is one entry of `COLUMNS`."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._grid.lattice import Lattice
from .centres.centre_lines import smoothing
from .centres.widths import find_bodies
from .geometry.curves import STAIRS, TINY, Curves, label_linked, norms
from .lines import Lines, Table
from .orders import describe_trees


class Branches:
    """What the columns are computed from. Sizes are in units of the finest spacing."""

    def __init__(self, lines: Lines, lattice: Lattice) -> None:
        self.lines, self.lattice = lines, lattice
        self.curves = lines.curves(lattice)

    @cached_property
    def nodes(self) -> Array:
        """The number of the node at each end: junctions, then free ends, then rings."""
        degrees, nodes = self.lines.degrees, self.lines.branches["nodes"].T
        kinds = np.select([degrees > 2, degrees == 1], [0, 1], 2)
        keys = (kinds * (nodes.max() + 1) + nodes).ravel()
        return np.unique(keys, return_inverse=True)[1].reshape(2, -1)

    @cached_property
    def trees(self) -> Table:
        """The columns of a network that has roots."""
        return describe_trees(self.lines, self.curves.lengths)

    def mean(self, values: Array, wanted: Array | None = None) -> Array:
        """Average over the `wanted` points of each branch, or those not NaN."""
        wanted = ~np.isnan(values) if wanted is None else wanted
        shares, means = (
            self.curves.mean(wanted),
            self.curves.mean(np.where(wanted, values, 0)),
        )
        return np.divide(
            means, shares, out=np.full(len(means), np.nan), where=shares > 0
        )

    def extreme_width(self, function: np.ufunc) -> Array:
        """Return the least or the greatest width."""
        return 2 * self.curves.reduce(function, self.curves.radii)


def _width(b: Branches) -> Array:
    mean = 2 * b.mean(b.curves.radii, ~find_bodies(b.curves))
    return mean.clip(b.extreme_width(np.minimum), b.extreme_width(np.maximum))


def _tortuosity(b: Branches) -> Array:
    heads, tails = b.curves.points[b.curves.ends]
    chords, ratios = norms(tails - heads), np.full(len(heads), np.inf)
    is_open = (b.nodes[0] != b.nodes[1]) & (chords > 0)
    return np.maximum(np.divide(b.curves.lengths, chords, ratios, where=is_open), 1)


def _orientation(b: Branches) -> Array:
    """Return the angle from axis 0 to each principal axis, signed in 2-D."""
    curves = b.curves
    offsets = np.array([x - curves.mean(x)[curves.owners] for x in curves.points.T])
    moments = np.array([[curves.mean(x * y) for x in offsets] for y in offsets]).T
    if len(offsets) == 2:
        spread = moments[:, 0, 0] - moments[:, 1, 1]
        # Rounding errors must not make a row -pi/2 one time and pi/2 the next.
        return np.arctan2(2 * moments[:, 0, 1].round(9) + 0.0, spread) / 2
    return np.arccos(abs(np.linalg.eigh(moments)[1][:, 0, -1]).clip(0, 1))


def curvatures(lattice: Lattice, curves: Curves) -> tuple[Array, Array]:
    """Return the turn for each unit of length, and which points are clear of the ends.

    The steps of the pixels are no bends, so each curve is smoothed as much as it can be
    without leaving them.
    """
    sigmas, able = 2 * smoothing(lattice, curves), ~curves.closed
    coarse = curves.smooth(sigmas)
    turns, shares = (
        _turns(coarse),
        curves.from_ends[0] / np.maximum(curves.lengths, TINY)[curves.owners],
    )
    while (able := able & (4 * sigmas.min(axis=0) < curves.lengths)).any():
        # The cost of a Gaussian grows with its width, so it gets fewer points.
        coarse = coarse.resample(sigmas.min(axis=0) / 2).smooth(2 * sigmas)
        arc = coarse.arc[coarse.ends[0]][curves.owners]
        arc += shares * coarse.lengths[curves.owners]
        misses = norms((coarse.points_at(arc) - curves.points) / lattice.spacing)
        able &= curves.mean(misses**2) < STAIRS**2
        sigmas = sigmas * (1 + able)
        wider = np.interp(arc, coarse.arc, _turns(coarse))
        turns = np.where(able[curves.owners], wider, turns)
    reach = np.minimum(2 * sigmas.min(axis=0), curves.lengths / 4) * ~curves.closed
    return turns, (curves.from_ends > reach[curves.owners]).all(axis=0)


def _turns(curves: Curves) -> Array:
    steps = np.diff(curves.points, axis=0, append=0)
    lengths = np.maximum(norms(steps), TINY)
    turns = norms(np.diff(steps / lengths[:, None], axis=0, prepend=0)) / lengths
    turns[curves.ends] = 0
    return turns


def _curvature(b: Branches) -> Array:
    # Rounding would otherwise give a straight line a curvature of its own.
    return np.nan_to_num(b.mean(*curvatures(b.lattice, b.curves))).round(10)


def _network(b: Branches) -> Array:
    return label_linked(b.nodes, b.nodes.max() + 1)[b.nodes[0]].astype(np.intp)


class Column(NamedTuple):
    """How to compute a column. `measure_ridges` says what each means to users."""

    compute: Callable[[Branches], Array]
    #: The power of length in its unit, in 2-D and in 3-D.
    powers: tuple[int, int] = (0, 0)
    #: The key of `Lines` without which there is no such column.
    needs: str = "place"


def _profile(name: str, powers: tuple[int, int]) -> Column:
    return Column(lambda b: b.mean(b.lines.points[name]), powers, "intensity")


def _tree(name: str, powers: tuple[int, int] = (0, 0)) -> Column:
    return Column(lambda b: b.trees[name], powers, "root")


COLUMNS = {
    "length": Column(lambda b: b.curves.lengths, (1, 1)),
    "width": Column(_width, (1, 1)),
    "min_width": Column(lambda b: b.extreme_width(np.minimum), (1, 1)),
    "max_width": Column(lambda b: b.extreme_width(np.maximum), (1, 1)),
    "tortuosity": Column(_tortuosity),
    "orientation": Column(_orientation),
    "network": Column(_network),
    "start": Column(lambda b: b.nodes[0]),
    "end": Column(lambda b: b.nodes[1]),
    "intensity_mean": Column(
        lambda b: b.lines.paths().mean(b.lines.pixels["intensity"]), needs="intensity"
    ),
    "curvature": Column(_curvature, (-1, -1)),
    "touches_border": Column(lambda b: b.curves.mean(b.lines.points["cut"]) > 0),
    "label": Column(lambda b: b.lines.branches["label"], needs="label"),
    "contrast": _profile("contrast", (0, 0)),
    "fwhm": _profile("fwhm", (1, 1)),
    "integrated_contrast": _profile("integrated_contrast", (1, 2)),
    "source": Column(lambda b: b.lines.branches["source"], needs="source"),
    **{name: _tree(name) for name in ("root", "parent", "depth", "strahler")},
    "distance": _tree("distance", (1, 1)),
}


def tabulate(lines: Lines, lattice: Lattice, names: Iterable[str] = COLUMNS) -> Table:
    """Return those columns that the lines allow, in the user's units."""
    if not len(lines.closed):
        # Columns need a branch, so the dtypes are those of a table for one step.
        ones = (
            {key: np.ones((rows, *a.shape[1:]), a.dtype) for key, a in table.items()}
            for table, rows in zip(lines, (2, 2, 1, 0), strict=True)
        )
        step = Lines(*ones)
        step.branches["points"][:] = step.branches["pixels"][:] = 2
        return {name: a[:0] for name, a in tabulate(step, lattice, names).items()}
    branches, table = Branches(lines, lattice), {}
    for name in names:
        column = COLUMNS[name]
        if any(column.needs in each for each in lines):
            values, power = (
                column.compute(branches),
                column.powers[len(lattice.shape) - 2],
            )
            table[name] = (
                values * np.float64(lattice.unit) ** power if power else values
            )
    return table
