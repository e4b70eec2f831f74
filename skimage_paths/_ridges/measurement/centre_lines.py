"""Turn chains of pixels into smooth curves along the middle of the mask.

A skeleton is trusted only away from its nodes. That *core* of each branch is smoothed
and centred, and then continued to the junctions and to the ends of the mask.
"""

from dataclasses import replace

import numpy as np

from ..._core.checks import Array
from .curves import SIGMA, Curves, norms
from .graph import Graph
from .junctions import fused_lengths, place_junctions
from .sections import centre_in_sections
from .solid import Solid

#: Curves are smoothed over most of their radius, and over at least this many pixels.
_FINEST = 2.5


def fit_centre_lines(solid: Solid, graph: Graph) -> Curves:
    """Return a curve for each edge, from node to node, with the radius of the mask."""
    chains, ends = graph.chains(), graph.ends()
    free = ends.degrees == 1
    scales = np.maximum(0.7 * chains.mean(chains.radii), _FINEST * solid.grain)
    steps = scales / SIGMA

    def centre(curves: Curves) -> Curves:
        return centre_in_sections(solid, curves).smooth()

    def headings(curves: Curves) -> Array:
        return curves.headings(0 * scales, scales + 4 * solid.grain)

    cuts = np.where(free, _cap_lengths(solid, chains), fused_lengths(solid, ends))
    cuts *= np.minimum(1, 0.7 * chains.lengths / np.maximum(cuts.sum(axis=0), 1e-9))
    cores = centre(chains.resample(steps, cuts).smooth())

    # Follow the bend of each cap to within a radius of its end, and then go straight.
    short = 0.8 * cores.radii[cores.ends]
    tips = _run_on(solid, cores.points[cores.ends], headings(cores), free, short)
    longer = cores.extend(tips).resample(steps)
    cores = replace(longer, points=centre(longer).points)
    aims, thinned = headings(cores), chains.points[chains.ends]
    tips = _run_on(solid, cores.points[cores.ends], aims, free)
    # A ray may end in a pit or slip off a thin line, where the skeleton goes on.
    beyond = ((thinned - tips) * aims).sum(axis=-1)
    aside = norms(thinned - tips - beyond[..., None] * aims)
    missed = free & (beyond > 0)
    missed &= np.minimum(aside / 2, cores.radii[cores.ends]) < solid.grain
    tips[missed] = _run_on(solid, thinned, aims, missed)[missed]

    junctions, cuts = place_junctions(solid, cores, ends, thinned)
    tips = np.where((ends.degrees > 2)[..., None], junctions, tips)
    tips = np.where(solid.holds(tips)[..., None], tips, thinned)
    return cores.resample(steps, cuts).extend(tips)


def _cap_lengths(solid: Solid, chains: Curves) -> Array:
    """Return how much of each end may stray into a corner of the mask."""
    tips = chains.points[chains.ends]
    # The border cuts a ridge at any angle, which leaves a longer corner.
    cut_off = solid.to_border(tips) < chains.radii[chains.ends] + 2 * solid.grain
    reach = np.where(cut_off, 3, 2)[:, chains.owners] * chains.radii + 2 * solid.grain
    reach -= chains.radii[chains.ends][:, chains.owners]
    offsets = chains.points - np.repeat(tips, chains.sizes, axis=1)
    in_cap = (norms(offsets) < reach) & (chains.from_ends < 2 * reach)
    return np.maximum.reduceat(in_cap * chains.from_ends, chains.ends[0], axis=1)


def _run_on(
    solid: Solid, tips: Array, headings: Array, free: Array, short: Array | float = 1e-9
) -> Array:
    """Return the tips, with the `free` ones moved on to `short` of the outline."""
    runs = np.zeros(free.shape)
    runs[free] = solid.cast(
        tips[free], headings[None, free], np.full(free.sum(), np.inf)
    )[0]
    return tips + np.maximum(runs - short, 0)[..., None] * headings
