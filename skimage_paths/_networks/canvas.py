"""The image of the centre lines, in memory or as a Dask array."""

from typing import Any

import numpy as np

from .._core.checks import Array, Shape

Chunks = tuple[Shape, ...]


def paint(shape: Shape, chunks: Chunks | None, pixels: Array, widths: Array) -> Any:
    """Return an image with `widths` at `pixels`; it is lazy if it has `chunks`."""
    if chunks is None:
        image = np.zeros(shape)
        image[tuple(pixels.T)] = widths
        return image
    import dask.array

    groups = by_chunk(chunks, pixels).items()
    marks = {place: (pixels[rows], widths[rows]) for place, rows in groups}
    held, meta = dask.delayed(marks, traverse=False), np.empty((0,) * len(shape))
    return dask.array.map_blocks(_paint_chunk, held, chunks=chunks, meta=meta)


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


def _paint_chunk(
    marks: dict[Shape, tuple[Array, Array]], block_info: Any = None
) -> Array:
    info = block_info[None]
    if info["chunk-location"] not in marks:
        return np.zeros(info["chunk-shape"])
    pixels, widths = marks[info["chunk-location"]]
    corner = [start for start, _ in info["array-location"]]
    return paint(info["chunk-shape"], None, pixels - corner, widths)
