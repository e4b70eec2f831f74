"""Cut lines where they pass from the pixels of one label to those of another."""

from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..._grid.lattice import Lattice
from ..._grid.neighbours import neighbour_steps
from ..geometry.curves import Curves, ranks
from ..lines import Lines
from ..pieces import SAME, cut, interpolate, owners_of, path_ends, rejoin
from .reading import EDGE, LabelImage, pixels_at

#: The pixels by which the path of a piece may be shortened to end in its region.
MOST_TRIMMED = 2
#: An end that passes the edge of a pixel by this share of a step lies on that edge.
OVERSHOOT = 0.02


class Pieces(NamedTuple):
    """Lines that each lie in one region. Those of different regions share no node."""

    lines: Lines
    labels: Array
    #: For each end, (2, pieces): the label past it if it is cut, or if it is free and
    #: within a pixel of another region. Otherwise its own.
    beyond: Array


def split(lines: Lines, lattice: Lattice, regions: LabelImage) -> Pieces:
    """Cut the lines at every outline, also that of label 0."""
    curves, places = lines.curves(lattice), lines.points["place"]
    marks = _pixel_crossings(curves, places)
    free = np.flatnonzero(lines.degrees.ravel() == 1)
    steps = np.array(neighbour_steps(places.shape[1]))
    around = places[curves.ends.ravel()[free], None] + steps
    probes = (
        interpolate(places, marks.mean(axis=0)),
        lines.pixels["place"],
        *around.swapaxes(0, 1),
    )
    # One reading, as each is a pass over a lazy image.
    read = regions.at(np.concatenate(probes))
    labels, on_pixels, around = np.split(read, np.cumsum([len(p) for p in probes[:2]]))

    owners = owners_of(curves, marks)[0]
    changes = np.ones(len(labels) + 1, bool)
    changes[1:-1] = (np.diff(labels) != 0) | (np.diff(owners) != 0)
    first, last = np.flatnonzero(changes[:-1]), np.flatnonzero(changes[1:])
    marks, labels = np.array([marks[0, first], marks[1, last]]), labels[first]
    owners, kept = owners_of(curves, marks)
    on_paths = path_ends(lines, curves, marks)
    for side, way in MOST_TRIMMED * ((0, 1), (1, -1)):
        astray = ~kept[side] & (on_pixels[on_paths[side]] != labels)
        on_paths[side] += way * (astray & (on_paths[1] - on_paths[0] > 1))
    pieces = cut(lines, lattice, marks, on_paths)

    beyond = np.where(kept, labels, [np.roll(labels, 1), np.roll(labels, -1)])
    ends = owners + [[0], [len(curves.sizes)]]
    loose = kept & np.isin(ends, free)
    near = around.reshape(len(steps), len(free))[:, free.searchsorted(ends[loose])]
    other = (near != beyond[loose]).argmax(axis=0)
    beyond[loose] = near[other, np.arange(len(other))]

    # A junction that lies just on an outline becomes a node on either side.
    nodes = pieces.branches["nodes"]
    sides = np.unique(labels, return_inverse=True)[1][:, None]
    keys = (nodes * (sides.max(initial=0) + 1) + sides).ravel()
    pieces.branches["nodes"] = np.unique(keys, return_inverse=True)[1].reshape(-1, 2)
    for extreme in np.minimum, np.maximum:
        met = np.zeros(nodes.max(initial=0) + 1, labels.dtype)
        met[nodes] = labels[:, None]
        extreme.at(met, nodes.ravel(), labels.repeat(2))
        beyond = np.where(met[nodes.T] != labels, met[nodes.T], beyond)
    return Pieces(pieces, labels, beyond)


def in_regions(
    lines: Lines, lattice: Lattice, regions: LabelImage
) -> tuple[Lines, Array]:
    """Return the pieces outside label 0, with cut ends marked, and their labels."""
    lines, labels, beyond = split(lines, lattice, regions)
    lines.points["cut"][lines.curves(lattice).ends[beyond != labels]] = True
    lines.branches["region"] = labels
    lines = rejoin(lines, lattice, labels != 0)
    return lines, lines.branches.pop("region")


def _pixel_crossings(curves: Curves, places: Array) -> Array:
    """Return the two marks of each stretch that lies in one pixel, in order."""
    pixels = pixels_at(places)
    moves = np.diff(pixels, axis=0)
    moves[curves.ends[1, :-1]] = 0
    marks = [curves.ends.ravel()]
    for axis, move in enumerate(moves.T):
        points = np.flatnonzero(move).repeat(abs(move[move != 0]))
        passed = (ranks(abs(move[move != 0])) + 0.5) * np.sign(move[points])
        here, there = places[points, axis], places[points + 1, axis]
        shares = (pixels[points, axis] + passed - EDGE - here) / (there - here)
        found = points + shares.clip(0, 1)
        ends = curves.ends[:, curves.owners[points]]
        marks.append(found[abs(found - ends).min(axis=0) > OVERSHOOT])
    ordered = np.sort(np.concatenate(marks))
    ordered = ordered[np.diff(ordered, prepend=-1) > 10 * SAME]
    inner = ~np.isin(ordered[:-1], curves.ends[1])
    return np.array([ordered[:-1][inner], ordered[1:][inner]], float)
