"""Measure the cross-section of a mask at each point of some curves."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from .curves import Curves, norms, unit
from .solid import Solid

#: A section of a tube is sampled by this many rays.
RAYS = 16
#: A ray has gone into another branch after this many radii, in 2-D and in 3-D, where a
#: tube may be flattened.
LONGEST_RAY = {2: 2, 3: 4}
#: The points whose rays are held at once.
BATCH = 1 << 12


class Sections(NamedTuple):
    """What lies across each point of some curves."""

    #: Half the chord in 2-D, and that of the disk of equal area in 3-D. Unlike a
    #: distance transform, this has no bias from the grid or from a rough outline.
    radii: Array
    centroids: Array
    #: Whether every ray stopped near by, and whether one stopped at the border.
    bounded: Array
    cut: Array
    #: The length of the shortest ray.
    shortest: Array


def fans(tangents: Array, every: int = 1) -> Iterator[tuple[slice, Array]]:
    """Yield batches of points, and the directions across them: (rays, points, ndim).

    In 3-D, only `every` so many of the `RAYS` are given.
    """
    angles = (np.arange(0, RAYS, every)[:, None, None] + 0.5) * 2 * np.pi / RAYS
    for start in range(0, len(tangents), BATCH):
        part = slice(start, start + BATCH)
        along = tangents[part]
        if along.shape[1] == 2:
            across = along[:, ::-1] * [1, -1]
            yield part, np.array([across, -across])
        else:
            first = unit(np.cross(along, np.eye(3)[abs(along).argmin(axis=1)]))
            yield part, np.cos(angles) * first + np.sin(angles) * np.cross(along, first)


def cut_sections(solid: Solid, curves: Curves) -> Sections:
    """Cast rays across the curves, whose radii need only be roughly right."""
    count, ndim = curves.points.shape
    typical = curves.mean(curves.radii)[curves.owners]
    limits = LONGEST_RAY[ndim] * np.maximum(curves.radii, typical) + solid.spacing.max()
    (radii, shortest), (bounded, cut) = np.empty((2, count)), np.empty((2, count), bool)
    found = Sections(radii, curves.points.copy(), bounded, cut, shortest)
    for part, rays in fans(curves.tangents()):
        runs, at_border = solid.cast(curves.points[part], rays, limits[part])
        longest, masses = runs.max(axis=0), runs ** (ndim - 1)
        found.bounded[part] = (longest < limits[part]) & (longest > 0)
        found.shortest[part] = runs.min(axis=0)
        found.cut[part] = at_border.any(axis=0)
        found.radii[part] = masses.mean(axis=0) ** (1 / (ndim - 1))
        weights = masses * runs * (1 - 1 / ndim) / np.where(longest, masses.sum(0), 1)
        found.centroids[part] += np.einsum("rp,rpx->px", weights, rays)
    return found


def centre_in_sections(solid: Solid, curves: Curves, most: Array) -> Curves:
    """Move each point towards the centroid of its section, and take its radius.

    The points of each curve move by at most `most`: a twig within its trunk has wild
    sections, and must not follow them.
    """
    found = cut_sections(solid, curves)
    # The middle of what the border leaves of a section is not the middle of the ridge.
    shifts = (found.centroids - curves.points) * (found.bounded & ~found.cut)[:, None]
    points = (
        curves.points
        + shifts / np.maximum(norms(shifts) / most[curves.owners], 1)[:, None]
    )
    heads, tails = curves.ends[:, curves.closed]
    points[tails] = points[heads]
    radii = curves.fill(found.radii, found.bounded, curves.radii)
    return replace(curves, points=points, radii=radii)
