"""Thin a mask, or a part of one, in the order of physical depth.

`skimage.morphology.skeletonize` peels pixels side by side in a fixed order, so its
result depends on the order of the axes and on the thickness of the slices.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..._core.checks import Array, Shape
from ..._core.limits import require_memory
from ..._grid.lattice import Lattice
from ..._grid.neighbours import neighbour_offsets
from ..._kernels import networks as kernels
from ..geometry.solid import find_runs
from .holes import fill_cavities, fill_pinholes

#: The end of a curve is kept once it has outlived its birth by this many pixels, which
#: a bump of one pixel does not.
LEAST_PERSISTENCE = 1.45
#: And by this share of its age: steps along a curve overstate it by up to 13 %.
PERSISTENCE_SHARE = 0.15
#: Working memory for each pixel, for each of its cells, and for each cell in the mask.
PIXEL_BYTES, CELL_BYTES, MASK_BYTES = 11, 5, 80


class Skeleton(NamedTuple):
    """All that measurement needs to know of a mask."""

    #: Rising flat indices among `Lattice.cells`.
    cells: Array
    #: At each cell, the distance to the outline, and half the greatest diameter of the
    #: cross-section. In a flat tube the second is the larger. At a free end it is how
    #: far the mask goes on.
    depths: Array
    extents: Array
    #: Where the runs of the mask start and stop, as given and with its holes filled.
    given: Array
    filled: Array

    @classmethod
    def join(cls, parts: Sequence["Skeleton"]) -> "Skeleton":
        """Put the skeletons of chunks together."""
        cells, depths, extents, *runs = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(cells)
        return cls(cells[order], depths[order], extents[order], *runs)


def thin_labels(
    lattice: Lattice, mask: Array, labels: Array | None, origin: Shape, core: Array
) -> Iterator[tuple[int, Skeleton]]:
    """Yield each label, or 1 if there are none, with its skeleton.

    The arrays start at `origin` of the image. Only what lies between the two corners
    of `core`, which count from the corner of the image too, is returned.
    """
    if labels is None:
        if mask.any():
            yield 1, _thin(lattice, mask, np.array(origin), core)
        return
    pixels = np.flatnonzero(mask & (labels != 0))
    names, numbers = np.unique(labels.flat[pixels], return_inverse=True)
    numbered = np.zeros(mask.shape, np.min_scalar_type(len(names)))
    numbered.flat[pixels] = numbers + 1
    for index, box in enumerate(ndimage.find_objects(numbered) if len(names) else ()):
        corner = np.add(origin, [side.start for side in box])
        yield (
            int(names[index]),
            _thin(lattice, numbered[box] == index + 1, corner, core),
        )


def _thin(lattice: Lattice, mask: Array, origin: Array, core: Array) -> Skeleton:
    repeats = lattice.repeats
    needed = CELL_BYTES * mask.size + MASK_BYTES * int(np.count_nonzero(mask))
    require_memory(
        PIXEL_BYTES * mask.size + needed * int(repeats.prod()),
        "the size of `binary`, or use `skimage_paths.dask`",
    )
    framed, inner = np.zeros(np.add(mask.shape, 2), bool), (slice(1, -1),) * mask.ndim
    framed[inner] = mask
    if mask.ndim == 2:
        fill_pinholes(framed, lattice.spacing)
    cubic = framed.copy()
    for axis in np.flatnonzero(repeats > 1):
        cubic = cubic.repeat(np.r_[1, [repeats[axis]] * mask.shape[axis], 1], axis)
    middle = np.array((lattice.shape - 2 * origin) * repeats + 1, np.int64)
    if mask.ndim == 3:
        fill_cavities(cubic, middle)
        blocks = cubic[inner].reshape(np.transpose([mask.shape, repeats]).ravel())
        framed[inner] = blocks.any(axis=(1, 3, 5))
    low, high = np.clip(core - origin, 0, mask.shape)
    given, filled = (
        find_runs(
            array[tuple(map(slice, low, high))], tuple(origin + low), lattice.shape
        )
        for array in (mask, framed[inner])
    )
    cells, depths, extents = _burn(cubic, lattice, middle)
    pixels = cells // repeats
    own = ((pixels >= low) & (pixels < high)).all(axis=1)
    # A lone pixel is no ridge.
    flat = np.ravel_multi_index(tuple(pixels.T + 1), framed.shape)
    own &= (
        sum(
            framed.flat[flat + offset]
            for offset in neighbour_offsets(framed, centre=True)
        )
        > 1
    )
    flat = np.ravel_multi_index(tuple((cells[own] + origin * repeats).T), lattice.cells)
    return Skeleton(flat, depths[own], extents[own], given, filled)


def _burn(framed: Array, lattice: Lattice, middle: Array) -> tuple[Array, Array, Array]:
    """Thin in place; return the indices of what is left, its depths and its extents."""
    spacing, pixels = (
        lattice.spacing / lattice.repeats,
        np.r_[0, np.flatnonzero(framed)],
    )
    if len(pixels) >= 2**32:
        raise ValueError("`binary` has too many true pixels. Use `skimage_paths.dask`.")
    volume = measure_depths(framed, spacing).ravel()
    depths, numbers = volume[pixels], volume.view(np.uint32)
    numbers[pixels] = np.arange(len(pixels), dtype=np.uint32)
    state = framed.ravel().view(np.uint8)
    births = kernels.thinning.thin(
        state,
        numbers,
        pixels,
        depths,
        neighbour_offsets(framed, centre=True),
        np.array(framed.strides, np.intp),
        spacing,
        middle,
        lattice.step / 2,
        LEAST_PERSISTENCE,
        PERSISTENCE_SHARE,
    )
    left = np.flatnonzero(state[pixels] & 1)
    cells = np.transpose(np.unravel_index(pixels[left], framed.shape)) - 1
    depths = depths[left].astype(float)
    return cells, depths, np.maximum(depths, births[left])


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
