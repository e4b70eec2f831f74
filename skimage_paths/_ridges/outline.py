"""Grow the ridges of one width from their seeds, out to their outlines."""

import numpy as np
from scipy import ndimage

from .._core.checks import Array, Shape
from .._flat.reconstruction import reconstruction
from .survey import Survey

#: A ridge ends at this share of its height.
OUTLINE = 0.62
#: What is this many widths across in every direction is no ridge. An opening follows
#: the troughs of its noise, so a multiple of that is taken off.
BROAD, BROAD_MARGIN = 4, 2


def mark(
    survey: Survey,
    shape: Shape,
    where: Array | bool,
    thresholds: tuple[float, float],
) -> Array:
    """Return the pixels of the ridges that lie in the cells `where`."""
    low, high = thresholds
    lasting, scale, filters = survey.lasting * where, survey.scale, survey.filters
    if not lasting.max() > high:
        return np.zeros(shape, bool)
    # A broad patch stands above the far flanks too, but is not thin.
    sides = [
        min(round(BROAD / pitch), side) | 1
        for pitch, side in zip(scale.pitch, lasting.shape, strict=True)
    ]
    plateau = ndimage.grey_opening(survey.lasting, sides)
    lasting -= BROAD_MARGIN * np.maximum(plateau - survey.own[0.5], 0)

    def positive(samples: Array) -> Array:
        return filters.enlarge(samples, scale.sample)[tuple(map(slice, shape))] > 0

    heights = survey.samples - filters.enlarge(survey.ground, scale.cell)
    strength = np.minimum(heights, filters.enlarge(lasting, scale.cell))
    crests = filters.shrink(heights, scale.cell, highest=True)
    heights -= filters.enlarge(OUTLINE * crests, scale.cell)
    inside = positive(np.minimum(strength - low, heights, out=heights))
    if len(shape) == 2:
        # In the outermost cells a slope passes for a ridge, so they hold no seeds.
        inner = ndimage.minimum_filter(~np.isnan(survey.ground), 3, mode="constant")
        strength *= filters.enlarge(inner.astype(float), scale.cell)
    seeds = positive(strength - high) & inside
    return reconstruction(seeds, inside, workers=filters.workers)
