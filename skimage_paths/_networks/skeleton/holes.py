"""Close the holes of a mask that are noise, each of which would thin to a loop."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from ..._core.checks import Array
from ..._core.limits import require_memory
from ..._grid.lattice import Lattice
from ..._grid.neighbours import neighbour_offsets
from ..._kernels import networks as kernels
from ..._kernels.cancellation import raise_if_cancelled
from ..geometry.runs import Boxes, Runs
from .windows import Tiling

#: A hole of this many pixels is a pinhole wherever it is.
SPECK = 6
#: A larger one is if the ridge around it is this many times as wide in every direction.
PINHOLE_RATIO = 5
#: But it is a pore of a sieve if this many others lie as near as that, with areas that
#: differ by less than this factor.
PORES, PORE_AREAS = 2, 1.5
#: No hole of more pixels is tried.
LARGEST_PINHOLE = 2500
#: A slit that is longer than this many of its widths is judged by its length.
SLIT_RATIO = 8
#: The directions across a hole that are tried, and the probes along each half of one.
DIRECTIONS, PROBES = 8, 16
#: Working memory for each pixel that may be filled.
ADDED_BYTES = 72


def fill_holes(given: Runs, lattice: Lattice, tiling: Tiling) -> tuple[Runs, Runs]:
    """Return the masks without their holes, in pixels and in `Lattice.cells`."""
    repeats, spacing = lattice.repeats, lattice.spacing
    if len(spacing) == 2:
        # A slit that is filled may be longer than its ridge is wide.
        wider = replace(tiling, width=2 * tiling.width)
        added = wider.map(partial(_pinholes, spacing), given, spacing)
        filled = Runs.of(given.shape, [given.pairs, *added])
        return filled, filled.finer(repeats)
    cells = given.finer(repeats)
    plugged = Runs.of(
        cells.shape, [cells.pairs, *tiling.map(_plugs, cells, spacing / repeats)]
    )
    cells = Runs.of(cells.shape, [plugged.pairs, _cavities(plugged)])
    return cells.coarser(repeats), cells


def _pinholes(
    spacing: Array, runs: Runs, masks: Array, windows: Boxes, cores: Boxes
) -> tuple[Array, float]:
    """Return the runs of the pinholes in 2-D masks."""
    holes, count = ndimage.label(~masks.reshape(-1, masks.shape[-1]))
    if count == 1:  # the outside
        return runs.pairs[:0], 0
    small = np.bincount(holes.ravel()) <= LARGEST_PINHOLE
    small[:2] = False
    pixels, found = np.flatnonzero(small.take(holes)), np.zeros_like(masks)
    require_memory(ADDED_BYTES * len(pixels), "the size of `binary`")
    found.flat[pixels] = _are_pinholes(holes, pixels, spacing, masks.shape[1])
    return runs.read(found, windows, cores), 0


def _are_pinholes(holes: Array, pixels: Array, spacing: Array, height: int) -> Array:
    """Tell which of the flat `pixels` lie in pinholes; a mask has `height` rows."""
    numbers = holes.ravel()[pixels]
    areas = np.bincount(numbers, minlength=holes.max() + 1)
    closed = (areas > 0) & (areas <= SPECK)
    closed[:2] = True, False  # the mask and the outside
    larger = np.flatnonzero(areas > SPECK)

    def mean(values: Array) -> Array:
        return np.bincount(numbers, values, len(areas)) / np.maximum(areas, 1)

    places = np.unravel_index(pixels, holes.shape)
    centres = np.array([mean(place) for place in places])
    y, x = (places - centres[:, numbers]) * spacing[:, None]
    moments = np.array([[mean(a * b)[larger] for a in (y, x)] for b in (y, x)]).T
    # The sides of a rectangle with the same moments.
    narrow, long = np.sqrt(np.linalg.eigvalsh(12 * moments + np.diag(spacing**2))).T
    needed = PINHOLE_RATIO * np.maximum(narrow, long / SLIT_RATIO)
    if len(larger):
        sizes = np.log(areas[larger]) / np.log(PORE_AREAS)
        masks = centres[0, larger] // height * needed.max()
        where = np.c_[centres[:, larger].T * spacing, masks]
        distances, others = KDTree(where).query(where, PORES + 1)
        alike = abs(sizes.take(others, mode="clip") - sizes[:, None]) < 1
        lone = ~(alike & (distances < needed[:, None])).all(axis=1)
        larger, needed = larger[lone], needed[lone]
    for angle in np.arange(DIRECTIONS) * np.pi / DIRECTIONS:
        raise_if_cancelled()
        ray = np.array([np.cos(angle), np.sin(angle)]) / spacing
        shares = np.outer([1, -1], np.arange(PROBES) + 0.5) / PROBES
        offsets = ray[:, None, None, None] * shares[..., None] * needed
        probes = centres[:, None, None, larger] + offsets
        met = ndimage.map_coordinates(holes, probes, order=0, cval=1)
        runs = np.logical_and.accumulate(closed[met] | (met == larger), axis=1)
        wide = runs.sum(axis=(0, 1)) >= PROBES
        larger, needed = larger[wide], needed[wide]
    closed[larger] = True
    return closed[numbers]


def _plugs(
    runs: Runs, masks: Array, windows: Boxes, cores: Boxes
) -> tuple[Array, float]:
    """Return the runs of a membrane in each tunnel that is up to two voxels wide.

    That joins two things only if one touches the filling of the other.
    """
    grown = masks.copy()
    for axis in 1, 2, 3:
        raise_if_cancelled()
        planes = np.moveaxis(grown, axis, 0)
        planes[1:-1] |= planes[:-2] | planes[2:]
    added = np.flatnonzero(grown > masks)
    require_memory(ADDED_BYTES * len(added), "the size of `binary`")
    state, offsets = grown.ravel().view(np.uint8), neighbour_offsets(masks[0], True)
    rounds = kernels.thinning.shrink_to_plugs(state, added, offsets)
    return runs.read(state.reshape(masks.shape) > 1, windows, cores), rounds


def _cavities(runs: Runs) -> Array:
    """Return the runs of the closed cavities, however far they reach."""
    gaps = np.r_[0, runs.changes, math.prod(runs.shape)].reshape(-1, 2)
    gaps = gaps[gaps[:, 0] < gaps[:, 1]]
    _, planes, rows, width = runs.shape
    row, column = divmod(gaps[:, 0], width)
    inner = (column > 0) & (gaps[:, 1] // width == row)
    for index, side in (row % rows, rows), (row // rows % planes, planes):
        inner &= (index > 0) & (index < side - 1)
    offsets = width * np.array([-rows, -1, 1, rows], np.int64)
    kernels.thinning.keep_cavities(gaps, inner.view(np.uint8), offsets)
    return gaps[inner]
