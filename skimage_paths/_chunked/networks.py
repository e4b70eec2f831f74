"""`measure_ridges`, chunk by chunk.

Each chunk is thinned with a halo. Its piece of the skeleton and of the outline is
small, so the pieces are gathered, and measured together as they are in memory.
"""

import math
from collections import defaultdict
from functools import partial
from typing import Any

import dask
import numpy as np

from .._core.arrays import check_array
from .._core.binary import Foreground, foreground_of, join_foregrounds
from .._core.checks import Array, Shape, check_positive
from .._core.named_axes import align, axis_names
from .._grid.lattice import Lattice
from .._networks.arguments import (
    check_companion,
    check_fitting,
    check_label_values,
    check_mask_values,
    warn_of_colour,
)
from .._networks.assembly import no_lines
from .._networks.canvas import by_chunk
from .._networks.centres.profiles import (
    Probes,
    add_profiles,
    measure_profiles,
    place_probes,
)
from .._networks.geometry.solid import Solid, find_runs
from .._networks.lines import Lines, Table
from .._networks.network import RidgeNetwork, assemble
from .._networks.skeleton.thinning import Skeleton, thin_labels
from .blocks import Block, Channel
from .sources import Lazy, as_lazy

#: The default of `max_width`, in pixels of the finest axis.
MAX_WIDTH = 50
#: The pixels that a halo needs whatever the width: for closing holes, and for the taps
#: of an interpolation.
LEAST_HALO = 4

#: The skeleton of each label, the runs of the whole mask, and its values other than 0.
Piece = tuple[dict[int, Skeleton], Array, Foreground | None]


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

    lines = None
    if mask.size:
        channel = Channel(mask, extras=(("labels", regions),) if labelled else ())
        work = channel.reduce(partial(_thin, lattice), _halos(lattice, widest), _join)
        skeletons, runs, values = work.compute()
        check_mask_values(values)
        lines = fitting(sorted(skeletons.items()))
    if lines is None:
        lines = no_lines(lattice, labelled, image is not None)
    elif image is not None:
        _add_grey(lines, Solid(lattice, runs), image)
    return assemble(lines, lattice, mask.chunks)


def _companion(value: Any, name: str, binary: Any, mask: Lazy) -> Lazy | None:
    if value is None:
        return None
    value = align(value, name, axis_names(binary))
    array = as_lazy(value, name, classes=name == "labels")
    check_companion(array, name, mask.shape)
    return array.rechunk(mask.chunks)


def _halos(lattice: Lattice, distance: float) -> list[int]:
    halos = [0] * len(lattice.full_shape)
    for axis, side, size in zip(
        lattice.axes, lattice.shape, lattice.spacing, strict=True
    ):
        halos[axis] = math.ceil(min(distance / size + LEAST_HALO, side))
    return halos


def _thin(lattice: Lattice, block: Block) -> Piece:
    values = block.values[block.core]
    mask, labels = lattice.squeeze(block.values) != 0, None
    if block.extras:
        check_label_values(labels := lattice.squeeze(np.asarray(block.extras[0])))
    origin, start = (
        tuple(at[a] for a in lattice.axes) for at in (block.origin, block.start)
    )
    own = lattice.squeeze(values) != 0
    core = np.array([start, np.add(start, own.shape)])
    return (
        dict(thin_labels(lattice, mask, labels, origin, core) if own.any() else ()),
        find_runs(own, start, lattice.shape),
        foreground_of(values),
    )


def _join(pieces: list[Piece]) -> Piece:
    skeletons, runs, values = zip(*pieces, strict=True)
    by_label = defaultdict(list)
    for each in skeletons:
        for label, skeleton in each.items():
            by_label[label].append(skeleton)
    joined = {label: Skeleton.join(parts) for label, parts in by_label.items()}
    return joined, np.concatenate(runs), join_foregrounds(values)


def _add_grey(lines: Lines, solid: Solid, image: Lazy) -> None:
    """Read the image only around the centre lines, in a second pass."""
    lattice, places = solid.lattice, lines.pixels["place"]
    image, probes = lattice.squeeze(image), place_probes(lines, solid)
    # A stretch is measured as a whole, with the chunk in which it starts.
    starts = solid.pixels(
        probes.points[probes.stretches.searchsorted(probes.stretches)]
    )
    starts = starts.clip(0, np.subtract(lattice.shape, 1))
    profiles = []
    for rows in by_chunk(image.chunks, starts).values():
        own = probes.select(rows)
        reach = own.reach(lattice).max() + LEAST_HALO * lattice.spacing
        low = solid.pixels(own.points.min(axis=0) - reach).clip(0)
        high = solid.pixels(own.points.max(axis=0) + reach) + 1
        task = partial(_profiles, lattice, own, tuple(low))
        profiles.append(dask.delayed(task)(image[tuple(map(slice, low, high))]))
    blocks, corners = image.to_delayed(), [np.cumsum((0, *c)) for c in image.chunks]
    groups, values = by_chunk(image.chunks, places), []
    for place, rows in groups.items():
        within = places[rows] - [c[i] for c, i in zip(corners, place, strict=True)]
        values.append(dask.delayed(partial(_values, within))(blocks[place]))
    profiles, values = dask.compute(profiles, values)
    add_profiles(lines, profiles)
    lines.pixels["intensity"] = np.empty(len(places))
    lines.pixels["intensity"][np.concatenate(list(groups.values()))] = np.concatenate(
        values
    )


def _profiles(lattice: Lattice, probes: Probes, origin: Shape, image: Any) -> Table:
    return measure_profiles(
        lattice, probes, check_array(image, "intensity_image"), origin
    )


def _values(pixels: Array, image: Any) -> Array:
    return check_array(image, "intensity_image")[tuple(pixels.T)]
