"""Sums of an image over regions: exact for integers, in float64 for floats."""

from bisect import bisect, bisect_left
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import check_array
from .._core.checks import Array, Shape
from .._core.extremes import fill_masked
from .._core.keys import Keys, sort_order, to_keys
from .._core.limits import require_memory
from .._kernels import sizes as kernels
from .families import Family
from .size_lists import Sizes, split_sizes

#: Pixels that are decoded and summed together, in cache.
CHUNK = 1 << 17


def check_labels(labels: ArrayLike, shape: Shape) -> Array:
    """Return an integer image of labels, 0 being the background."""
    array = check_array(labels, "labels", classes=True)
    if array.dtype.kind == "f":
        raise TypeError(f"`labels` must hold integers; got dtype {array.dtype}.")
    if array.shape != shape:
        raise ValueError(
            f"`labels` must have shape {shape}, like the image without its channels; "
            f"got {array.shape}."
        )
    if (lowest := array.min(initial=0)) < 0:
        raise ValueError(f"`labels` must be 0 (background) or above; got {lowest}.")
    return array.astype(np.uint8) if array.dtype.kind == "b" else array


class Regions:
    """The pixels of each label that are under the mask, or with no labels all of them.

    `names` lists the labels, sorted, and may include some that do not occur.
    """

    def __init__(
        self,
        shape: Shape,
        mask: Array | None = None,
        labels: Array | None = None,
        names: Array | None = None,
    ) -> None:
        #: The pixels, region by region, or None for the whole image.
        self.pixels: Array | None = None
        self.counts = np.array([np.prod(shape, dtype=np.int64)])
        if labels is not None and names is not None:
            pixels = _list_pixels(labels if mask is None else mask & (labels > 0), 3)
            owners = labels.ravel()[pixels]
            order = sort_order(to_keys(owners))
            self.pixels = pixels[order]
            ends = np.searchsorted(owners[order], names, side="right")
            self.counts = np.diff(ends, prepend=0)
        elif mask is not None:
            self.pixels = _list_pixels(mask, 1)
            self.counts = np.array([len(self.pixels)])

    def sum(self, image: Keys, dtype: np.dtype[Any]) -> Array:
        """Return the sum over each region, exactly or as float64."""
        flat, sums = np.ravel(image.array), zero_volumes(len(self.counts), dtype)
        with np.errstate(over="ignore", invalid="ignore"):
            for part, regions, cuts in self._chunks:
                keys = flat[part] if self.pixels is None else flat[self.pixels[part]]
                terms = _sum_between(image.decode(keys), cuts)
                sums[regions] += terms.astype(sums.dtype)
        return sums

    @cached_property
    def _chunks(self) -> list[tuple[slice, Array, Array]]:
        """Each `CHUNK` of the pixels, the regions in it, and where those start."""
        filled, chunks = np.flatnonzero(self.counts), []
        starts = (np.cumsum(self.counts) - self.counts)[filled]
        for start in range(0, int(self.counts.sum()), CHUNK):
            span = slice(bisect(starts, start) - 1, bisect_left(starts, start + CHUNK))
            cuts = np.maximum(starts[span] - start, 0)
            chunks.append((slice(start, start + CHUNK), filled[span], cuts))
        return chunks


def _list_pixels(chosen: Array, lists: int) -> Array:
    """Return the flat indices of the `chosen` pixels, if so many such `lists` fit."""
    require_memory(8 * lists * int(np.count_nonzero(chosen)), "the size of `image`")
    return np.flatnonzero(chosen)


def zero_volumes(shape: int | Shape, dtype: np.dtype[Any]) -> Array:
    """Return zeros of the type in which an image of `dtype` is summed."""
    exact = np.int64 if dtype.itemsize <= 2 else object
    return np.zeros(shape, np.float64 if dtype.kind == "f" else exact)


def _sum_between(values: Array, cuts: Array) -> Array:
    """Sum at most `CHUNK` values from each cut to the next."""

    def add(terms: Array, dtype: type) -> Array:
        if len(cuts) == 1:
            return terms.sum(dtype=dtype, keepdims=True)
        return np.add.reduceat(terms, cuts, dtype=dtype)

    if values.dtype == np.float32 and len(cuts) == 1:
        aligned = np.require(values, requirements=["C", "A"])
        return np.array([kernels.sums.add_floats(aligned)])
    if values.dtype in (np.uint8, np.bool_) and len(cuts) == 1:
        total = kernels.sums.add_bytes(np.ascontiguousarray(values).view("u1"))
        return np.array([total])
    if values.dtype.kind == "f":
        return add(values, np.float64)
    if values.itemsize < 8:
        return add(values, np.int32 if values.itemsize == 1 else np.int64)
    halves = values >> 32, values & 0xFFFFFFFF
    high, low = (add(half.astype(np.int64), np.int64).astype(object) for half in halves)
    return high * 2**32 + low


def measure(
    values: Array,
    mask: Array | None,
    regions: Regions,
    family: Family,
    sizes: Sizes,
    advance: Callable[[int], object] = lambda _: None,
) -> tuple[Array, Array]:
    """Return the volume of each region, and its volumes at the increasing `sizes`.

    Nothing fits where `mask` is False. `advance` is told how many more sizes are done.
    """
    total = regions.sum(Keys(values, np.asarray), values.dtype)
    volumes = np.repeat(total[:, None], len(sizes), axis=1)
    for closing, side in split_sizes(sizes) if regions.counts.any() else ():
        source = fill_masked(values, mask, closing)
        needed = family.changing(source, side, closing)
        # The columns of this side, from the size nearest to 0 outwards.
        columns = (
            volumes[:, len(side) - 1 :: -1] if closing else volumes[:, -len(side) :]
        )
        whole = regions.pixels is None
        if whole and (changes := family.changes(source, needed, closing)) is not None:
            columns[:, : len(needed)] += changes
            advance(len(needed))
        else:
            for size, filtered in family.sieve(source, needed, closing):
                column = bisect_left(needed, size)
                columns[:, column] = regions.sum(filtered, values.dtype)
                advance(1)
        columns[:, len(needed) :] = columns[:, [len(needed) - 1]]
        advance(len(side) - len(needed))
    return total, volumes
