"""Put curves back on the grid, as thin chains of adjacent pixels within the mask."""

import heapq
import math
from dataclasses import replace

import numpy as np

from ..._core.checks import Array
from ..._grid.neighbours import neighbour_steps
from ..geometry.curves import Curves, norms
from ..geometry.solid import Solid

#: A detour is given up after this many pixels; only an island in a hole has none.
MOST_TRIED = 5000
#: Points this many pixels apart fall into the same pixel, or into adjacent ones.
STRIDE = 0.7


def draw(solid: Solid, curves: Curves, bridged: Array) -> Curves:
    """Return the pixels along the curves: in `solid`, but where they are `bridged`."""
    on_grid = replace(curves, points=curves.points / solid.spacing)

    def refined(radii: Array) -> Curves:
        return (
            replace(on_grid, radii=radii)
            .resample(STRIDE)
            .extend(on_grid.points[curves.ends])
        )

    fine = refined(curves.radii)
    pixels = solid.pixels(fine.points * solid.spacing)
    origins = solid.origins(pixels)
    pixels = (pixels + origins).clip(0, np.subtract(solid.lattice.shape, 1)) - origins
    for end in fine.ends[~solid.has(pixels[fine.ends])]:
        pixels[end] = _nearest_pixel(solid, pixels[end])
    kept = np.r_[True, np.diff(pixels, axis=0).any(axis=1)]
    kept &= solid.has(pixels) | (bridged.any() and refined(1.0 * bridged).radii > 0)
    kept[fine.ends] = True
    pixels, radii, owners = pixels[kept], fine.radii[kept], fine.owners[kept]

    # Where a curve crosses a pinhole or cuts a corner of a thin ridge, go round it.
    apart = norms(np.diff(pixels, axis=0)) >= 2
    gaps = np.flatnonzero(apart & (np.diff(owners) == 0))
    detours = [_detour(solid, *pixels[gap : gap + 2].tolist()) for gap in gaps]
    if added := [pixel for detour in detours for pixel in detour]:
        places = np.repeat(gaps + 1, [len(detour) for detour in detours])
        pixels = np.insert(pixels, places, added, axis=0)
        radii, owners = (np.insert(a, places, a[places]) for a in (radii, owners))

    kept = _without_corners(pixels, owners)
    return Curves(pixels[kept], radii[kept], np.bincount(owners[kept]), curves.closed)


def _nearest_pixel(solid: Solid, pixel: Array, reach: int = 1) -> Array:
    near = np.argwhere(np.ones((2 * reach + 1,) * len(pixel))) + pixel - reach
    near = near[solid.has(near)]
    if not len(near):
        return _nearest_pixel(solid, pixel, 2 * reach)
    return near[norms(near - pixel).argmin()]


def _detour(solid: Solid, start: list[int], goal: list[int]) -> list[tuple[int, ...]]:
    """Return the pixels between two others on a way through the mask, best first."""
    steps = np.array(neighbour_steps(len(start)))
    ways: list[tuple[float, list[tuple[int, ...]]]] = [(0.0, [tuple(start)])]
    seen = {tuple(start)}
    while ways and len(seen) < MOST_TRIED:
        way = heapq.heappop(ways)[1]
        around = steps + way[-1]
        for pixel in map(tuple, around[solid.has(around)].tolist()):
            if pixel not in seen:
                seen.add(pixel)
                if (left := math.dist(pixel, goal)) == 0:
                    return way[1:]
                heapq.heappush(ways, (left, [*way, pixel]))
    count = np.abs(np.subtract(goal, start)).max() + 1
    return list(map(tuple, np.rint(np.linspace(start, goal, count)[1:-1]).astype(int)))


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
