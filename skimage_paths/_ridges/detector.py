"""The ridge detector at one width: two-sided contrast, kept along long paths.

Ridges are bright here, and NaN means unknown.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from .._core.checks import Array
from .._grid.adjacency import Offset
from .._grid.neighbours import forward_steps
from .._kernels import ridges as kernels
from .local import Filters, as_volume
from .openings import along_paths
from .orientations import DIRECTIONS
from .scale import FLANK_SMOOTHING, Scale

#: A contrast is at most this many times the height above the higher flank.
CAP = 3
#: The share of the nearest contrast that stays when neighbours spoil the others.
FLOOR = 0.6
#: This share of the texture is taken off, but no more than the second of the contrast.
TEXTURE, MOST_TEXTURE = 0.7, 0.8
#: A path has the contrast of its weakest cell. The others may exceed it by this factor.
LEEWAY = 1.5
#: The flanks of the contrast that is the most to be taken from tubes as a sheet. Only
#: near ones count, since thick vessels hold as many paths as a sheet does.
THIN_FLANKS = {0.8: 0.7, 1.3: 0.7}
#: On a noisy or oblique sheet, the best cone exceeds the sheet's level by this factor.
SHEET_MARGIN = 1.3


class Ridges(NamedTuple):
    """What the detector finds."""

    #: For each cell: the contrast after the path openings, and the level of its flanks.
    opened: Array
    ground: Array
    #: The contrast of each sample. In 3-D it would cost too much.
    contrast: Array | None


def detect(scale: Scale, samples: Array, filters: Filters) -> Ridges:
    """Find the ridges among the samples of an image."""
    centres = filters.shrink(samples, scale.cell, highest=True)
    unknown = np.isnan(centres)
    if samples.ndim == 2:
        opened, strongest, contrast = _in_plane(scale, samples, unknown, filters)
    else:
        (opened, strongest), contrast = _in_volume(scale, centres, filters), None
    opened *= LEEWAY
    opened[unknown] = np.nan
    return Ridges(opened, centres - strongest, contrast)


def _in_plane(
    scale: Scale, samples: Array, unknown: Array, filters: Filters
) -> tuple[Array, Array, Array]:
    """Return the opened and the highest contrast of each cell, and each sample's."""
    pitch = scale.sample_pitch
    far = filters.smooth(samples, list(FLANK_SMOOTHING / pitch))
    top, pooled = np.zeros(samples.shape), []
    for y, x in DIRECTIONS[2]:
        # Each cone gets the contrast across it.
        contrast = _contrast(samples, far, (x, -y), pitch, scale.flanks, filters)
        np.maximum(top, contrast, out=top)
        pooled.append(filters.shrink(contrast, scale.cell, highest=True))
    opened = along_paths(scale, pooled, filters.workers)[0]
    strongest = reduce(np.maximum, pooled)
    # Contrast that the paths remove is texture. Chance lines some of it up.
    removed = np.maximum(strongest - opened, 0)
    removed[unknown] = np.nan
    texture = filters.mean(removed, scale.texture_reach)
    opened -= np.minimum(TEXTURE * texture, MOST_TEXTURE * opened)
    return opened, strongest, top


def _in_volume(scale: Scale, centres: Array, filters: Filters) -> tuple[Array, Array]:
    """Return the opened and the highest contrast of each cell."""
    steps = [step for step in forward_steps(3) if 0 in step]

    def highest(flanks: dict[float, float]) -> Array:
        pitch = np.array(scale.pitch)
        each = (_contrast(centres, centres, s, pitch, flanks, filters) for s in steps)
        return reduce(np.maximum, each)

    # All cones get the same contrast, since sheets must look alike to all.
    strongest = highest(scale.flanks)
    opened, sheet = along_paths(scale, [strongest], filters.workers)
    sheet *= SHEET_MARGIN
    if scale.sheets:
        return np.minimum(opened, sheet), strongest
    return np.maximum(opened - np.minimum(sheet, highest(THIN_FLANKS)), 0), strongest


def _contrast(
    image: Array,
    far: Array,
    step: Offset,
    pitch: Array,
    flanks: dict[float, float],
    filters: Filters,
) -> Array:
    """Return how far each point stands above its flanks in the direction of `step`."""
    # The point beside a ridge's centre may hold a part of the ridge.
    distances = np.maximum(list(flanks), 2 * pitch.min())
    return filters.fill(
        kernels.filters.contrast,
        as_volume(image),
        as_volume(far),
        np.array((0, *step)[-3:], np.intp),
        np.maximum(distances / math.hypot(*(step * pitch)), 1),
        np.array(list(flanks.values())),
        CAP,
        FLOOR,
        out=np.empty(image.shape),
    )
