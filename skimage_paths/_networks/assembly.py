"""The fields of a `RidgeNetwork`, from its lines."""

from typing import Any

import numpy as np

from .._core.checks import Array
from .lattice import Lattice
from .lines import Lines
from .profiles import add_profiles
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
        },
        {"place": places, "radii": 1.0 * none},
        {"points": none, "pixels": none, "nodes": np.empty((0, 2), np.intp)},
    )
    if labelled:
        lines.branches["label"] = none
    if grey:
        lines.pixels["intensity"] = 1.0 * none
        add_profiles(lines, [])
    return lines


def share_radii(lines: Lines, lattice: Lattice) -> tuple[Array, Array]:
    """Give a pixel on several paths their greatest radius.

    Returns the distinct pixels, as flat indices, and their widths in the user's units.
    """
    flat = np.ravel_multi_index(tuple(lines.pixels["place"].T), lattice.shape)
    pixels, inverse = np.unique(flat, return_inverse=True)
    radii = np.zeros(len(pixels))
    np.maximum.at(radii, inverse, lines.pixels["radii"])
    lines.pixels["radii"] = radii[inverse]
    return pixels, 2 * radii * lattice.unit


def fields(lines: Lines, lattice: Lattice) -> dict[str, Any]:
    """Return all but the `skeleton`."""
    if len(lines.closed):
        branches = tabulate(lines, lattice)
    else:
        # Curves cannot be empty, so the dtypes are those of a table for one step.
        ones = (
            {key: np.ones((rows, *a.shape[1:]), a.dtype) for key, a in table.items()}
            for table, rows in zip(lines, (2, 2, 1), strict=True)
        )
        step = Lines(*ones)
        step.branches["points"][:] = step.branches["pixels"][:] = 2
        branches = {name: a[:0] for name, a in tabulate(step, lattice).items()}
    pixels, ends = lattice.expand(lines.pixels["place"]), lines.paths().ends
    an_end = np.unique([branches["start"], branches["end"]], return_index=True)[1]
    places, degrees = pixels[ends.flat[an_end]], lines.degrees.flat[an_end]
    return {
        "branches": branches,
        "paths": [pixels[first : last + 1] for first, last in ends.T],
        "junctions": places[degrees > 2],
        "endpoints": places[degrees == 1],
        "spacing": lattice.full_spacing,
        "_lines": tuple(lines),
    }
