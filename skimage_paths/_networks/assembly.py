"""The fields of a `RidgeNetwork`, from its lines."""

from typing import Any

import numpy as np

from .._grid.lattice import Lattice
from .canvas import Chunks, paint
from .centres.profiles import add_profiles
from .lines import Lines
from .table import tabulate


def no_lines(lattice: Lattice, labelled: bool, grey: bool) -> Lines:
    """Return tables with every key and no row."""
    none, places = np.empty(0, np.intp), np.empty((0, len(lattice.shape)), np.intp)
    lines = Lines(
        {
            "place": 1.0 * places,
            "radii": 1.0 * none,
            "clear": none > 0,
            "cut": none > 0,
            "gap": none > 0,
        },
        {"place": places, "radii": 1.0 * none},
        {"points": none, "pixels": none, "nodes": np.empty((0, 2), np.intp)},
        {"runs": none},
    )
    if labelled:
        lines.branches["label"] = none
    if grey:
        lines.pixels["intensity"] = 1.0 * none
        add_profiles(lines, [])
    return lines


def fields(lines: Lines, lattice: Lattice, chunks: Chunks | None) -> dict[str, Any]:
    """Return the arguments of the class. With `chunks`, the skeleton is lazy."""
    # A pixel on several paths has their greatest radius.
    flat = np.ravel_multi_index(
        tuple(lines.pixels["place"].T), np.maximum(lattice.shape, 1)
    )
    distinct, inverse = np.unique(flat, return_inverse=True)
    radii = np.zeros(len(distinct))
    np.maximum.at(radii, inverse, lines.pixels["radii"])
    lines.pixels["radii"] = radii[inverse]
    branches = tabulate(lines, lattice)
    pixels, ends = lattice.expand(lines.pixels["place"]), lines.paths().ends
    an_end = np.unique([branches["start"], branches["end"]], return_index=True)[1]
    places, degrees = pixels[ends.flat[an_end]], lines.degrees.flat[an_end]
    widths = 2 * lines.pixels["radii"] * lattice.unit
    return {
        "skeleton": paint(lattice.full_shape, chunks, pixels, widths),
        "branches": branches,
        "paths": [pixels[first : last + 1] for first, last in ends.T],
        "junctions": places[degrees > 2],
        "endpoints": places[degrees == 1],
        "spacing": lattice.full_spacing,
    }
