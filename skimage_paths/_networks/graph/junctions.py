"""Find where branches truly meet: at the point that their straight continuations share.

Thinning puts a junction where the outlines part, which for a narrow fork is several
widths away, and it makes two junctions of an oblique crossing.
"""

import numpy as np

from ..._core.checks import Array
from ..._kernels.cancellation import raise_if_cancelled
from ..geometry.curves import Curves, norms, unit
from ..geometry.solid import Solid
from .graph import Ends, SkeletonGraph
from .pruning import OVERLAP, OVERLAP_PIXELS, remove_tiny_loops

#: How firmly a junction is held at its place in the skeleton, beside 1 for each branch.
INERTIA = 0.01
#: The junctions of one crossing are up to this many radii apart: enough for 15 degrees.
LONGEST_OVERLAP = 12
#: And a junction that is made of several reaches at most this many radii.
WIDEST_JUNCTION = 10
#: A junction bends its branches over a little more than its radius.
FUSED_RADII = 1.2
#: A direction is taken over this many radii, or pixels if that is more; over fewer, the
#: roughness of the outline would turn it.
AIM_RADII, AIM_PIXELS = 4, 10
#: In a crossing, branches miss the common point by at most this share of their radius
#: plus this many pixels: about the error of their centre lines.
MISS_RADII, MISS_PIXELS = 0.35, 0.6
#: Each of its two junctions may take this share of a branch, so that some is left.
MOST_CUT = 0.45
#: The pixels of a chord that gives a direction, besides the distance to aim over.
CHORD_PIXELS = 6
#: A curve counts as bent once it leaves its chord by this many pixels.
BEND_PIXELS = 1.5
#: A bend is continued for at most this many chords.
MOST_CHORDS = 1.5


def fused_lengths(solid: Solid, ends: Ends) -> Array:
    """Return how much of each end is bent by its junction."""
    return np.where(ends.degrees > 2, FUSED_RADII * ends.radii + solid.grain, 0)


def merge_crossings(solid: Solid, graph: SkeletonGraph) -> None:
    """Merge every two linked junctions whose other branches all aim at one point."""
    while True:
        raise_if_cancelled()
        chains, ends = graph.chains(), graph.ends()
        crossings = _find_crossings(solid, chains, ends, fused_lengths(solid, ends))
        if not _contract(solid, graph, crossings, chains):
            return


def merge_fitted(
    solid: Solid, graph: SkeletonGraph, curves: Curves, margins: Array
) -> None:
    """Look again with the fitted `curves`, which aim better than a rough skeleton."""
    ends = graph.ends()
    widest = np.zeros(ends.nodes.max() + 1)
    np.maximum.at(widest, ends.nodes, curves.radii[curves.ends])
    overlap = OVERLAP * widest[ends.nodes].sum(axis=0) + OVERLAP_PIXELS * solid.step
    crossings = _find_crossings(solid, curves, ends, margins + widest[ends.nodes])
    _contract(solid, graph, crossings | (curves.lengths < overlap), curves)


def _find_crossings(solid: Solid, curves: Curves, ends: Ends, bent: Array) -> Array:
    """Tell for each edge whether the others at its ends aim at one point."""
    radii, grain = curves.mean(curves.radii), solid.grain
    near = np.minimum(bent, curves.lengths / 3)
    far = near + np.maximum(AIM_RADII * radii, AIM_PIXELS * grain)
    far = np.minimum(far, curves.lengths - near[::-1])
    forms = _line_forms(curves.at(near), curves.headings(near, far))

    def others(values: Array) -> Array:
        return (ends.total(values) - values).sum(axis=0)

    _, misfit = _nearest_point(others(forms), curves.at(curves.lengths / 2)[0])
    allowed = np.broadcast_to(
        (MISS_RADII * radii + MISS_PIXELS * grain) ** 2, near.shape
    )
    close = curves.lengths < LONGEST_OVERLAP * (ends.radii.min(axis=0) + grain)
    return close & (misfit < others(allowed))


def _contract(
    solid: Solid, graph: SkeletonGraph, wanted: Array, curves: Curves
) -> bool:
    """Contract the `wanted` edges that are links, shortest first; tell if any was."""
    edges, indices = list(graph.edges), np.flatnonzero(wanted)
    for index in indices[np.argsort(curves.lengths[indices], kind="stable")]:
        link = edges[index]
        if link in graph.edges and link.is_link:
            # A junction that has grown would otherwise swallow a whole tangle.
            grown = max(link.head.radius, link.tail.radius) + link.length / 2
            radius = graph.radii[[link.head.pixel, link.tail.pixel]].min()
            if grown < WIDEST_JUNCTION * (radius + solid.grain):
                graph.contract(link)
    # Where two links joined the same junctions, the other one is now a loop.
    remove_tiny_loops(graph, solid.step)
    return list(graph.edges) != edges


def place_junctions(
    solid: Solid, cores: Curves, ends: Ends, thinned: Array
) -> tuple[Array, Array]:
    """Return the junction at each end, and how much of the end to cut off.

    A junction stays where it was `thinned` if its branches meet in no likely place.
    """
    # The first sections of a branch may still take in some of its neighbour.
    near = np.minimum(cores.radii[cores.ends], cores.lengths / 4)
    tips, meeting = cores.at(near), thinned
    for _ in range(2):
        distances = norms(meeting - tips)
        headings = aim(cores, near, distances, solid.grain)
        meeting, _ = _nearest_point(ends.total(_line_forms(tips, headings)), thinned)
    cuts = near + np.maximum(((tips - meeting) * headings).sum(axis=-1), 0)
    moved = norms(meeting - thinned)
    unlikely = (cuts > MOST_CUT * cores.lengths) | ~solid.holds(meeting)
    unlikely |= moved > LONGEST_OVERLAP / 2 * ends.radii
    unlikely |= cores.lengths < moved / 2  # too short to aim so far
    stays = (ends.total(unlikely) > 0) | (ends.degrees < 3)
    return np.where(stays[..., None], thinned, meeting), np.where(stays, 0, cuts)


def aim(curves: Curves, near: Array, distances: Array, grain: float) -> Array:
    """Return the direction from `near` each end to where it leads in `distances`."""
    # The further a branch must aim, the more of it gives the direction.
    chord = np.minimum(distances + CHORD_PIXELS * grain, (curves.lengths - near) / 2)
    outer = curves.headings(near, near + chord)
    turn = outer - curves.headings(near + chord, near + 2 * chord)
    # It is taken to go on turning, as far as its turn stands out from noise.
    trust = 1 - 1 / (1 + (norms(turn) * chord / (BEND_PIXELS * grain)) ** 4)
    ahead = np.minimum(0.5 + 0.5 * distances / np.maximum(chord, grain), MOST_CHORDS)
    return unit(outer + (trust * ahead)[..., None] * turn)


def _line_forms(points: Array, directions: Array) -> Array:
    """Return each line as a Q for which (x, 1) Q (x, 1) is its squared distance."""
    eye = np.eye(points.shape[-1])
    across = eye - directions[..., :, None] * directions[..., None, :]
    offset = np.concatenate([across, -across @ points[..., None]], axis=-1)
    return offset.swapaxes(-1, -2) @ offset


def _nearest_point(forms: Array, guess: Array) -> tuple[Array, Array]:
    """Return the point near `guess` that minimises each form, and the value there."""
    matrix = forms[..., :-1, :-1] + INERTIA * np.eye(guess.shape[-1])
    point = np.linalg.solve(matrix, INERTIA * guess[..., None] - forms[..., :-1, -1:])
    full = np.concatenate([point, np.ones_like(point[..., :1, :])], axis=-2)
    return point[..., 0], (full * (forms @ full)).sum(axis=(-1, -2))
