"""`measure_ridges`, chunk by chunk.

Only the runs of each chunk are gathered. The steps that need pixels paint tiles from
those, in tasks of their own; the rest is done as it is in memory.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import dask
import numpy as np

from .._core.binary import Foreground, foreground_of, join_foregrounds
from .._core.checks import Array, check_positive
from .._core.named_axes import align, axis_names
from .._grid.lattice import Lattice
from .._networks.arguments import (
    check_companion,
    check_fitting,
    check_mask_values,
    warn_of_colour,
)
from .._networks.geometry.runs import Runs
from .._networks.measure import mask_runs, measure_runs
from .._networks.network import RidgeNetwork
from .._networks.skeleton.windows import Tiling
from .blocks import Block, Channel
from .sources import Lazy, as_lazy

#: The default of `max_width`, in pixels of the finest axis.
MAX_WIDTH = 50

#: What `mask_runs` gives for a chunk, and its values other than 0.
Piece = tuple[Array, Array, Foreground | None]


def lazy_measure_ridges(
    binary: Any,
    spacing: Any,
    min_branch_length: Any,
    intensity_image: Any,
    max_gap: Any,
    labels: Any,
    max_width: Any,
) -> RidgeNetwork:
    """Return the network of a lazy mask, with a lazy skeleton."""
    mask, labelled = as_lazy(binary, "binary", classes=True), labels is not None
    warn_of_colour(mask.shape)
    fitting = check_fitting(mask.shape, spacing, min_branch_length, max_gap, labelled)
    lattice, widest = fitting.lattice, float(MAX_WIDTH)
    if max_width is not None:
        widest = check_positive(max_width, "max_width") / lattice.unit
    image = _companion(intensity_image, "intensity_image", binary, mask)
    regions = _companion(labels, "labels", binary, mask)

    runs = outline = np.empty(0, np.intp)
    if mask.size:
        channel = Channel(mask, extras=(("labels", regions),) if labelled else ())
        work = channel.reduce(partial(_runs, lattice), [0] * mask.ndim, _join)
        runs, outline, values = work.compute()
        check_mask_values(values)
    cells = math.prod(map(max, mask.chunks)) * int(lattice.repeats.prod())
    tiling = Tiling(cells, widest, _in_tasks)
    return measure_runs(fitting, runs, outline, image, tiling, mask.chunks)


def _companion(value: Any, name: str, binary: Any, mask: Lazy) -> Lazy | None:
    if value is None:
        return None
    value = align(value, name, axis_names(binary))
    array = as_lazy(value, name, classes=name == "labels")
    check_companion(array, name, mask.shape)
    return array.rechunk(mask.chunks)


def _runs(lattice: Lattice, block: Block) -> Piece:
    labels = np.asarray(block.extras[0]) if block.extras else None
    origin = tuple(block.origin[axis] for axis in lattice.axes)
    return *mask_runs(lattice, block.values, labels, origin), foreground_of(
        block.values
    )


def _join(pieces: list[Piece]) -> Piece:
    runs, outlines, values = zip(*pieces, strict=True)
    return np.concatenate(runs), np.concatenate(outlines), join_foregrounds(values)


def _in_tasks(calls: list[Callable[[Runs], Any]], runs: Runs) -> list[Any]:
    held = dask.delayed(runs, traverse=False)
    return list(dask.compute(*(dask.delayed(call)(held) for call in calls)))
