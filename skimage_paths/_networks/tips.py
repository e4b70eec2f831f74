"""Find where a fibre ends if it runs into another.

Its centre line stops at the junction. But it may stick out on the far side by less than
a branch, or run on beside the other fibre and make that look wider.
"""

import numpy as np
from scipy.spatial import KDTree

from .._core.checks import Array
from .curves import Curves, norms, unit
from .sections import fans
from .solid import Solid

#: A fibre is continued along the parabola through three points this many radii apart,
#: for up to this many steps of half a radius.
CHORD_RADII, STEPS = 14, 80
#: The error of that parabola and of an outline, in pixels.
SLACK = 0.9
#: The points of other fibres that are asked whether they cover a place.
NEIGHBOURS = 24
#: Fibres whose widths differ by more than this factor are a trunk and its twig.
ALIKE = 1.5
#: The rays across a fibre in 3-D.
RAYS = 8


def hidden_tips(solid: Solid, fibres: Curves, clear: Array, wanted: Array) -> Array:
    """Return where the `wanted` ends of fibres truly are, and the others as they are."""
    typical = fibres.quantile(fibres.radii, 0.5)
    radii = np.tile(np.maximum(typical, solid.grain), (2, 1))
    near = fibres.to_first(clear)
    near = np.minimum(near + radii, fibres.lengths / 2)
    chords = np.minimum(CHORD_RADII * radii, (fibres.lengths - near) / 2)
    wanted = wanted & (chords > 2 * radii)
    tips = fibres.points[fibres.ends]
    if not wanted.any():
        return tips
    a, b, c = (fibres.at(near + k * chords)[wanted][:, None] for k in range(3))
    own = np.tile(typical, (2, 1))[wanted][:, None]
    ahead = near[wanted][:, None] + radii[wanted][:, None] / 2 * np.arange(STEPS)
    t = (ahead / chords[wanted][:, None])[..., None]
    points = a + t * (a - b) + t * (t + 1) / 2 * (a - 2 * b + c)
    tangents = unit(np.gradient(points, axis=1))
    flat = tangents.reshape(-1, tangents.shape[-1])
    rays = np.concatenate([rays for _, rays in fans(flat, RAYS)], axis=1)
    rays = rays.reshape(-1, *points.shape)

    def flanks(inset: float) -> Array:
        return points + np.maximum(own - inset * solid.grain, 0)[..., None] * rays

    # It can go on while it fits into the mask, and does while no other explains that.
    fits = np.logical_and.accumulate(
        solid.holds(flanks(1.5 * SLACK)).all(axis=0), axis=1
    )
    edges = flanks(SLACK / 3)
    ray, end, step = np.nonzero(fits & solid.holds(edges))
    distances, found = KDTree(fibres.points).query(edges[ray, end, step], NEIGHBOURS)
    found = found.clip(max=len(fibres.radii) - 1)
    others = typical[fibres.owners[found]]
    covers = np.where(others < ALIKE * own[end], others, np.inf).clip(
        max=fibres.radii[found]
    )
    itself = abs(fibres.arc[found] - fibres.arc[fibres.ends[wanted][end], None])
    itself = (itself < 4 * own[end]) & (
        fibres.owners[found] == np.nonzero(wanted)[1][end, None]
    )
    bare = ~((distances < covers + SLACK * solid.grain) & ~itself).any(axis=1)
    last = np.zeros(len(points), np.intp)
    np.maximum.at(last, end[bare], step[bare])
    ends = points[np.arange(len(last)), last]
    gained = norms(ends - tips[wanted]) > own[:, 0] + SLACK * solid.grain
    tips[wanted] = np.where(
        ((last > 0) & gained & solid.holds(ends))[:, None], ends, tips[wanted]
    )
    return tips
