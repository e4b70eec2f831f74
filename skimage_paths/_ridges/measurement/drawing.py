"""Put curves back on the grid, as thin chains of adjacent pixels within the mask."""

import heapq
import math
from dataclasses import replace
from itertools import product

import numpy as np

from ..._core.checks import Array
from .curves import Curves, norms
from .solid import Solid

#: A detour is given up after this many pixels; only an island in a hole has none.
_MOST_TRIED = 5000


def draw(solid: Solid, curves: Curves, mask: Array) -> Curves:
    """Return the pixels along the curves in `mask`, which is `solid` with its holes."""
    mask = np.pad(mask, 1)
    on_grid = replace(curves, points=curves.points / solid.spacing)
    fine = on_grid.resample(0.7).extend(on_grid.points[curves.ends])
    pixels = solid.pixels(fine.points * solid.spacing)
    for end in fine.ends[~mask.ravel()[pixels[fine.ends] @ solid.strides]]:
        pixels[end] = _nearest_pixel(mask, pixels[end])
    indices = pixels @ solid.strides
    kept = np.r_[True, np.diff(indices) != 0] & mask.ravel()[indices]
    kept[fine.ends] = True
    pixels, radii, owners = pixels[kept], fine.radii[kept], fine.owners[kept]

    # Where a curve crosses a pinhole or cuts a corner of a thin ridge, go round it.
    apart = norms(np.diff(pixels, axis=0)) >= 2
    gaps = np.flatnonzero(apart & (np.diff(owners) == 0))
    detours = [_detour(mask, *pixels[gap : gap + 2].tolist()) for gap in gaps]
    if added := [pixel for detour in detours for pixel in detour]:
        places = np.repeat(gaps + 1, [len(detour) for detour in detours])
        pixels = np.insert(pixels, places, added, axis=0)
        radii, owners = (np.insert(a, places, a[places]) for a in (radii, owners))

    kept = _without_corners(pixels, owners)
    return Curves(pixels[kept], radii[kept], np.bincount(owners[kept]), curves.closed)


def _nearest_pixel(mask: Array, pixel: Array, reach: int = 1) -> Array:
    corner = np.maximum(pixel - reach, 0)
    near = np.argwhere(mask[tuple(map(slice, corner, pixel + reach + 1))]) + corner
    if not len(near):
        return _nearest_pixel(mask, pixel, 2 * reach)
    return near[norms(near - pixel).argmin()]


def _detour(mask: Array, start: list[int], goal: list[int]) -> list[tuple[int, ...]]:
    """Return the pixels between two others on a way through the mask, best first."""
    steps = list(product((-1, 0, 1), repeat=mask.ndim))
    ways: list[tuple[float, list[tuple[int, ...]]]] = [(0.0, [tuple(start)])]
    seen = {tuple(start)}
    while ways and len(seen) < _MOST_TRIED:
        way = heapq.heappop(ways)[1]
        for step in steps:
            pixel = tuple(map(int.__add__, way[-1], step))
            if pixel not in seen and mask[pixel]:
                seen.add(pixel)
                if (left := math.dist(pixel, goal)) == 0:
                    return way[1:]
                heapq.heappush(ways, (left, [*way, pixel]))
    return []


def _without_corners(pixels: Array, owners: Array) -> Array:
    """Return the indices of the pixels that a chain needs to stay connected."""
    kept = np.arange(len(pixels))
    while True:
        chain, owner = pixels.take(kept, 0), owners[kept]
        skips = norms(chain[2:] - chain[:-2]) < 2
        spare = np.flatnonzero(skips & (owner[2:] == owner[:-2])) + 1
        if not len(spare):
            return kept
        # Of a run of spare pixels every other one can go.
        first = np.maximum.accumulate(
            np.where(np.diff(spare, prepend=-1) > 1, spare, 0)
        )
        kept = np.delete(kept, spare[(spare - first) % 2 == 0])
