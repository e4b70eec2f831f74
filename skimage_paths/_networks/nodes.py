"""The table of junctions and ends."""

import numpy as np

from .._core.checks import Array
from .._grid.lattice import Lattice
from .geometry.arms import end_arms
from .geometry.curves import Curves, angles, ranks
from .lines import Table


def pairs_at_nodes(nodes: Array) -> Array:
    """Return each two positions in flat `nodes` that hold the same node: (2, pairs)."""
    order = np.argsort(nodes, kind="stable")
    later = nodes[order].searchsorted(nodes[order], "right") - np.arange(len(nodes)) - 1
    first = np.repeat(np.arange(len(nodes)), later)
    return order[np.array([first, first + 1 + ranks(later)])]


def describe_nodes(lattice: Lattice, curves: Curves, branches: Table) -> Table:
    """Return `RidgeNetwork.nodes`."""
    nodes, ends = np.r_[branches["start"], branches["end"]], curves.ends.ravel()
    an_end, degrees = np.unique(nodes, return_index=True, return_counts=True)[1:]
    places = lattice.expand(curves.points[ends[an_end]] / lattice.spacing)
    radii, smallest = np.zeros(len(degrees)), np.full(len(degrees), np.nan)
    if len(nodes):
        np.maximum.at(radii, nodes, curves.radii[ends])
        headings = np.concatenate(end_arms(curves, lattice.grain).tangents)
        pairs = pairs_at_nodes(nodes)
        np.fmin.at(smallest, nodes[pairs[0]], angles(*headings[pairs]))
    return {f"coord_{axis}": column for axis, column in enumerate(places.T)} | {
        "degree": degrees,
        "width": 2 * radii * lattice.unit,
        "angle": smallest,
    }
