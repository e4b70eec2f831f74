"""Dask graphs with one task for each chunk and its halo."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.core import flatten
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph

from .._core.checks import Array, Shape
from .._core.residues import OR_OUT
from .halos import Extent, assemble, cut_faces, cut_piece, extents, pieces
from .sources import Lazy, read_chunk


class Operand(NamedTuple):
    """What a task needs to know of a lazy array."""

    #: The argument that it came as.
    name: str
    shape: Shape
    dtype: np.dtype[Any]


@dataclass(frozen=True)
class Tasks:
    """A call of ``function(site, windows, *args)`` for each chunk.

    `site` has an `Extent` for each axis, and `windows` the chunk with its halo for each
    of `arrays`. Those are chunked like the first, or have a side of 1 that is
    broadcast.
    """

    function: Callable[..., Any]
    #: Each with the name of the argument that it came as.
    arrays: Sequence[tuple[str, Lazy]]
    #: Plain values, or lazy ones, which are computed first.
    args: tuple[Any, ...] = ()
    #: The halo along each axis, and how far it goes on from the image's other side.
    depth: Shape | None = None
    wrap: Shape | None = None

    def array(self, dtype: Any, masked: bool = False) -> Lazy:
        """Return the results as the chunks of an array."""
        chunks = self.arrays[0][1].chunks
        meta = np.empty([0] * len(chunks), dtype)
        blank = da.empty(tuple(map(sum, chunks)), chunks=chunks, dtype=bool).map_blocks(
            np.asarray,
            name=self._name(dtype, masked),
            dtype=dtype,
            meta=np.ma.masked_array(meta) if masked else meta,
        )
        # Under query planning, this is the only public way from a graph to an array.
        rebuild, arguments = blank.__dask_postpersist__()
        keys = list(flatten(blank.__dask_keys__()))
        return rebuild(self._graph(keys), *arguments)

    def reduce(self, combine: Callable[[list[Any]], Any]) -> Delayed:
        """Return ``combine(results)``, with the results in C order."""
        name = self._name()
        keys = [(name, *place) for place in np.ndindex(self.arrays[0][1].numblocks)]
        key = f"combine-{tokenize(name, combine)}"
        parts = Delayed(keys[0], self._graph(keys), layer=name)
        layer = {key: (combine, keys)}
        return Delayed(key, HighLevelGraph.from_collections(key, layer, [parts]))

    def _name(self, *more: Any) -> str:
        """Name equal calls alike; the token of a closure covers all that it holds."""
        token = tokenize(
            self.function, list(self.arrays), self.args, self.depth, self.wrap, *more
        )
        return f"skimage_paths-{token}"

    def _graph(self, keys: list[Any]) -> HighLevelGraph:
        name, chunks = keys[0][0], self.arrays[0][1].chunks
        none = (0,) * len(chunks)
        depth = self.depth or none
        sites = list(itertools.product(*map(extents, chunks, depth, self.wrap or none)))
        layer: dict[Any, Any] = {}
        needs = [dask.delayed(arg, pure=True, traverse=False) for arg in self.args]
        arg_keys, holders = [arg.key for arg in needs], []
        for _, array in self.arrays:
            first = next(flatten(array.__dask_keys__()))
            needs.append(Delayed(first, array.__dask_graph__(), layer=first[0]))
            faces = f"faces-{tokenize(name, first)}"
            holders.append(_holders(array, (first[0], faces), sites, depth, layer))
        operands = [Operand(argument, a.shape, a.dtype) for argument, a in self.arrays]
        for key, site, *held in zip(keys, sites, *holders, strict=True):
            layer[key] = (partial(_run, self.function, site, operands), held, *arg_keys)
        return HighLevelGraph.from_collections(name, layer, needs)


def _holders(
    array: Lazy,
    names: tuple[str, str],
    sites: list[tuple[Extent, ...]],
    depth: Shape,
    layer: dict[Any, Any],
) -> list[list[Any]]:
    """Return for each site the key of the chunk, or of the faces, with each piece.

    `names` are those of the chunks and of the faces, whose tasks go into `layer`.
    """
    shape, chunks = array.shape, array.chunks
    depth = tuple(d * (len(sizes) > 1) for d, sizes in zip(depth, chunks, strict=True))
    thin = sum(2 * d / max(sizes) for d, sizes in zip(depth, chunks, strict=True)) < 1
    cut = partial(cut_faces, depth)

    def holder(runs: Any) -> Any:
        chunk, faces = ((name, *(run.chunk for run in runs)) for name in names)
        if not thin or all(run.face is None for run in runs):
            return chunk
        layer[faces] = (cut, chunk)
        return faces

    return [[holder(runs) for runs in pieces(site, shape)] for site in sites]


def _run(
    function: Callable[..., Any],
    site: tuple[Extent, ...],
    operands: list[Operand],
    holders: list[list[Any]],
    *args: Any,
) -> Any:
    windows: list[Array] = []
    for (name, shape, dtype), held in zip(operands, holders, strict=True):
        parts = map(cut_piece, pieces(site, shape), held)
        read = [read_chunk(part, name, dtype) for part in parts]
        windows.append(assemble(site, shape, read))
    try:
        return function(site, windows, *args)
    except OverflowError as error:
        raise OverflowError(str(error).partition(OR_OUT)[0]) from None
