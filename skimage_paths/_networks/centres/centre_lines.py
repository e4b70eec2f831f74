"""Turn chains of pixels into smooth curves along the middle of the mask.

A skeleton is trusted only away from its nodes. That *core* of each branch is smoothed
and centred, and then continued to the junctions and to the ends of the mask.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..._grid.lattice import Lattice
from ..geometry.arms import NOISE, arm_lengths, fit_ends
from ..geometry.curves import TINY, Curves, norms
from ..geometry.sections import centre_in_sections
from ..geometry.solid import Solid
from ..graph.graph import SkeletonGraph
from ..graph.junctions import fused_lengths, place_junctions
from ..graph.pruning import is_bump
from ..graph.tracing import blob_axes

#: Curves are smoothed over this share of their radius, as a ridge cannot bend faster,
#: and each coordinate over this many pixels of its own axis, to remove the staircase.
SMOOTH_RADII, SMOOTH_PIXELS = 0.7, 2.45
#: The points in that distance.
POINTS = 3
#: The share of a branch that is its core, however short it is.
LEAST_CORE = 0.3
#: Within this many radii of an end, sections take in its outline and cannot centre.
TIP_RADII = 0.8


class CentreLines(NamedTuple):
    """Curves from node to node, with points about a pixel apart."""

    curves: Curves
    #: How much of each end lies outside the core.
    margins: Array


def smoothing(lattice: Lattice, curves: Curves) -> Array:
    """Return the sigma that leaves only the shape of each curve: (axes, curves)."""
    # In a geometric mean, a cell body or a trunk at one end counts for little.
    radii = np.exp(curves.mean(np.log(np.maximum(curves.radii, TINY))))
    pixels = np.maximum(lattice.spacing, lattice.step)[:, None]
    return np.maximum(SMOOTH_RADII * radii, SMOOTH_PIXELS * pixels)


def fit_centre_lines(solid: Solid, graph: SkeletonGraph) -> CentreLines:
    """Return a curve for each edge, with a first estimate of its radii."""
    chains, ends = graph.chains(), graph.ends()
    free, thinned = ends.degrees == 1, chains.points[chains.ends]
    if (dots := np.flatnonzero(chains.lengths == 0)).size:
        points = chains.points.copy()
        stubs = blob_axes(solid, thinned[0, dots]) * TINY**0.5
        points[chains.ends[:, dots]] += [-stubs, stubs]
        chains = replace(chains, points=points)
    caps = _cap_lengths(solid, graph.chains(extents=True), chains.radii[chains.ends])
    fused = fused_lengths(solid, ends)
    cuts = np.where(free, caps, fused)
    arms = arm_lengths(chains.reduce(np.minimum, chains.radii), solid.grain)
    spare = chains.lengths - np.minimum(LEAST_CORE * chains.lengths, arms)
    cuts *= np.minimum(1, spare / np.maximum(cuts.sum(axis=0), TINY))
    sigmas = smoothing(solid.lattice, chains)
    scales = sigmas.min(axis=0)
    steps = scales / POINTS

    def centre(curves: Curves) -> Curves:
        centred = centre_in_sections(
            solid, curves, np.maximum(scales, solid.spacing.max()) / 2
        )
        radii = curves.blur(centred.radii, scales)
        return replace(centred.smooth(sigmas), radii=radii)

    def headings(curves: Curves) -> Array:
        lengths = arm_lengths(cores.radii[cores.ends], solid.step)
        return fit_ends(curves, 0 * lengths, lengths, solid.grain).tangents

    cores = centre(chains.resample(steps, cuts).smooth(sigmas))
    trusted = cores.points[cores.ends]

    # Follow the bend of each cap to within a radius of its end, and then go straight.
    short = TIP_RADII * cores.radii[cores.ends]
    longer = cores.extend(_run_on(solid, trusted, headings(cores), free, short))
    longer = longer.resample(steps)
    cores = replace(longer, points=centre(longer).points)
    aims = headings(cores)
    tips = _run_on(solid, cores.points[cores.ends], aims, free)
    # A ray may end in a pit or slip off a thin line, where the skeleton goes on.
    beyond = ((thinned - tips) * aims).sum(axis=-1)
    aside = norms(thinned - tips - beyond[..., None] * aims)
    missed = free & (beyond > NOISE * solid.step)
    missed &= np.minimum(aside / 2, cores.radii[cores.ends]) < solid.grain
    tips[missed] = _run_on(solid, thinned, aims, missed)[missed]

    junctions, cuts = place_junctions(solid, cores, ends, thinned)
    tips = np.where((ends.degrees > 2)[..., None], junctions, tips)
    tips = np.where(solid.holds(tips)[..., None], tips, thinned)
    cores = cores.resample(steps, cuts)
    margins = np.maximum(norms(tips - trusted), norms(tips - cores.points[cores.ends]))
    curves = cores.extend(tips).resample(solid.step)
    # A branch that lies all within its junctions has no section of its own.
    within = chains.lengths < fused.sum(axis=0)
    widest = np.where(within, chains.reduce(np.maximum, chains.radii), np.inf)
    radii = np.minimum(curves.radii, widest[curves.owners])
    return CentreLines(
        replace(curves, radii=radii), np.where(within, curves.lengths, margins)
    )


def _cap_lengths(solid: Solid, chains: Curves, depths: Array) -> Array:
    """Return how much of each end may stray into a corner of the mask.

    The radii of `chains` are their extents, and `depths` are those of their ends.
    """
    tips, extents = chains.points[chains.ends], chains.radii[chains.ends]
    reach = norms(chains.points - np.repeat(tips, chains.sizes, axis=1))
    reach += (2 * extents - depths)[:, chains.owners]
    # A cap's own radius is that halfway along what sticks out.
    halfway = (reach - chains.radii).clip(0, chains.lengths[chains.owners]) / 2
    arc = chains.arc[chains.ends][:, chains.owners] + [[1], [-1]] * halfway
    own = np.interp(arc, chains.arc, chains.radii)
    in_cap = is_bump(reach, own, chains.radii, solid.step)
    in_cap &= chains.from_ends < 2 * (reach + solid.step)
    return chains.reduce(np.maximum, in_cap * chains.from_ends)


def _run_on(
    solid: Solid, tips: Array, headings: Array, free: Array, short: Array | float = TINY
) -> Array:
    """Return the tips, with the `free` ones moved on to `short` of the outline."""
    runs = np.zeros(free.shape)
    runs[free] = solid.cast(tips[free], headings[None, free], np.inf).runs[0]
    return tips + np.maximum(runs - short, 0)[..., None] * headings
