"""Find where a fibre ends if it runs into another.

Its centre line stops at the junction. But it may stick out on the far side by less than
a branch, or run on beside the other fibre and make that look wider.
"""

import numpy as np
from scipy.spatial import KDTree

from ..._core.checks import Array
from ..geometry.curves import Curves, unit
from ..geometry.sections import fans
from ..geometry.solid import Solid
from .seams import SHORTEST_ARM, TOO_WIDE

#: A fibre is continued along a parabola through this many points of its last radii,
#: for up to this many steps of half a radius.
ARM_POINTS, ARM_RADII, STEPS = 24, 25, 80
#: The weight in that fit of a point whose place was not measured.
UNCLEAR_WEIGHT = 0.05
#: Weights fall by 1 along the stretch that is fitted, and end at this.
LAST_WEIGHT = 0.2
#: In pixels: the error of an outline, and how far that parabola may stray from the
#: mask.
SLACK, STRAY = 0.55, 1.8
#: Fewer probes than this on bare mask may be steps in the outline of the other fibre.
LEAST_BARE = 3
#: An end that moves by over this many radii follows its bend, in this many legs.
STRAIGHT_RADII, LEGS = 8, 4
#: The points of other fibres that are asked whether they cover a place.
NEIGHBOURS = 24
#: Fibres whose widths differ by more than this factor are a trunk and its twig.
ALIKE = 1.5
#: The rays across a fibre in 3-D.
RAYS = 8


def hidden_tips(solid: Solid, fibres: Curves, clear: Array, wanted: Array) -> Array:
    """Return `LEGS` points on the way to where each `wanted` end truly is."""
    typical = fibres.quantile(fibres.radii, 0.5)
    radii = np.tile(np.maximum(typical, solid.grain), (2, 1))
    plain = clear & (fibres.radii < TOO_WIDE * typical[fibres.owners])
    near = np.minimum(fibres.to_first(plain), fibres.lengths / 2)
    arms = np.minimum(ARM_RADII * radii, fibres.lengths - near)
    wanted = wanted & (arms > SHORTEST_ARM * radii)
    tips = fibres.points[fibres.ends]
    way = np.array([tips] * LEGS)
    if not wanted.any():
        return way
    own = np.tile(typical, (2, 1))[wanted][:, None]
    # Fit a parabola in the distance along the arm, which runs from 0 inwards to 1.
    shares, inwards = np.linspace(0, 1, ARM_POINTS), np.array([[1], [-1]])
    arcs = (fibres.arc[fibres.ends] + inwards * near)[wanted][:, None]
    arcs = arcs + (inwards * arms)[wanted][:, None] * shares
    weights = (np.interp(arcs, fibres.arc, plain) + UNCLEAR_WEIGHT) * (
        1 + LAST_WEIGHT - shares
    )
    design = weights[..., None] * np.vander(shares, 3)
    fit = np.linalg.pinv(design) @ (weights[..., None] * fibres.points_at(arcs))
    ahead = radii[wanted][:, None] / 2 * np.arange(STEPS) / arms[wanted][:, None]
    points = (-ahead)[..., None] ** [2, 1, 0] @ fit
    tangents = unit(np.gradient(points, axis=1))
    flat = tangents.reshape(-1, tangents.shape[-1])
    rays = np.concatenate([rays for _, rays in fans(flat, RAYS)], axis=1)
    rays = np.r_[rays, 0 * rays[:1]].reshape(-1, *points.shape)  # and the middle

    def flanks(inset: float) -> Array:
        return points + np.maximum(own - inset * solid.grain, 0)[..., None] * rays

    # It can go on while it fits into the mask, and does while no other explains that.
    fits = np.logical_and.accumulate(solid.holds(flanks(STRAY)).all(axis=0), axis=1)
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
    last[np.bincount(end[bare], minlength=len(last)) < LEAST_BARE] = 0
    each = np.arange(len(last))
    ends = points[each, last]
    gained = ((ends - tips[wanted]) * tangents[each, last]).sum(axis=1)
    found = (last > 0) & (gained > own[:, 0] + SLACK * solid.grain) & solid.holds(ends)
    for tip, share in zip(way, np.linspace(1, 0, LEGS + 1)[1:], strict=True):
        back = (share * gained / (radii[wanted] / 2)).astype(np.intp)
        back *= gained > STRAIGHT_RADII * radii[wanted]
        stops = points[each, (last - back).clip(0, last)]
        tip[wanted] = np.where(
            (found & solid.holds(stops))[:, None], stops, tips[wanted]
        )
        tips = tip
    return way
