"""Turn the arguments of `path_ridges` into a filter of one channel, or of a chunk."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.checks import (
    Array,
    Shape,
    check_flag,
)
from .._core.limits import require_memory
from .._core.threads import count_workers
from .._grid.lattice import Lattice
from .._grid.ridge_checks import (
    check_axes,
    check_length,
    check_values,
    check_widths,
    warn_if_too_large,
)
from .detector import detect
from .local import Filters
from .scale import LENGTHS, Scale

#: What a clean ridge gives, as a share of the contrast that the detector finds.
GAIN = 0.77
#: Values are scaled by this, so that no difference of two of them overflows.
HEADROOM = 0.25
#: The significant bits of the result. Rounding to them hides the rounding errors, which
#: depend on a constant added to the image.
BITS = 12
#: Working memory for each pixel, and for each cell in 2-D and in 3-D.
PIXEL_BYTES, CELL_BYTES = 32, {2: 100, 3: 115}


@dataclass(frozen=True)
class RidgeFilter:
    """`path_ridges` with checked arguments."""

    space: Lattice
    scales: tuple[Scale, ...]
    black_ridges: bool
    relative: bool
    dtype: np.dtype[Any]
    filters: Filters

    def reach(self) -> list[int]:
        """Return how many pixels away, along each axis, a pixel can have an effect."""
        return self.space.halos([scale.reach() for scale in self.scales])

    def __call__(
        self, values: Array, mask: Array | None, origin: Shape | None = None
    ) -> Array:
        """Filter a channel, or the part of one that starts at `origin`."""
        check_values(values, mask, self.relative)
        if not self.scales:
            return np.zeros(values.shape, self.dtype)
        cells = values.size / math.prod(self.scales[0].block)
        require_memory(
            values.size * PIXEL_BYTES + cells * CELL_BYTES[self.space.ndim],
            "the size of `image`, or use `skimage_paths.dask.path_ridges`",
        )
        image = self.space.squeeze(values)
        usable = None if mask is None else self.space.squeeze(mask)
        start = tuple(origin[axis] if origin else 0 for axis in self.space.axes)
        result = self._one_width(self.scales[0], image, usable, start)
        for scale in self.scales[1:]:
            np.fmax(result, self._one_width(scale, image, usable, start), out=result)
        return _finish(result, usable, self.relative, self.dtype).reshape(values.shape)

    def _one_width(
        self, scale: Scale, image: Array, mask: Array | None, origin: Shape
    ) -> Array:
        """Return the opened contrast, cut down to the outline of each ridge."""
        filters = self.filters
        # Cells are counted from the corner of the whole image, not of the chunk.
        core = tuple(
            slice(start % block, start % block + side)
            for start, block, side in zip(origin, scale.block, image.shape, strict=True)
        )
        heights = scale.samples(
            self.brightness(image, mask, core, scale.block), filters
        )
        opened, ground, contrast = detect(scale, heights, filters)
        if contrast is None:
            heights -= filters.enlarge(ground, scale.cell)
        else:
            heights = contrast
        np.minimum(heights, filters.enlarge(opened, scale.cell), out=heights)
        np.maximum(heights, 0, out=heights)
        if self.relative:
            level = filters.enlarge(np.abs(ground), scale.cell)
            if not self.black_ridges:
                level += heights
            np.divide(heights, level, out=heights, where=level > 0)
            del level
        return filters.enlarge(heights, scale.sample)[core]

    def brightness(
        self, image: Array, mask: Array | None, core: tuple[slice, ...], block: Shape
    ) -> Array:
        """Return an image with bright ridges, at `core` in a frame of whole blocks."""
        sides = [-(-c.stop // b) * b for c, b in zip(core, block, strict=True)]
        frame = np.full(sides, np.nan)
        np.copyto(frame[core], image, where=True if mask is None else mask)
        if self.relative:
            # The fourth root weighs shades nearly as a logarithm does, and allows 0.
            np.sqrt(np.sqrt(frame, out=frame), out=frame)
        frame *= -HEADROOM if self.black_ridges else HEADROOM
        return self.filters.clip_spikes(frame)


def _finish(
    heights: Array, mask: Array | None, relative: bool, dtype: np.dtype[Any]
) -> Array:
    """Turn what the detector found into the result, in place where possible."""
    result = np.ascontiguousarray(heights)
    if relative:
        # From a ratio of fourth roots to 1 - darker / brighter.
        np.subtract(1, np.minimum(result, 1, out=result), out=result)
        np.square(np.square(result, out=result), out=result)
        np.subtract(1, result, out=result)
    gain = GAIN if relative else GAIN / HEADROOM
    np.minimum(result, float(np.finfo(dtype).max) / (1.01 * gain), out=result)
    result *= gain
    if mask is not None:
        np.copyto(result, 0, where=~mask)
    bits, unit = result.view(np.int64), 1 << (53 - BITS)
    bits += unit // 2
    bits &= -unit
    return result.astype(dtype, copy=False)


def ridge_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the dtype of the ridge map of an image."""
    return np.dtype("f4" if dtype.kind == "f" and dtype.itemsize < 8 else "f8")


def check_ridge_filter(
    shape: Shape,
    dtype: np.dtype[Any],
    length: Any,
    width: Any,
    *,
    black_ridges: bool,
    relative: bool,
    sheets: bool,
    spacing: Any,
    workers: int | None,
) -> RidgeFilter:
    """Check the arguments of `path_ridges` for results of `shape` and `dtype`."""
    space = check_axes(shape, spacing, sheets)
    length, widths = check_length(length), check_widths(width)
    black = check_flag(black_ridges, "black_ridges")
    relative = check_flag(relative, "relative")
    filters = Filters(count_workers(workers))
    warn_if_too_large(space, min(LENGTHS) * length, widths[0])
    if space.ndim < 2 or 0 in shape:
        widths = []  # a single row has no flanks
    scales = (
        Scale.plan(space.shape, space.sizes, each, length, bool(sheets))
        for each in widths
    )
    return RidgeFilter(
        space, tuple(dict.fromkeys(scales)), black, relative, dtype, filters
    )
