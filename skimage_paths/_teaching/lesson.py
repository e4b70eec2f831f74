"""Read off the labels what the ridges are like, and set up a model to start from."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from .._core.checks import Array, check_flag
from .._core.threads import run_jobs
from .._grid.ridge_checks import check_widths
from .._segmentation.arguments import WIDTHS
from .._segmentation.channel import value_ranges
from .._segmentation.inputs import (
    CELLS,
    count_inputs,
    reduced,
    whole_inputs,
)
from .._segmentation.model import RidgeModel
from .._segmentation.settings import Lesson, Pair
from .._segmentation.weights import HEADS, OUTPUTS
from .examples import RIDGE, Example, Examples

#: The contrast of ridges is judged as it is, and on the image reduced this many times.
REDUCTION = 4
#: The shares of a complete mask's centre lines that may be narrower, and wider, than
#: the widths that the model looks for.
QUANTILES = 0.1, 0.9
#: The most pixels of a region from which brightness is judged.
SAMPLES = 1 << 14


def first_models(
    examples: Examples,
    default: RidgeModel,
    width: Any,
    black_ridges: Any,
    with_spacing: bool,
    workers: int,
) -> list[RidgeModel]:
    """Return, for each kind of ridge, a model that does what `default` does.

    Each reads all channels, and the brightness, but so far with weights of 0.
    """
    if black_ridges is not None:
        black_ridges = check_flag(black_ridges, "black_ridges")
    widths = _widths(examples) if width is None else check_widths(width)
    values = np.hstack([_samples(region) for region in examples.regions])
    scale = float(abs(values).max()) or 1.0  # so that no square overflows
    values = values / scale
    contrasts = run_jobs(_contrasts, examples.regions, workers)
    mixing = _mixing(np.sum(contrasts, axis=0), values.std(axis=1), black_ridges)
    planes = mixing @ values
    lesson = Lesson(
        black_ridges=bool(mixing[0].sum() < 0),
        sheets=False,
        spacing=examples.space.sizes if with_spacing else None,
        width=(widths[0], widths[-1]),
        channel_axis=examples.channel_axis,
        ranges=_ranges(examples),
        magnitude=float(np.sqrt(np.mean(values**2)) * scale),
        mixing=tuple(map(tuple, mixing.tolist())),
        levels=tuple(
            (float(np.median(p) * scale), float(p.std() or 1) * scale) for p in planes
        ),
    )
    kinds = range(default._settings.ndim - 1)
    return [_widened(default, replace(lesson, sheets=bool(kind))) for kind in kinds]


def continued(model: RidgeModel, examples: Examples) -> RidgeModel:
    """Return a fitted model whose ranges of values take in those of new examples."""
    lesson = model._settings.lesson
    assert lesson is not None
    lesson = replace(lesson, ranges=_ranges(examples, lesson.ranges))
    return RidgeModel(model._arrays, replace(model._settings, lesson=lesson))


def _ranges(examples: Examples, *others: tuple[Pair, ...]) -> tuple[Pair, ...]:
    each = [value_ranges(image.channels, image.mask) for image in examples.images]
    lows, highs = np.transpose([*each, *others])
    return tuple(zip(lows.min(1).tolist(), highs.max(1).tolist(), strict=True))


def _samples(region: Example) -> Array:
    """Return some known pixels of each channel, as rows."""
    known = (
        np.arange(region.labels.size)
        if region.mask is None
        else np.flatnonzero(region.mask)
    )
    chosen = known[np.linspace(0, len(known) - 1, min(len(known), SAMPLES), dtype=int)]
    return np.array([each.flat[chosen] for each in region.channels], float)


def _contrasts(region: Example) -> Array:
    """Return how much brighter than their surroundings the ridges are, by channel."""
    ridges, sums = region.classes() == RIDGE, np.zeros(len(region.channels))
    if ridges.any():
        for index, channel in enumerate(region.channels):
            plane = replace(region, channels=[channel]).plane([1.0])
            for factors in (1, 1, 1), region.grid.steps(REDUCTION):
                grid = region.grid.coarser(factors)
                inputs = whole_inputs(reduced(plane, factors), grid)[..., : len(CELLS)]
                cells = np.argwhere(ridges) // factors
                sums[index] += inputs[tuple(cells.T)].sum(dtype=float)
    return sums


def _mixing(contrasts: Array, spreads: Array, black_ridges: bool | None) -> Array:
    """Return the weights of the channels in each plane.

    In the first plane each counts as much as it shows the ridges, which are bright. The
    other planes hold what the channels have besides.
    """
    if black_ridges is not None or not contrasts.any():
        sign = 1 if black_ridges is False else -1
        agreeing = np.maximum(sign * contrasts, 0)
        contrasts = sign * (agreeing if agreeing.any() else np.ones(len(contrasts)))
    shares = contrasts / abs(contrasts).sum()
    own = np.diag(np.where(shares < 0, -1.0, 1.0))
    mixing = np.vstack([shares, np.delete(own, abs(shares).argmax(), 0) - shares])
    mixing /= np.where(spreads > 0, spreads, 1)
    return mixing / abs(mixing).sum(axis=1, keepdims=True)


def _widths(examples: Examples) -> list[float]:
    """Return the default widths, or larger ones if complete masks call for them."""
    pixel, found = min(examples.space.sizes), [np.zeros(0)]
    for region in examples.regions:
        if region.labels.dtype == bool and not region.labels.all():
            ndim = sum(region.grid.unit)
            ridges = region.labels.reshape(region.labels.shape[-ndim:])
            depth = ndimage.distance_transform_edt(ridges, region.grid.spacing[-ndim:])
            found.append(
                2 * depth[ridges & (depth == ndimage.maximum_filter(depth, 3))]
            )
    least, most = WIDTHS
    if len(widths := np.concatenate(found)):
        narrow, wide = np.quantile(widths, QUANTILES).tolist()
        return [pixel * max(least, narrow / 2), pixel * max(most, wide)]
    return [pixel * least, pixel * most]


def _widened(default: RidgeModel, lesson: Lesson) -> RidgeModel:
    """Give a default model the further inputs of `lesson`, and one kind of ridge."""
    arrays = {name: array.astype(np.float32) for name, array in default._arrays.items()}
    first = arrays["down.0.0.weight"]
    spare = count_inputs(lesson) - first.shape[3]
    arrays["down.0.0.weight"] = np.pad(first, [(0, 0)] * 3 + [(0, spare), (0, 0)])
    kind = slice(OUTPUTS * lesson.sheets, OUTPUTS * (lesson.sheets + 1))
    for scale in range(HEADS):
        for name in f"last.{scale}.weight", f"last.{scale}.bias":
            arrays[name] = arrays[name][..., kind]
    return RidgeModel(arrays, replace(default._settings, lesson=lesson))
