"""Find where branches truly meet: at the point that their straight continuations share.

Thinning puts a junction where the outlines part, which for a narrow fork is several
widths away, and it makes two junctions of an oblique crossing.
"""

import numpy as np

from ..._core.checks import Array
from .curves import Curves, norms, unit
from .graph import Ends, Graph
from .pruning import remove_tiny_loops
from .solid import Solid

#: How firmly a junction is held at its place in the skeleton, beside 1 for each branch.
_INERTIA = 0.01
#: The junctions of one crossing are up to this many radii apart: enough for 15 degrees.
_LONGEST_OVERLAP = 12


def fused_lengths(solid: Solid, ends: Ends) -> Array:
    """Return how much of each end is bent by its junction."""
    # Thinning takes pixels for cubes, and so bends branches further if they are not.
    stretch = np.sqrt(solid.spacing.max() / solid.spacing.min())
    return np.where(ends.degrees > 2, 1.2 * stretch * ends.radii + solid.grain, 0)


def merge_crossings(solid: Solid, graph: Graph) -> None:
    """Merge every two linked junctions whose other branches all aim at one point."""
    grain = solid.grain
    while True:
        chains, ends = graph.chains(), graph.ends()
        radii = chains.mean(chains.radii)
        near = np.minimum(fused_lengths(solid, ends), chains.lengths / 3)
        far = near + 4 * np.maximum(radii, 2.5 * grain)
        far = np.minimum(far, chains.lengths - near[::-1])
        forms = _line_forms(chains.at(near), chains.headings(near, far))

        def others(values: Array, ends: Ends = ends) -> Array:
            return (ends.total(values) - values).sum(axis=0)

        _, misfit = _nearest_point(others(forms), chains.at(chains.lengths / 2)[0])
        allowed = others(np.broadcast_to((0.35 * radii + 0.6 * grain) ** 2, near.shape))
        close = chains.lengths < _LONGEST_OVERLAP * (ends.radii.min(axis=0) + grain)
        edges, before = list(graph.edges), len(graph.edges)
        found = np.flatnonzero(close & (misfit < allowed))
        for index in found[np.argsort(chains.lengths[found])]:
            if edges[index] in graph.edges and edges[index].is_link:
                graph.contract(edges[index])
        if len(graph.edges) == before:
            return
        # Where two links joined the same junctions, the other one is now a loop.
        remove_tiny_loops(graph, grain)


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
        headings = _aim(cores, near, distances, solid.grain)
        meeting, _ = _nearest_point(ends.total(_line_forms(tips, headings)), thinned)
    cuts = near + np.maximum(((tips - meeting) * headings).sum(axis=-1), 0)
    moved = norms(meeting - thinned)
    unlikely = (cuts > 0.45 * cores.lengths) | ~solid.holds(meeting)
    unlikely |= moved > _LONGEST_OVERLAP / 2 * ends.radii
    unlikely |= cores.lengths < moved / 2  # too short to aim so far
    stays = (ends.total(unlikely) > 0) | (ends.degrees < 3)
    return np.where(stays[..., None], thinned, meeting), np.where(stays, 0, cuts)


def _aim(curves: Curves, near: Array, distances: Array, grain: float) -> Array:
    """Return the direction from `near` each end to where it leads in `distances`."""
    # The further a branch must aim, the more of it gives the direction.
    chord = np.minimum(distances + 6 * grain, (curves.lengths - near) / 2)
    outer = curves.headings(near, near + chord)
    turn = outer - curves.headings(near + chord, near + 2 * chord)
    # It is taken to go on turning, as far as its turn stands out from noise.
    trust = 1 - 1 / (1 + (norms(turn) * chord / (1.5 * grain)) ** 4)
    ahead = np.minimum(0.5 + 0.5 * distances / np.maximum(chord, grain), 1.5)
    return unit(outer + (trust * ahead)[..., None] * turn)


def _line_forms(points: Array, directions: Array) -> Array:
    """Return each line as a Q for which (x, 1) Q (x, 1) is its squared distance."""
    eye = np.eye(points.shape[-1])
    across = eye - directions[..., :, None] * directions[..., None, :]
    offset = np.concatenate([across, -across @ points[..., None]], axis=-1)
    return offset.swapaxes(-1, -2) @ offset


def _nearest_point(forms: Array, guess: Array) -> tuple[Array, Array]:
    """Return the point near `guess` that minimises each form, and the value there."""
    matrix = forms[..., :-1, :-1] + _INERTIA * np.eye(guess.shape[-1])
    point = np.linalg.solve(matrix, _INERTIA * guess[..., None] - forms[..., :-1, -1:])
    full = np.concatenate([point, np.ones_like(point[..., :1, :])], axis=-2)
    return point[..., 0], (full * (forms @ full)).sum(axis=(-1, -2))
