"""Close the holes of a mask that are noise, each of which would thin to a loop."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from ..._core.checks import Array
from ..._core.limits import require_memory
from ..._grid.neighbours import neighbour_offsets
from ..._kernels import networks as kernels
from ..._kernels.cancellation import raise_if_cancelled

#: A hole of this many pixels is a pinhole wherever it is.
SPECK = 4
#: A larger one is if the ridge around it is this many times as wide in every direction.
PINHOLE_RATIO = 5.5
#: But it is a pore of a sieve if this many others lie as near as that, with areas that
#: differ by less than this factor.
PORES, PORE_AREAS = 2, 1.5
#: No hole of more pixels is tried.
LARGEST_PINHOLE = 2500
#: A slit that is longer than this many of its widths is judged by its length.
SLIT_RATIO = 8
#: The directions across a hole that are tried, and the probes along each half of one.
DIRECTIONS, PROBES = 8, 16
#: Working memory for each voxel beside the mask.
ADDED_BYTES = 72


def fill_pinholes(framed: Array, spacing: Array) -> None:
    """Fill the pinholes of a 2-D mask that has an empty frame."""
    holes, count = ndimage.label(~framed)  # the outside is number 1
    if count > 1:
        small = np.bincount(holes.ravel()) <= LARGEST_PINHOLE
        small[:2] = False
        pixels = np.flatnonzero(small.take(holes))
        framed.flat[pixels[_are_pinholes(holes, pixels, spacing)]] = True


def _are_pinholes(holes: Array, pixels: Array, spacing: Array) -> Array:
    """Tell which of the flat `pixels` lie in pinholes."""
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
        where = centres[:, larger].T * spacing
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


def fill_cavities(framed: Array, middle: Array) -> None:
    """Put a membrane into each tunnel up to two voxels wide, and fill all cavities.

    That joins two things only if one touches the filling of the other. `middle` is
    twice the index of the middle of the image.
    """
    grown = framed.copy()
    for axis in range(3):
        raise_if_cancelled()
        planes = np.moveaxis(grown, axis, 0)
        planes[1:-1] |= planes[:-2] | planes[2:]
    added = np.flatnonzero(grown > framed)
    require_memory(ADDED_BYTES * len(added), "the size of `binary`")
    strides, state = np.array(framed.strides, np.intp), grown.ravel().view(np.uint8)
    shrink = kernels.thinning.shrink_to_plugs
    shrink(state, added, neighbour_offsets(framed, centre=True), strides, middle)
    del added
    kernels.thinning.fill_outside(state, strides)
    np.not_equal(state, kernels.thinning.OUTSIDE, out=framed.ravel())
