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
    count, ndim = rays.shape[1:]
    typical = curves.mean(curves.radii)[curves.owners]
    # A tube may be flattened, so its section may reach further than a chord does.
    limits = 2 * (ndim - 1) * np.maximum(curves.radii, typical) + solid.spacing.max()
    runs = solid.cast(
        np.repeat(curves.points, count, axis=0),
        rays.reshape(-1, ndim),
        np.repeat(limits, count),
    ).reshape(-1, count)
    # A ray that meets no outline has gone into another branch.
    sound = (runs.max(axis=1) < limits) & (runs.max(axis=1) > 0)
    masses, spokes = runs ** (ndim - 1), runs[..., None] * rays
    radii = np.where(sound, masses.mean(axis=1) ** (1 / (ndim - 1)), curves.radii)

    # The middle of what the border leaves of a section is not the middle of the ridge.
    near = np.flatnonzero(solid.to_border(curves.points) < limits)
    margins = solid.to_border(curves.points[near, None] + spokes[near])
    sound[near] &= margins.min(axis=1) > 1e-6 * solid.grain
    moments = (masses[sound, :, None] * spokes[sound]).sum(axis=1)
    points = curves.points.copy()
    points[sound] += (1 - 1 / ndim) * moments / masses[sound].sum(axis=1)[:, None]
    heads, tails = curves.ends[:, curves.closed]
    points[tails] = points[heads]
    return replace(curves, points=points, radii=radii)


def _normals(tangents: Array) -> Array:
    """Return evenly spread directions across each tangent: (tangents, rays, ndim)."""
    if tangents.shape[1] == 2:
        return tangents[:, None, ::-1] * [[1, -1], [-1, 1]]
    first = unit(np.cross(tangents, np.eye(3)[abs(tangents).argmin(axis=1)]))
    angles = (np.arange(_RAYS)[:, None] + 0.25) * 2 * np.pi / _RAYS
    second = np.cross(tangents, first)
    return np.cos(angles) * first[:, None] + np.sin(angles) * second[:, None]
