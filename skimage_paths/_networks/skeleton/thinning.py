"""Thin a mask in the order of physical depth.

`skimage.morphology.skeletonize` peels pixels side by side in a fixed order, so its
result depends on the order of the axes and on the thickness of the slices.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..._core.limits import require_memory
from ..._grid.lattice import Lattice
from ..._grid.neighbours import neighbour_offsets
from ..._kernels import networks as kernels
from ..geometry.runs import Boxes, Runs
from .holes import fill_holes
from .windows import Tiling

#: The end of a curve is kept once it has outlived its birth by this many pixels, which
#: a bump of one pixel does not.
LEAST_PERSISTENCE = 1.45
#: And by this share of its age: steps along a curve overstate it by up to 13 %.
PERSISTENCE_SHARE = 0.15
#: Working memory for each cell, and for each cell in the mask.
CELL_BYTES, MASK_BYTES = 5, 88


class Skeleton(NamedTuple):
    """All that measurement needs to know of a stack of masks."""

    #: The layer and the indices of each cell of the skeleton, in rising order.
    cells: Array
    #: At each cell, the distance to the outline, and half the greatest diameter of the
    #: cross-section. In a flat tube the second is the larger. At a free end it is how
    #: far the mask goes on.
    depths: Array
    extents: Array
    #: `Runs.remoteness`, which settles ties in a way that no shift or flip changes.
    ties: Array
    #: The masks as given, and with their holes filled.
    given: Runs
    filled: Runs


def thin(given: Runs, lattice: Lattice, tiling: Tiling) -> Skeleton:
    """Return the skeleton of masks, none of which is empty."""
    filled, cubic = fill_holes(given, lattice, tiling)
    spacing = lattice.spacing / lattice.repeats
    step = partial(_thin_windows, lattice)
    parts = tiling.map(step, cubic.with_centroids(), spacing)
    columns = list(map(np.concatenate, zip(*parts, strict=True)))
    order = np.argsort(np.ravel_multi_index(tuple(columns[0].T), cubic.shape))
    cells, depths, extents, ties = (column[order] for column in columns)
    return Skeleton(cells, depths, extents, ties, given, filled)


def _thin_windows(
    lattice: Lattice, runs: Runs, masks: Array, windows: Boxes, cores: Boxes
) -> tuple[list[Array], float]:
    framed = masks.reshape(-1, *masks.shape[2:])
    needed = CELL_BYTES * framed.size + MASK_BYTES * int(np.count_nonzero(framed))
    require_memory(needed, "the size of `binary`, or use `skimage_paths.dask`")
    left, *columns, time = burn(framed, runs.remoteness(masks, windows), lattice)
    owners, cells = windows.locate(left, masks.shape)
    own = ((cells >= cores.low[owners]) & (cells < cores.high[owners])).all(axis=1)
    return [a[own] for a in (np.c_[cores.layers[owners], cells], *columns)], 2 * time


def burn(
    framed: Array, ties: Array, lattice: Lattice
) -> tuple[Array, Array, Array, Array, float]:
    """Thin in place; return the flat indices that are left, and `Skeleton`'s columns.

    `ties` has a float32 for each pixel of the mask. The last result is how far the fire
    went.
    """
    spacing, ties = lattice.spacing / lattice.repeats, np.insert(ties, 0, 0)
    pixels = np.r_[0, np.flatnonzero(framed)]
    if len(pixels) >= 2**32:
        raise ValueError("`binary` has too many true pixels. Use `skimage_paths.dask`.")
    volume = measure_depths(framed, spacing).ravel()
    depths, numbers = volume[pixels], volume.view(np.uint32)
    numbers[pixels] = np.arange(len(pixels), dtype=np.uint32)
    state = framed.ravel().view(np.uint8)
    births, time = kernels.thinning.thin(
        state,
        numbers,
        pixels,
        depths,
        ties.view(np.uint32),  # which has the same order
        neighbour_offsets(framed, centre=True),
        np.array(framed.strides, np.intp),
        spacing,
        lattice.step / 2,
        LEAST_PERSISTENCE,
        PERSISTENCE_SHARE,
    )
    left = np.flatnonzero(state[pixels] & 1)
    depths = depths[left].astype(float)
    return (
        pixels[left],
        depths,
        np.maximum(depths, births[left]),
        ties[left],
        float(time),
    )


def measure_depths(framed: Array, spacing: Array) -> Array:
    """Return the distance from the centre of each pixel to the outline, as float32."""
    depths = np.zeros(framed.shape, np.float32)
    shape = (len(framed), -1, framed.shape[-1])
    kernels.depths.measure(
        framed.view(np.uint8).reshape(shape),
        spacing[[0, -2, -1]],
        depths.reshape(shape),
    )
    return depths
