"""Find where a fibre ends if it runs into another.

Its centre line stops at the junction. But it may stick out on the far side by less than
a branch, or run on beside the other fibre and make that look wider.
"""

import numpy as np
from scipy.spatial import KDTree

from ..._core.checks import Array
from ..geometry.arms import NOISE
from ..geometry.curves import STAIRS, Curves, dot
from ..geometry.sections import fans
from ..geometry.solid import Solid
from .strands import strand_arms

#: An arm is continued for up to this many steps of half a radius.
STEPS = 80
#: The points of other fibres that are asked whether they cover a place.
NEIGHBOURS = 24


def hidden_tips(solid: Solid, fibres: Curves, clear: Array, wanted: Array) -> Array:
    """Return the place of each end, and for the `wanted` ones where it truly is."""
    tips, starts = fibres.points[fibres.ends], fibres.ends[wanted]
    if not len(starts):
        return tips
    grain, (sides, owners) = solid.grain, np.nonzero(wanted)
    arms = strand_arms(fibres, clear, starts, 1 - 2 * sides, grain)
    strides = np.maximum(arms.radii, grain) / 2
    points, tangents = arms.ahead(np.arange(STEPS)[:, None] * strides)
    flat = tangents.reshape(-1, tangents.shape[-1])
    rays = np.concatenate([rays for _, rays in fans(flat, every=2)], axis=1)
    rays = np.r_[rays, 0 * rays[:1]].reshape(-1, *points.shape)  # and the middle

    def flanks(inset: float) -> Array:
        return points + np.maximum(arms.radii - inset * grain, 0)[:, None] * rays

    # It can go on while it fits into the mask, and does while no other explains that.
    fits = np.logical_and.accumulate(solid.holds(flanks(2 * NOISE)).all(axis=0))
    edges = flanks(STAIRS)
    ray, step, end = np.nonzero(fits & solid.holds(edges))
    distances, found = KDTree(fibres.points).query(edges[ray, step, end], NEIGHBOURS)
    found = found.clip(max=len(fibres.radii) - 1)
    covers = np.minimum(fibres.quantile(fibres.radii, 0.5)[fibres.owners], fibres.radii)
    itself = (
        abs(fibres.arc[found] - fibres.arc[starts[end], None]) < 8 * strides[end, None]
    )
    itself &= fibres.owners[found] == owners[end, None]
    bare = ((distances >= covers[found] + STAIRS * grain) | itself).all(axis=1)
    reached = np.zeros(len(starts), np.intp)
    # Its round cap is too narrow to show, and takes another radius.
    np.maximum.at(reached, end[bare], step[bare] + 2)
    last = np.minimum(reached, fits.sum(axis=0) - 1).clip(0), np.arange(len(starts))
    gained = dot(points[last] - tips[wanted], tangents[last])
    moves = gained > arms.radii[:, None] + STAIRS * grain
    tips[wanted] = np.where(moves, points[last], tips[wanted])
    return tips
