"""A reconstruction across chunks, in a fixed number of steps.

Neighbouring chunks share one plane, an interface. Each chunk floods itself, and reports
its interfaces and the levels at which it connects their pixels. That settles the
interfaces, and from those each chunk can flood itself to the result for the whole
volume.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.checks import Array, Shape
from .._core.keys import sort_order
from .._kernels import chunked as kernels
from .._ridges.rorpo import FLOOD_STEPS, flood

#: For each axis, the first plane of every chunk but the first. A leading axis numbers
#: the seeds.
Interfaces = list[Array]


class Report(NamedTuple):
    """What a chunk, with its interfaces, tells about its floods."""

    place: Shape
    start: Shape
    shape: Shape
    #: The floods on each of its `faces`.
    floods: list[Array]
    #: Pairs of pixels on the interfaces, as flat indices in the volume, and their
    #: levels.
    ends: Array
    levels: Array


class ChunkGrid(NamedTuple):
    """The chunks of a volume."""

    chunks: tuple[Shape, ...]

    @property
    def shape(self) -> Shape:
        """The shape of the volume."""
        return tuple(map(sum, self.chunks))

    def faces(self, place: Shape) -> Iterator[tuple[int, int, tuple[Any, ...]]]:
        """Yield the axis and number of each interface of a chunk, and its index."""
        for axis, sizes in enumerate(self.chunks):
            for number, end in (place[axis] - 1, 0), (place[axis], -1):
                if 0 <= number < len(sizes) - 1:
                    yield axis, number, (..., end, *[slice(None)] * (2 - axis))

    def on_interfaces(
        self, interfaces: Interfaces, place: Shape, start: Shape, shape: Shape
    ) -> Iterator[tuple[tuple[Any, ...], Array]]:
        """Yield the index of each face of a chunk, and its view of the interface."""
        box = [slice(s, s + n) for s, n in zip(start, shape, strict=True)]
        for axis, number, face in self.faces(place):
            index: tuple[Any, ...] = (*box[:axis], number, *box[axis + 1 :])
            yield face, interfaces[axis][:, *index]

    def report(
        self, place: Shape, start: Shape, seeds: Sequence[Array], limit: Array
    ) -> Report:
        """Flood one closed chunk from each of `seeds`, the lowest of which is last."""
        floods = np.array([flood(seed, limit) for seed in seeds])
        shared = np.zeros(limit.shape, bool)
        faces = [face for _, _, face in self.faces(place)]
        for face in faces:
            shared[face] = True
        # What is full already can neither rise nor pass on more than it has.
        pairs, levels = _links(limit, limit > floods[-1], shared)
        pixels = tuple(at + first for at, first in zip(pairs, start, strict=True))
        ends = np.ravel_multi_index(pixels, self.shape)
        on_faces = [floods[face].copy() for face in faces]
        return Report(place, start, limit.shape, on_faces, ends, levels)

    def settle(self, reports: Sequence[Report]) -> Interfaces:
        """Return the reconstructions of the whole volume on its interfaces."""
        like, shape = reports[0].floods[0], self.shape
        interfaces = [
            np.zeros((len(like), *shape[:a], len(n) - 1, *shape[a + 1 :]), like.dtype)
            for a, n in enumerate(self.chunks)
        ]
        for part in reports:
            views = self.on_interfaces(interfaces, part.place, part.start, part.shape)
            for (_, interface), values in zip(views, part.floods, strict=True):
                np.maximum(interface, values, out=interface)

        levels = np.concatenate([part.levels for part in reports])
        order = sort_order(levels)[::-1]
        ends = np.concatenate([part.ends for part in reports])[order]
        pixels, nodes = np.unique(ends.ravel(), return_inverse=True)
        values = np.zeros((len(like), len(pixels)), np.uint64)
        places = list(self._find(pixels))
        for interface, (here, index) in zip(interfaces, places, strict=True):
            values[:, here] = interface[index]
        kernel = kernels.bottlenecks
        for row in values:
            kernel.spread(nodes.reshape(-1, 2), levels[order].astype(np.uint64), row)
        for interface, (here, index) in zip(interfaces, places, strict=True):
            interface[index] = values[:, here]
        return interfaces

    def _find(self, pixels: Array) -> Iterator[tuple[Array, tuple[Any, ...]]]:
        """Yield for each axis which flat `pixels` lie on its interfaces, and where."""
        coordinates = np.unravel_index(pixels, self.shape)
        for axis, sizes in enumerate(self.chunks):
            planes = np.cumsum(sizes[:-1], dtype=np.intp)
            here = np.isin(coordinates[axis], planes)
            index = [along[here] for along in coordinates]
            index[axis] = np.searchsorted(planes, index[axis])
            yield here, (slice(None), *index)


def _links(limit: Array, usable: Array, shared: Array) -> tuple[list[Array], Array]:
    """Return pairs of `shared` pixels, by axis, and the level that joins each pair.

    They connect those pixels just as the paths through `usable` pixels do.
    """
    limit, usable, shared = (np.pad(part, 1) for part in (limit, usable, shared))
    order = np.flatnonzero(usable)
    order = order[sort_order(limit.ravel()[order])[::-1]]
    strides = [usable[0].size, usable.shape[2], 1]
    steps = (FLOOD_STEPS.offsets(usable.shape) @ strides).astype(np.intp)
    links = np.empty((np.count_nonzero(shared & usable), 3), np.intp)
    kept = shared.ravel().view(np.uint8)
    links = links[: kernels.bottlenecks.link(order, steps, kept, links)]
    pairs = [along - 1 for along in np.unravel_index(links[:, :2], usable.shape)]
    return pairs, limit.ravel()[links[:, 2]]
