"""Find where branches truly meet: at the point that their arms lead to.

Thinning puts a junction where the outlines part, which for a narrow fork is several
widths away, and it makes two junctions of an oblique crossing.
"""

import numpy as np

from ..._core.checks import Array
from ..._kernels.cancellation import raise_if_cancelled
from ..geometry.arms import NOISE, arm_lengths, fit_ends
from ..geometry.curves import Curves, norms
from ..geometry.solid import Solid
from .graph import Ends, SkeletonGraph
from .pruning import merge_junctions

#: How firmly a junction is held at its place in the skeleton, beside 1 for each branch.
INERTIA = 0.01
#: The junctions of one crossing are up to this many radii apart: enough for 15 degrees.
LONGEST_OVERLAP = 12
#: A junction bends its branches over a little more than its radius.
FUSED_RADII = 1.2
#: In a crossing, branches miss the common point by at most this share of their radius,
#: besides the `NOISE` of their centre lines.
MISS_RADII = 0.35
#: Each of its two junctions may take this share of a branch, so that some is left.
MOST_CUT = 0.45


def fused_lengths(solid: Solid, ends: Ends) -> Array:
    """Return how much of each end is bent by its junction."""
    return np.where(ends.degrees > 2, FUSED_RADII * ends.radii + solid.grain, 0)


def merge_crossings(solid: Solid, graph: SkeletonGraph) -> None:
    """Merge every two linked junctions whose other branches all aim at one point."""
    while True:
        raise_if_cancelled()
        chains, ends, edges = graph.chains(), graph.ends(), list(graph.edges)
        wanted = np.flatnonzero(_find_crossings(solid, chains, ends))
        if not merge_junctions(solid, graph, [edges[index] for index in wanted]):
            return


def _find_crossings(solid: Solid, chains: Curves, ends: Ends) -> Array:
    """Tell for each edge whether the others at its ends aim at one point."""
    radii, grain = np.tile(chains.mean(chains.radii), (2, 1)), solid.grain
    near = np.minimum(fused_lengths(solid, ends), chains.lengths / 3)
    # A skeleton is too rough to show a bend, so these arms are long and straight.
    arms = fit_ends(chains, near, 2 * arm_lengths(radii, grain), np.inf)
    forms = _line_forms(arms.places, arms.tangents)

    def others(values: Array) -> Array:
        return (ends.total(values) - values).sum(axis=0)

    _, misfit = _nearest_point(others(forms), chains.at(chains.lengths / 2)[0])
    allowed = others((MISS_RADII * radii + NOISE * grain) ** 2)
    close = chains.lengths < LONGEST_OVERLAP * (ends.radii.min(axis=0) + grain)
    return close & (misfit < allowed)


def place_junctions(
    solid: Solid, cores: Curves, ends: Ends, thinned: Array
) -> tuple[Array, Array]:
    """Return the junction at each end, and how much of the end to cut off.

    A junction stays where it was `thinned` if its branches meet in no likely place.
    """
    # The first sections of a branch may still take in some of its neighbour.
    radii, meeting = cores.radii[cores.ends], thinned
    near = np.minimum(radii, cores.lengths / 4)
    tips = cores.at(near)
    arms = fit_ends(cores, near, arm_lengths(radii, solid.grain), solid.grain)
    for _ in range(2):
        forms = _line_forms(*arms.ahead(norms(meeting - tips)))
        meeting, _ = _nearest_point(ends.total(forms), thinned)
    cuts = near + np.maximum(((tips - meeting) * arms.tangents).sum(axis=-1), 0)
    unlikely = (cuts > MOST_CUT * cores.lengths) | ~solid.holds(meeting)
    stays = (ends.total(unlikely) > 0) | (ends.degrees < 3)
    return np.where(stays[..., None], thinned, meeting), np.where(stays, 0, cuts)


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
