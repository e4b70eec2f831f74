"""From an image to the probability and the mask of its ridges."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._core.arrays import read_array
from .._core.channels import ONE_CHANNEL, ChannelAxis
from .._core.checks import Array
from .._core.docstrings import document
from .._core.images import Image, check_masked_image
from .._ridges.path_ridges import SHARED
from .arguments import check_ridge_probability, joint_axis, reads_channels
from .channel import Operator, apply
from .growth import check_ridge_mask
from .model import RidgeModel

_documented = document(
    **{key: SHARED[key] for key in SHARED if key != "black_ridges"},
    black_ridges="""
        black_ridges : bool, optional
            Whether the ridges are darker than their surroundings. The default is what
            `model` was fitted to, and else True.""",
    model="""
        model : RidgeModel, optional
            A model from `fit_ridges` or `RidgeModel.load`, in place of the default. One
            that was fitted to several channels reads them together, and gives one
            result without their axis. An argument that contradicts it is refused.""",
    image="""
        image : array_like
            A 2-D or 3-D image with finite values. Sides of 1 do not count.""",
    width="""
        width : float or sequence of float, optional
            The full width of the ridges, or the least and the greatest. It picks the
            scales at which the model looks, and is no filter: other widths may be
            found too. The default finds ridges from 1 to about 50 pixels wide.""",
)


@_documented
def ridge_probability(
    image: ArrayLike,
    width: float | Sequence[float] | None = None,
    *,
    black_ridges: bool | None = None,
    sheets: bool = False,
    spacing: float | Sequence[float] | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
    model: RidgeModel | None = None,
) -> Array:
    """Estimate how likely each pixel is to lie on a vessel, a crack or a fibre.

    A small U-Net, the model, judges each pixel from its surroundings. No statistic of
    the whole image enters, so the images of a study are comparable. :doc:`/model` says
    what the default model was trained on, where it fails, and what it guarantees.

    Parameters
    ----------
    {image}
    {width}
    {black_ridges}
    {sheets}
    spacing : float or sequence of float, optional
        A pixel's size along each axis. `width` is then physical.
    mask : array_like of bool, optional
        Pixels where this is False are ignored, may be NaN or infinite, and get 0.
    {channel_axis}
    {out}
    {workers}
    {model}

    Returns
    -------
    ndarray of float32
        From 0 to 1. It ranks the pixels, and is not calibrated for any kind of image.

    See Also
    --------
    segment_ridges, path_ridges

    Examples
    --------
    >>> image = np.random.default_rng(0).normal(100, 5, (120, 120))
    >>> image[58:63] -= 30
    >>> ridge_probability(image)[[20, 60], 60].round(1)
    array([0., 1.], dtype=float32)
    """
    source, joint = _check_source(image, mask, channel_axis, model)
    operator = check_ridge_probability(
        source.shape,
        width,
        black_ridges=black_ridges,
        sheets=sheets,
        spacing=spacing,
        model=model,
        workers=workers,
    )
    return source.map(partial(_apply, operator, np.float32, joint), out, np.float32)


@_documented
def segment_ridges(
    image: ArrayLike,
    length: float | None = None,
    width: float | Sequence[float] | None = None,
    *,
    black_ridges: bool | None = None,
    sensitivity: float = 1.0,
    sheets: bool = False,
    spacing: float | Sequence[float] | None = None,
    mask: ArrayLike | None = None,
    channel_axis: ChannelAxis = None,
    out: Array | None = None,
    workers: int | None = None,
    model: RidgeModel | None = None,
) -> Array:
    """Mark vessels, cracks or fibres at their true widths, without a threshold.

    `ridge_probability` judges each pixel. Sure pixels that lie on a path of `length`
    are seeds, and they grow for a bounded distance along likely ones. An image without
    ridges gives an almost empty mask. See :doc:`/ridges`.

    Parameters
    ----------
    {image}
    length : float, optional
        The shortest run of sure pixels that counts as a ridge. The default is 14 pixels
        in 2-D and 16 in 3-D, and grows with a large `width`.
    {width}
    {black_ridges}
    sensitivity : float, optional
        A higher value adds fainter ridges, and hardly widens the others. It never
        removes a pixel. Try 0.5 to 2.
    {sheets}
    {spacing}
    mask : array_like of bool, optional
        Pixels where this is False are ignored, may be NaN or infinite, and get False.
    {channel_axis}
    {out}
    {workers}
    {model}

    Returns
    -------
    ndarray of bool
        True on the ridges.

    See Also
    --------
    ridge_probability, path_ridges, measure_ridges

    Examples
    --------
    >>> image = np.random.default_rng(0).normal(100, 5, (120, 120))
    >>> bool(segment_ridges(image).any())
    False
    >>> image[58:63] -= 30
    >>> np.flatnonzero(segment_ridges(image).mean(axis=1) > 0.5)
    array([58, 59, 60, 61, 62])
    """
    source, joint = _check_source(image, mask, channel_axis, model)
    probability = check_ridge_probability(
        source.shape,
        width,
        black_ridges=black_ridges,
        sheets=sheets,
        spacing=spacing,
        model=model,
        workers=workers,
    )
    operator = check_ridge_mask(probability, length, sensitivity)
    return source.map(partial(_apply, operator, bool, joint), out, bool)


def _check_source(
    image: Any, mask: Any, channel_axis: ChannelAxis, model: Any
) -> tuple[Image, list[Array]]:
    """Return the image, and any further channels that `model` reads with it."""
    if not reads_channels(model):
        return check_masked_image(image, mask, channel_axis, advice=ONE_CHANNEL), []
    axis = joint_axis(model, read_array(image, "image").shape, channel_axis)
    return joined(check_masked_image(image, mask, axis))


def joined(source: Image) -> tuple[Image, list[Array]]:
    """Return the first channel, without the pixels that any lacks, and the others."""
    first, *others = source.split(source.array)
    usable: Any = None if source.mask is None else source.mask.all(source.channel_axes)
    carried = source.masked_array
    if carried is not None:
        missing = np.ma.getmaskarray(carried).any(source.channel_axes)
        carried = np.ma.masked_array(first, missing)
    return Image((), first, usable, carried), others


def _apply(
    operator: Operator,
    dtype: DTypeLike,
    others: list[Array],
    values: Array,
    mask: Array | None,
) -> Array:
    return apply(operator, dtype, [values, *others], mask)
