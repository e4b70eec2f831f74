"""Measured centre lines, as four tables from which every result is made."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._grid.lattice import Lattice
from .geometry.curves import Curves, ranks

Table = dict[str, Array]


class Lines(NamedTuple):
    """The branches lie end to end in `points` and in `pixels`.

    Places are pixel coordinates without the axes of side 1, and sizes are in units of
    the finest spacing. Pickles of `RidgeNetwork` hold these tables, so their keys stay.
    """

    #: Along the curves: `place`, the fields of `Widths`, and perhaps of a grey profile.
    points: Table
    #: Along the paths: `place`, `radii`, and perhaps `intensity`.
    pixels: Table
    #: For each branch: its number of `points` and of `pixels`, its two `nodes`, and
    #: perhaps its `label` and `source`. In a tree, its `root` if it starts at one, or
    #: -1, and then the `soma`: the root's place and radius.
    branches: Table
    #: The `runs` of the mask, as `Solid` takes them. Perhaps its `labels`, as rows of
    #: the flat start and stop of a run and its label.
    outline: Table

    def curves(self, lattice: Lattice) -> Curves:
        """Return the smooth centre lines, in physical coordinates."""
        places = self.points["place"] * lattice.spacing
        return Curves(
            places, self.points["radii"], self.branches["points"], self.closed
        )

    def paths(self) -> Curves:
        """Return the chains of pixels."""
        places, radii = self.pixels["place"], self.pixels["radii"]
        return Curves(places, radii, self.branches["pixels"], self.closed)

    @property
    def degrees(self) -> Array:
        """The degree of the node at each end: (2, branches)."""
        nodes = self.branches["nodes"].T
        return np.bincount(nodes.ravel())[nodes]

    @property
    def closed(self) -> Array:
        """Whether each branch is a ring that meets no other."""
        heads, tails = self.branches["nodes"].T
        return (self.degrees[0] == 2) & (heads == tails)


def rows_along(curves: Curves, walks: Sequence[list[int]]) -> tuple[Array, Array]:
    """Return the points along each walk, with each junction once, and their numbers.

    A walk lists the ends by which it enters curves: ``side * curves + curve``.
    """
    count, entered = len(curves.sizes), np.fromiter(chain.from_iterable(walks), np.intp)
    if not len(entered):
        return entered, entered
    lengths = np.array(list(map(len, walks)))
    later = ranks(lengths) > 0
    sizes = curves.sizes[entered % count] - later
    steps = (ranks(sizes) + later.repeat(sizes)) * (1 - entered // count * 2).repeat(
        sizes
    )
    rows = curves.ends.ravel()[entered].repeat(sizes) + steps
    return rows, np.add.reduceat(sizes, np.flatnonzero(~later))
