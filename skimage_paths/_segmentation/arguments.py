"""Check the arguments of `ridge_probability` against each other and the model."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.channels import ChannelAxis
from .._core.checks import Shape, check_axis, check_flag, is_sequence
from .._core.threads import count_workers
from .._grid.boxes import Box
from .._grid.lattice import Lattice
from .._grid.ridge_checks import (
    check_axes,
    check_widths,
    warn_if_too_large,
)
from .grid import PixelGrid
from .model import RidgeModel
from .scales import RidgeProbability
from .settings import Lesson

#: In 2-D and in 3-D, in pixels of one scale: the width that the model sees best, and
#: the widest that it finds reliably.
TYPICAL, WIDEST = {2: 10, 3: 6}, 13
#: The least number of scales. In 3-D each further one costs much halo.
LEAST_SCALES = {2: 3, 3: 1}
#: The widths that are looked for by default.
WIDTHS = (1, 50)
#: In an image with this side, no scale is left out for want of room.
BOUNDLESS = 2**40


def check_model(model: Any) -> RidgeModel | None:
    """Return a user's `model`."""
    if model is not None and not isinstance(model, RidgeModel):
        raise TypeError(
            f"`model` must be a RidgeModel; got {type(model).__name__}. "
            "`RidgeModel.load` reads one from a file."
        )
    return model


def reads_channels(model: Any) -> bool:
    """Tell whether a user's `model` reads several channels together."""
    lesson = None if check_model(model) is None else model._settings.lesson
    return lesson is not None and lesson.channel_axis is not None


def joint_axis(model: Any, shape: Shape, channel_axis: ChannelAxis) -> int:
    """Return the axis of the channels that `model` reads together."""
    lesson = model._settings.lesson
    axis: Any = lesson.channel_axis if channel_axis is None else channel_axis
    axes = list(axis) if is_sequence(axis) else [axis]
    if len(axes) == 1 and len(shape) > model._settings.ndim:
        axis = check_axis(axes[0], "channel_axis", len(shape))
        if shape[axis] == len(lesson.ranges):
            return axis
    raise ValueError(
        f"`model` is for {model._settings.describe()}, on one `channel_axis`; got an "
        f"`image` of shape {shape} and channel_axis={axis}."
    )


def check_ridge_probability(
    shape: Shape,
    width: Any,
    *,
    black_ridges: bool | None = None,
    sheets: bool = False,
    spacing: Any = None,
    model: Any = None,
    workers: int | None = 1,
) -> RidgeProbability:
    """Check the arguments of `ridge_probability` for channels of `shape`."""
    space = check_axes(shape, spacing, sheets)
    ndim = space.ndim
    model = check_model(model) or RidgeModel.default(max(ndim, 2))
    if ndim >= 2 and ndim != model._settings.ndim:
        raise ValueError(
            f"`model` is for {model._settings.describe()}; got a {ndim}-D `image` of "
            f"shape {shape}. For channels or time, pass `channel_axis`."
        )
    if black_ridges is not None:
        black_ridges = check_flag(black_ridges, "black_ridges")
    widths = None if width is None else check_widths(width)
    if (lesson := model._settings.lesson) is None:
        warn_if_too_large(space, width=widths[0] if widths else 0)
        base, count = plan_scales(space, widths)
        mixing, kind = ((1.0 if black_ridges is False else -1.0,),), int(sheets)
    else:
        if spacing is None and lesson.spacing is not None and ndim >= 2:
            space = Lattice.read(shape, lesson.spacing)
        _refuse_contradictions(lesson, space, widths, black_ridges, sheets)
        base, count = _learned_scales(lesson, space, model._settings.ndim)
        mixing, kind = lesson.mixing, 0
    grid = pixel_grid(space) if ndim >= 2 and 0 not in shape else None
    return RidgeProbability(
        space, grid, model, base, count, mixing, kind, count_workers(workers)
    )


def pixel_grid(space: Lattice) -> PixelGrid:
    """Return the grid of a 2-D or 3-D image."""
    sizes = (math.inf, *(in_pixels(size, space) for size in space.sizes))
    return PixelGrid(Box.of((1, *space.shape)[-3:]), sizes[-3:])


def plan_scales(space: Lattice, widths: Sequence[float] | None) -> tuple[int, int]:
    """Return the `base` and the `count` of a `RidgeProbability`."""
    least, most = (
        WIDTHS if widths is None else (in_pixels(widths[end], space) for end in (0, -1))
    )
    ndim, longest = max(space.ndim, 2), max(space.shape)
    base = max(min(int(least / TYPICAL[ndim] + 0.5), longest), 1)
    count = LEAST_SCALES[ndim]
    while base * 2 ** (count - 1) < min(most / WIDEST, longest):
        count += 1
    return base, count


def _learned_scales(lesson: Lesson, space: Lattice, ndim: int) -> tuple[int, int]:
    """Return the scales nearest to those at which a model saw its examples."""
    base, count = plan_scales(_examples(lesson, ndim), lesson.width)
    if lesson.spacing is not None:
        pixels = in_pixels(base * min(lesson.spacing), space)
        base = max(min(int(pixels + 0.5), max(space.shape)), 1)
    return base, count


def _examples(lesson: Lesson, ndim: int) -> Lattice:
    """Return the axes of a large image with the pixels of a model's examples."""
    return Lattice.read((BOUNDLESS,) * ndim, lesson.spacing)


def _refuse_contradictions(
    lesson: Lesson,
    space: Lattice,
    widths: Sequence[float] | None,
    black_ridges: bool | None,
    sheets: bool,
) -> None:
    if black_ridges not in (None, lesson.black_ridges):
        raise ValueError(
            f"`black_ridges={black_ridges}` contradicts `model`, which was fitted to "
            f"{'dark' if lesson.black_ridges else 'bright'} ridges. Leave it out."
        )
    if sheets and not lesson.sheets:
        raise ValueError(
            "`sheets=True` contradicts `model`, which was fitted to tubes."
        )
    if widths is not None:
        examples = _examples(lesson, max(space.ndim, 2))
        if lesson.spacing is None:  # its widths are in pixels
            widths = [in_pixels(each, space) for each in widths]
        if plan_scales(examples, widths) != plan_scales(examples, lesson.width):
            raise ValueError(
                "`width` contradicts `model`, which looks for widths of "
                f"{lesson.width[0]:g} to {lesson.width[1]:g}. Leave it out."
            )


def in_pixels(distance: float, space: Lattice) -> float:
    """Return a distance in pixels of the finest axis, alike for any unit."""
    pixels = distance / space.unit
    return float(np.float32(min(max(pixels, 1e-12), 1e12)))
