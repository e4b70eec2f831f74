"""From an image to a mask of its ridges, with widths and thresholds of its own."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .._core.channels import ChannelAxis
from .._core.checks import Array, Shape, check_flag, check_positive
from .._core.docstrings import document
from .._core.images import check_masked_image
from .._core.limits import require_memory
from .._core.threads import Job, Result, count_workers, run_jobs
from .._flat.erosion import open_keys
from .._flat.footprints import disk
from .._grid.step_costs import read_spacing
from .local import Filters
from .outline import mark
from .path_ridges import SHARED
from .ridge_filter import Space, check_length, check_space, check_values, check_widths
from .scale import Scale
from .survey import Survey

#: The widths that are tried, in pixels along the finest axis.
WIDTHS = (4, 8, 16, 32)
#: The length that goes with a width, in widths.
LENGTH = 8
#: In a small 2-D image it shrinks to this share of the longer side, but to no fewer
#: widths than the second. Else wide ridges lose to narrow ones for want of room. In 3-D
#: noise would hold paths that short.
FIT, SHORTEST = 0.2, 3
#: The typical width has the strongest ridges, after this factor for each narrower one.
NARROW = 0.84
#: Widths below the typical one see much grain. Each step down has this sensitivity.
FINE = 0.9
#: A width marks a ridge if it finds this many times the contrast of narrower ones:
#: up to the image's typical width, and beyond it.
USUAL, UNUSUAL = 0.88, 1.6
#: They are compared on crests: cells with this share of the highest contrast nearby.
CREST = 0.75
#: The radius, in typical widths, of the closing that fills a vessel's bright centre
#: line and the grains in a crack; at least a pixel. A wider one joins neighbours.
CLOSING = 0.13
#: The least that is added to an image before its logarithm is taken, in means.
OFFSET = 0.05
#: What is darker than this share of the mean is black, like the rim of a photograph.
BLACK = 0.15
#: Working memory for each pixel, and for each cell of each width.
PIXEL_BYTES, CELL_BYTES = 50, 150


@document(**SHARED)
def segment_ridges(
    image: ArrayLike,
    length: float | None = None,
    width: float | Sequence[float] | None = None,
    *,
    black_ridges: bool = True,
    sensitivity: float = 1.0,
    sheets: bool = False,
    spacing: float | Sequence[float] | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Mark vessels, cracks or fibres at their true widths, without a threshold.

    The detector of `path_ridges` runs on the image and on its negative, whose ridges
    show how strong noise alone makes one. Ridges that are clearly stronger are seeds.
    They grow along fainter ridges, and outwards to about half of their depth. An image
    without ridges gives an almost empty mask.

    Parameters
    ----------
    image : array_like
        A 2-D or 3-D image with finite values. Sides of 1 do not count.
    length : int or float, optional
        How far a ridge typically runs without a break. The default is 8 widths, and
        down to 3 in a small 2-D image.
    width : float or sequence of float, optional
        The full widths of the ridges. By default 4, 8, 16 and 32 pixels are tried,
        which finds ridges from 1 to about 50 pixels wide.
    {black_ridges}
    sensitivity : float, optional
        Divides the thresholds. A higher value only ever adds pixels; try 0.5 to 2.
    {sheets}
    {spacing}
    mask : array_like of bool, optional
        Pixels where this is False are ignored, may be NaN or infinite, and get False.
    {channel_axis}
    {out}
    {workers}

    Returns
    -------
    ndarray of bool
        True on the ridges.

    See Also
    --------
    path_ridges, measure_ridges

    Examples
    --------
    >>> image = np.random.default_rng(0).normal(100, 5, (120, 120))
    >>> bool(segment_ridges(image).any())
    False
    >>> image[58:63] -= 30
    >>> np.flatnonzero(segment_ridges(image).mean(axis=1) > 0.5)
    array([58, 59, 60, 61, 62])
    """
    source = check_masked_image(image, mask, channel_axis)
    space = check_space(source.shape, spacing, sheets)
    length = None if length is None else check_length(length, spacing)
    finest = min(space.spacing, default=1)
    widths = [w * finest for w in WIDTHS] if width is None else check_widths(width)
    black_ridges = check_flag(black_ridges, "black_ridges")
    sensitivity = check_positive(sensitivity, "sensitivity")
    filters = Filters(count_workers(workers))

    def segment_channel(values: Array, usable: Array | None) -> Array:
        check_values(values, usable, relative=False)
        if len(space.shape) < 2 or (usable is not None and not usable.any()):
            return np.zeros(values.shape, bool)
        scales = [_plan(space, each, length, bool(sheets)) for each in widths]
        need = PIXEL_BYTES + sum(
            8 / math.prod(s.sample) + CELL_BYTES / math.prod(s.block) for s in scales
        )
        require_memory(values.size * need, "the size of `image`")
        pixels = space.squeeze(values).astype(np.float64, order="C")
        if usable is not None:
            pixels[~space.squeeze(usable)] = np.nan
        pixels = _brightness(filters.clip_spikes(pixels), black_ridges)
        survey = partial(Survey.of, pixels=pixels, filters=filters)
        surveys = _in_pairs(survey, scales, filters)
        found = _combine(surveys, space.shape, sensitivity, filters)
        return (found & ~np.isnan(pixels)).reshape(values.shape)

    return source.map(segment_channel, out, bool)


def _plan(space: Space, width: float, length: float | None, sheets: bool) -> Scale:
    if length is None:
        length = LENGTH * width
        if len(space.shape) == 2:
            room = FIT * max(np.multiply(space.shape, space.spacing))
            length = min(length, max(room, SHORTEST * width))
    return Scale.plan(space.shape, space.spacing, width, length, sheets)


def _brightness(pixels: Array, black_ridges: bool) -> Array:
    """Make the ridges bright, in place.

    Dark ridges take a share of the light, so they are measured on its logarithm. The
    offset keeps the noise of dark regions from growing, and from growing lopsided.
    """
    lowest, highest = np.nanmin(pixels), np.nanmax(pixels)
    # Half of the exponent goes, so that sums neither overflow nor vanish.
    pixels *= math.ldexp(1, -2 - math.frexp(max(highest, -lowest))[1] // 2)
    if black_ridges and lowest >= 0 and (mean := _known_mean(pixels)) > 0:
        steps = np.diff(pixels)
        steps /= mean
        np.maximum(pixels, BLACK * mean, out=pixels)
        pixels += mean * (OFFSET + 2 * _known_mean(np.square(steps, out=steps)))
        np.log(pixels, out=pixels)
    return np.negative(pixels, out=pixels) if black_ridges else pixels


def _known_mean(values: Array) -> float:
    known = ~np.isnan(values)
    return float(values.sum(where=known) / max(np.count_nonzero(known), 1))


def _combine(
    surveys: list[Survey], shape: Shape, sensitivity: float, filters: Filters
) -> Array:
    """Join the ridges of all widths, each where no narrower width sees them better."""
    if not any(survey.evident for survey in surveys):
        return np.zeros(shape, bool)
    excesses = _in_pairs(lambda survey: survey.excess, surveys, filters)
    typical = int(np.argmax(excesses * NARROW ** np.arange(len(surveys))))

    places: list[Array | bool] = [True]
    seen = surveys[0].above_grain
    for index, (narrower, survey) in enumerate(pairwise(surveys), 1):
        seen, unusual = survey.regrid(seen, narrower.scale), index > typical
        better = survey.lasting > (UNUSUAL if unusual else USUAL) * seen
        better &= survey.lasting > CREST * ndimage.maximum_filter(survey.lasting, 3)
        if unusual:
            better &= survey.elongated() & survey.evident
        places.append(ndimage.maximum_filter(better, 3))
        seen = np.maximum(seen, survey.above_grain)

    def marked(index: int) -> Array:
        survey, factor = surveys[index], FINE ** max(typical - index, 0)
        thresholds = survey.thresholds(sensitivity * factor, strict=index > typical)
        return mark(survey, shape, places[index], thresholds)

    masks = _in_pairs(marked, range(len(surveys)), filters)
    return _close(reduce(np.logical_or, masks), surveys[typical].scale, filters.workers)


def _in_pairs(
    function: Callable[[Job], Result], jobs: Iterable[Job], filters: Filters
) -> list[Result]:
    """Work on two widths at once, since wide ones are too small to share out."""
    return run_jobs(function, jobs, min(filters.workers, 2))


def _close(found: Array, scale: Scale, workers: int) -> Array:
    pixel = np.divide(scale.pitch, scale.block)
    radius = max(CLOSING, 1.01 * pixel.min())
    footprint = disk(radius, found.shape, read_spacing(pixel, found.ndim))
    return open_keys((~found).view(np.uint8), footprint, workers) == 0
