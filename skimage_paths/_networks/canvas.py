"""Paint and read an image at scattered points, in memory or as a Dask array."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._core.arrays import is_lazy
from .._core.checks import Array, Shape

Chunks = tuple[Shape, ...]


def paint(shape: Shape, chunks: Chunks | None, pixels: Array, widths: Array) -> Any:
    """Return an image with `widths` at `pixels`; it is lazy if it has `chunks`."""
    if chunks is None:
        image = np.zeros(shape)
        image[tuple(pixels.T)] = widths
        return image
    import dask.array

    # Under query planning, `map_blocks` has no `block_info` and takes no `Delayed`.
    marks, groups = np.empty(tuple(map(len, chunks)), object), by_chunk(chunks, pixels)
    corners = [np.cumsum((0, *sides)) for sides in chunks]
    for place in np.ndindex(marks.shape):
        low, high = np.transpose(
            [c[i : i + 2] for c, i in zip(corners, place, strict=True)]
        )
        rows = groups.get(place, slice(0))
        marks[place] = tuple(high - low), None, pixels[rows] - low, widths[rows]
    meta = np.empty((0,) * len(shape))
    return dask.array.from_array(marks, 1).map_blocks(
        _paint_chunk, chunks=chunks, dtype=float, meta=meta
    )


def by_chunk(chunks: Chunks, pixels: Array) -> dict[Shape, Array]:
    """Return the rows of `pixels` that lie in each chunk that has any."""
    counts = tuple(map(len, chunks))
    places = [
        np.cumsum(c).searchsorted(x, "right")
        for c, x in zip(chunks, pixels.T, strict=True)
    ]
    flat = np.ravel_multi_index(places, counts)
    order = np.argsort(flat, kind="stable")
    present, starts = np.unique(flat[order], return_index=True)
    keys = (tuple(map(int, np.unravel_index(each, counts))) for each in present)
    return dict(zip(keys, np.split(order, starts[1:]), strict=False))


def by_chunk_of(image: Any, pixels: Array) -> list[Array]:
    """Return the groups of `by_chunk`; an image in memory is one chunk."""
    if is_lazy(image):
        return list(by_chunk(image.chunks, pixels).values())
    return [np.arange(len(pixels))]


def around(places: Array, margin: Array | float = 0) -> Array:
    """Return the corners of the box of pixels that holds `places` and a margin."""
    low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
    return np.array([np.floor(low).clip(0), np.ceil(high) + 1], np.intp)


def read_boxes(
    image: Any, tasks: Sequence[tuple[Callable[[Any, Array], Any], Array]]
) -> list[Any]:
    """Return what each function makes of the pixels in its box, and of its corner."""
    blocks = [image[tuple(map(slice, *box.tolist()))] for _, box in tasks]
    calls = zip(tasks, blocks, strict=True)
    if not is_lazy(image):
        return [read(block, box[0]) for (read, box), block in calls]
    import dask

    return list(
        dask.compute(*(dask.delayed(f)(block, box[0]) for (f, box), block in calls))
    )


def _paint_chunk(marks: Array) -> Array:
    return paint(*marks.item())
