"""The points of the curves as a table, and an image as seen from them."""

import math
from typing import Any

import numpy as np
from scipy import ndimage

from ..._core.checks import Array, check_positive
from ..._core.limits import require_memory
from ..._grid.lattice import Lattice
from ..geometry.curves import TINY, Curves, unit
from ..lines import Table
from ..table import curvatures
from .reading import EDGE, read_image, sample


def steps_of(curves: Curves) -> Array:
    """Return the length that each point stands for: halfway to either neighbour."""
    halves = np.diff(curves.arc) / 2
    halves[curves.ends[1, :-1]] = 0
    return (np.r_[0, halves] + np.r_[halves, 0])[: len(curves.points)]


def describe_points(lattice: Lattice, curves: Curves) -> Table:
    """Return `RidgeNetwork.points`."""
    places = lattice.expand(curves.points / lattice.spacing)
    directions = lattice.expand(curves.tangents())
    bends = curvatures(lattice, curves)[0] if len(places) else np.empty(0)
    return {
        "branch": curves.owners,
        "distance": curves.from_ends[0] * lattice.unit,
        "step": steps_of(curves) * lattice.unit,
        **{f"coord_{axis}": column for axis, column in enumerate(places.T)},
        **{f"direction_{axis}": column for axis, column in enumerate(directions.T)},
        "width": 2 * curves.radii * lattice.unit,
        "curvature": bends / lattice.unit,
    }


def sample_sections(
    lattice: Lattice, curves: Curves, image: Any, distance: Any
) -> Array:
    """Return `RidgeNetwork.profiles` of all branches, end to end."""
    image = read_image(lattice, image, "image")
    distance = check_positive(distance, "distance", or_zero=True)
    ndim, places = len(lattice.shape), curves.points
    if distance:
        side = 2 * math.floor(min(distance / lattice.unit + TINY, 2**62)) + 1
        samples = max(len(places), 1) * side ** (ndim - 1)
        require_memory(8 * (3 * ndim + 2) * samples, "`distance`")
        offsets = np.indices((side,) * (ndim - 1)) - side // 2
        across = np.einsum("npx,n...->p...x", _normals(curves), offsets)
        places = across + places.reshape(-1, *[1] * (ndim - 1), ndim)
    places, last = places / lattice.spacing, np.subtract(lattice.shape, 1)
    inside = ((places >= -0.5 - EDGE) & (places <= last + 0.5 + EDGE)).all(axis=-1)
    values = np.full(inside.shape, np.nan)
    values[inside] = sample(image, places[inside].clip(0, last), _interpolate)
    return values


def _interpolate(block: Any, places: Array) -> Array:
    if np.ma.is_masked(block) or block.dtype == np.float16:
        block = np.ma.filled(block.astype(float), np.nan)
    return ndimage.map_coordinates(block, places.T, float, order=1, mode="nearest")


def _normals(curves: Curves) -> Array:
    """Return the axes of each section, (ndim - 1, points, ndim), which do not twist."""
    tangents = curves.tangents()
    if tangents.shape[1] == 2:
        return (tangents[:, ::-1] * [1, -1])[None]
    first = unit(np.cross(tangents, np.eye(3)[abs(tangents).argmin(axis=1)]))
    second = np.cross(tangents, first)
    # Turn each pair so that it is nearest to the one before.
    behind = np.roll([first, second], 1, axis=1)
    (aa, ab), (ba, bb) = np.einsum("ipx,jpx->ijp", behind, [first, second])
    angles = np.cumsum(np.arctan2(ab - ba, aa + bb))
    angles = (angles - angles[curves.ends[0]][curves.owners])[:, None]
    cos, sin = np.cos(angles), np.sin(angles)
    return np.array([cos * first + sin * second, cos * second - sin * first])
