"""Measure the cross-section of a mask at each point of some curves."""

from dataclasses import replace

import numpy as np

from ..._core.checks import Array
from .curves import Curves, unit
from .solid import Solid

#: A section of a tube is sampled by this many rays.
_RAYS = 12


def centre_in_sections(solid: Solid, curves: Curves) -> Curves:
    """Move each point to the centroid of its section, and take the radius from that.

    The radius is half the chord in 2-D, and that of the disk of equal area in 3-D.
    Unlike a distance transform, this has no bias from the grid or from a rough outline.
    """
    rays = _normals(curves.tangents())
    ndim = curves.points.shape[1]
    typical = curves.mean(curves.radii)[curves.owners]
    # A tube may be flattened, so its section may reach further than a chord does.
    limits = 2 * (ndim - 1) * np.maximum(curves.radii, typical) + solid.spacing.max()
    runs = solid.cast(curves.points, rays, limits)
    # A ray that meets no outline has gone into another branch.
    longest, masses = runs.max(axis=0), runs ** (ndim - 1)
    sound, mass = (longest < limits) & (longest > 0), masses.sum(axis=0)
    radii = _fill_in(curves, (mass / len(rays)) ** (1 / (ndim - 1)), sound)

    # The middle of what the border leaves of a section is not the middle of the ridge.
    near = np.flatnonzero(solid.to_border(curves.points) < limits)
    for run, ray in zip(runs, rays, strict=True):
        exits = curves.points[near] + run[near, None] * ray[near]
        sound[near] &= solid.to_border(exits) > 1e-6
    weights = masses * runs * np.divide(1 - 1 / ndim, mass, out=0 * mass, where=sound)
    points = curves.points + np.einsum("rp,rpx->px", weights, rays)
    heads, tails = curves.ends[:, curves.closed]
    points[tails] = points[heads]
    return replace(curves, points=points, radii=radii)


def _fill_in(curves: Curves, radii: Array, sound: Array) -> Array:
    """Give each unsound point the radius of the last sound one, or else of the next."""
    here, (first, last) = np.arange(len(radii)), curves.ends[:, curves.owners]
    behind = np.maximum.accumulate(np.where(sound, here, -1))
    ahead = np.minimum.accumulate(np.where(sound, here, len(here))[::-1])[::-1]
    source = np.where(behind >= first, behind, ahead)
    return np.where(source <= last, radii.take(source, mode="clip"), curves.radii)


def _normals(tangents: Array) -> Array:
    """Return evenly spread directions across each tangent: (rays, tangents, ndim)."""
    if tangents.shape[1] == 2:
        across = tangents @ [[0.0, -1.0], [1.0, 0.0]]
        return np.array([across, -across])
    first = unit(np.cross(tangents, np.eye(3)[abs(tangents).argmin(axis=1)]))
    angles = (np.arange(_RAYS)[:, None, None] + 0.25) * 2 * np.pi / _RAYS
    return np.cos(angles) * first + np.sin(angles) * np.cross(tangents, first)
