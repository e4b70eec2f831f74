"""Teach a model the ridges of a user's own images."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array, check_integer, missing_extra
from .._core.docstrings import document
from .._core.progress import progress_bar
from .._core.threads import count_workers, run_jobs
from .._segmentation.arguments import (
    BOUNDLESS,
    WIDTHS,
    check_model,
    check_ridge_probability,
)
from .._segmentation.model import RidgeModel
from .._segmentation.scales import RidgeProbability
from .crops import Crops, answer, prepare
from .examples import RIDGE, UNLABELLED, Example, check_examples
from .lesson import continued, first_models
from .thresholds import with_thresholds

#: The default number of steps, in 2-D and in 3-D.
STEPS = {2: 500, 3: 150}


@document()
def fit_ridges(
    images: ArrayLike | Sequence[ArrayLike],
    labels: ArrayLike | Sequence[ArrayLike],
    *,
    model: RidgeModel | None = None,
    width: float | Sequence[float] | None = None,
    black_ridges: bool | None = None,
    spacing: float | Sequence[float] | None = None,
    mask: ArrayLike | Sequence[ArrayLike | None] | None = None,
    channel_axis: int | None = None,
    steps: int | None = None,
    rng: Any = 0,
    progress: bool = False,
    device: Any = None,
    workers: int | None = None,
) -> RidgeModel:
    """Teach the model your own ridges, from a few brush strokes or from masks.

    It fine-tunes the default model around the labels, so time and memory follow the
    labelled area. Fitting needs PyTorch, from the extra ``learn``; using the result
    does not. See :doc:`/teaching`.

    Parameters
    ----------
    images : array_like or list of array_like
        One 2-D or 3-D image, or several whose sizes may differ.
    labels : array_like or list of array_like
        For each image, an array of its shape without the channels. Bool is a complete
        mask. Integers are strokes: 0 is unlabelled, 1 background and 2 ridge, and both
        1 and 2 must occur. In a volume a few slices suffice.
    model : RidgeModel, optional
        A model to continue from, in place of the default. It is not changed. An
        argument that contradicts it is refused.
    width : float or sequence of float, optional
        As in `segment_ridges`. The default is 1 to 50 pixels, or more if complete masks
        show wider ridges.
    black_ridges : bool, optional
        Whether the ridges are dark. The default is read off the labels.
    spacing : float or sequence of float, optional
        A pixel's size along each axis. The model remembers it, and sees an image of
        another `spacing` at the nearest scale.
    mask : array_like of bool or list of them, optional
        Pixels where this is False are ignored, with their labels, and may be NaN.
    channel_axis : int, optional
        The axis of channels, such as colours or stains, that the model reads together.
        It then takes images with those channels, and gives one mask for each.
    steps : int, optional
        The steps of gradient descent: by default 500 in 2-D and 150 in 3-D. More can
        help where there are many labels.
    rng : int, numpy.random.Generator or None, optional
        The seed. The same inputs, `rng` and `workers` give the same model on one
        machine.
    progress : bool, optional
        Show a progress bar.
    device : str or torch.device, optional
        Where PyTorch computes. The default is the CPU.
    {workers}

    Returns
    -------
    RidgeModel
        For the `model` of `segment_ridges` and `ridge_probability`. It reads brightness
        too, so give it images that are scaled as these were.

    See Also
    --------
    RidgeModel, segment_ridges

    Examples
    --------
    >>> image = np.random.default_rng(0).normal(100, 5, (120, 120))
    >>> image[38:43] -= 20  # a crack
    >>> image[78:83] -= 60  # a joint
    >>> strokes = np.zeros(image.shape, int)
    >>> strokes[39:42, 20:60] = 2
    >>> strokes[79:82, 20:60] = 1
    >>> model = fit_ridges(image, strokes)  # doctest: +SKIP
    >>> segment_ridges(image, model=model)[[40, 80], 90]  # doctest: +SKIP
    array([ True, False])
    """
    model, workers = check_model(model), count_workers(workers)
    examples = check_examples(images, labels, mask, channel_axis, spacing, model)
    space, regions = examples.space, examples.regions
    ndim = space.ndim
    steps = STEPS[ndim] if steps is None else check_integer(steps, "steps", minimum=1)
    rng = np.random.default_rng(rng)

    check = partial(
        check_ridge_probability,
        black_ridges=black_ridges,
        spacing=None if spacing is None else space.sizes,
    )
    model = model or RidgeModel.default(ndim)
    if (lesson := model._settings.lesson) is not None and (
        lesson.channel_axis is None and examples.channel_axis is not None
    ):
        raise ValueError(
            f"`model` is for {model._settings.describe()}; got `images` with channels."
        )
    check(space.shape, width, model=model)
    try:
        from . import descent
    except ImportError as error:
        raise missing_extra("`fit_ridges`", "PyTorch", "learn") from error
    device = descent.check_device(device)

    with progress_bar(progress, steps, "fit_ridges", "step") as advance:
        starts = (
            first_models(
                examples, model, width, black_ridges, spacing is not None, workers
            )
            if lesson is None
            else [continued(model, examples)]
        )
        operators = [check((BOUNDLESS,) * ndim, None, model=each) for each in starts]
        _check_room(operators[0], examples.images)
        operator, priors = _nearest(operators, regions, workers)
        jobs = zip(regions, priors, rng.spawn(len(regions)), strict=True)
        crops = Crops(
            operator, run_jobs(lambda job: prepare(operator, *job), jobs, workers)
        )
        start = operator.model
        arrays = descent.descend(
            start._arrays, crops, steps, rng, device, workers, advance
        )
        del crops, priors
        fitted = replace(operator, model=RidgeModel(arrays, start._settings))
        return with_thresholds(fitted, regions, workers)


def _check_room(operator: RidgeProbability, images: list[Example]) -> None:
    """Refuse scales so coarse that no image would fill one of their pixels."""
    longest = max(max(image.grid.box.shape) for image in images)
    if operator.base * 2 ** (operator.count - 1) > max(longest, WIDTHS[1]):
        raise ValueError(
            "`width` is too large for `images`, whose longest side has "
            f"{longest} pixels. It is in the units of `spacing`, if that is given."
        )


def _nearest(
    operators: list[RidgeProbability], regions: list[Example], workers: int
) -> tuple[RidgeProbability, list[Array]]:
    """Return the operator nearest to the labels, and its answer in each region."""
    answers = [run_jobs(partial(answer, each), regions, workers) for each in operators]
    shared, total = np.zeros((2, len(operators)))
    for region, *found in zip(regions, *answers, strict=True):
        classes = region.classes()
        ridge = classes == RIDGE
        shared += [each[ridge].sum() for each in found]
        total += [each[classes > UNLABELLED].sum() + ridge.sum() for each in found]
    best = int(np.argmax(shared / total))  # by the Dice overlap
    return operators[best], answers[best]
