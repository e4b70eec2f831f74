"""Check and read the images that come with a question, in memory or lazy."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise, product
from typing import Any

import numpy as np

from ..._core.arrays import check_dtype, is_lazy, read_array
from ..._core.binary import check_binary, foreground_of, read_mask
from ..._core.checks import Array, Shape
from ..._grid.lattice import Lattice
from ..arguments import check_label_values
from ..canvas import around, by_chunk_of, read_boxes

#: A point this near to the edge between two pixels lies in the later one. The middle of
#: a bar of even width runs along such an edge, and must not flicker across it.
EDGE = 1e-6


def check_shape(lattice: Lattice, shape: Shape, name: str) -> None:
    """Refuse an argument that is not shaped like the mask that was measured."""
    if shape != lattice.full_shape:
        raise ValueError(
            f"`{name}` must have the shape of the mask that was measured, "
            f"{lattice.full_shape}; got {shape}."
        )


def read_image(lattice: Lattice, value: Any, name: str, classes: bool = False) -> Any:
    """Return an image without its sides of 1. A lazy one stays lazy."""
    image = value if is_lazy(value) else read_array(value, name, classes)
    check_dtype(image.dtype, name)
    check_shape(lattice, image.shape, name)
    return lattice.squeeze(image)


class LabelImage:
    """An image of labels, of which `present` are not 0 and have `sizes` in pixels."""

    def __init__(self, image: Any) -> None:
        self.image = image
        values, counts = np.concatenate(each_block(image, _census), axis=1)
        present, inverse = np.unique(values, return_inverse=True)
        sizes = np.bincount(inverse, counts, len(present))
        self.present, self.sizes = present[present != 0], sizes[present != 0]

    @classmethod
    def of_mask(cls, lattice: Lattice, mask: Any) -> "LabelImage":
        """Check a user's `mask`, and return it as the label 1, even if it is empty."""
        image = read_image(lattice, mask if is_lazy(mask) else read_mask(mask), "mask")
        if image.dtype != bool:
            found = each_block(image, lambda block, _: foreground_of(block) or ())
            values = np.array([value for pair in found for value in pair])
            check_binary(foreground_of(values), "mask")
        regions = cls(image if image.dtype == bool else image != 0)
        regions.present, regions.sizes = (
            np.ones(1, int),
            regions.sizes.sum(keepdims=True),
        )
        return regions

    @classmethod
    def of_labels(cls, lattice: Lattice, labels: Any, name: str) -> "LabelImage":
        """Check a user's image of integers."""
        image = read_image(lattice, labels, name, classes=True)
        if image.dtype.kind not in "biu":
            raise TypeError(f"`{name}` must hold integers; got dtype {image.dtype}.")
        each_block(image, lambda block, _: check_label_values(block, name))
        return cls(image)

    def at(self, places: Array) -> Array:
        """Return the label at each place, or that of the nearest pixel of the image."""
        pixels = pixels_at(places).clip(0, np.subtract(self.image.shape, 1))
        return sample(self.image, pixels, _labels).astype(np.int64)


def pixels_at(places: Array) -> Array:
    """Return the pixel that holds each place."""
    return np.floor(places + (0.5 + EDGE)).astype(np.intp)


def each_block(image: Any, function: Callable[[Array, Shape], Any]) -> list[Any]:
    """Return `function` of each chunk and its corner; masked values are 0."""

    def filled(block: Any, corner: Array) -> Any:
        return function(np.asarray(np.ma.filled(block, 0)), tuple(corner.tolist()))

    chunks = image.chunks if is_lazy(image) else [[side] for side in image.shape]
    spans = (pairwise(np.cumsum((0, *sides))) for sides in chunks)
    return read_boxes(image, [(filled, np.transpose(box)) for box in product(*spans)])


def sample(image: Any, places: Array, read: Callable[[Any, Array], Array]) -> Array:
    """Return ``read(image, places)``, from only the chunks of a lazy one that it needs.

    The places lie between the first pixel and the last, and `read` looks at the pixels
    around each.
    """
    if not is_lazy(image):
        return read(image, places)
    if not len(places):
        return read(np.zeros((1,) * image.ndim, image.dtype), places)
    groups = by_chunk_of(image, places)
    tasks = [(partial(_shifted, read, places[g]), around(places[g])) for g in groups]
    return np.concatenate(read_boxes(image, tasks))[np.argsort(np.concatenate(groups))]


def _shifted(
    read: Callable[[Any, Array], Array], places: Array, block: Any, origin: Array
) -> Array:
    return read(block, places - origin)


def _labels(block: Any, pixels: Array) -> Array:
    return np.ma.filled(block[tuple(pixels.T)], 0)


def _census(block: Array, _: Shape) -> Array:
    """Return the values and how often each occurs. Runs spare most sorting."""
    flat = block.ravel()
    starts = np.flatnonzero(np.r_[flat.size > 0, flat[1:] != flat[:-1]])
    values, inverse = np.unique(flat[starts], return_inverse=True)
    counts = np.bincount(inverse, np.diff(starts, append=flat.size), len(values))
    return np.array([values.astype(np.int64), counts.astype(np.int64)])
