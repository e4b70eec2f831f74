"""The checks that ridge maps, ridge masks and their teaching share."""

import math
from typing import Any

import numpy as np

from .._core.checks import Array, Shape, check_flag, check_positive, is_sequence, warn
from .lattice import Lattice, long_axes


def check_values(
    values: Array, mask: Array | None, relative: bool, name: str = "image"
) -> None:
    """Refuse infinite values, and negative ones if contrast is `relative`."""
    usable = True if mask is None else mask
    if values.dtype.kind == "f" and (np.isinf(values) & usable).any():
        raise ValueError(
            f"`{name}` must be finite; got infinite values. Leave them out with "
            f"`mask=np.isfinite({name})`."
        )
    if relative and values.dtype.kind in "if" and ((values < 0) & usable).any():
        raise ValueError(
            "`relative=True` needs an `image` of brightness, which is >= 0; got "
            "negative values. Subtract the value of black, or clip them."
        )


def check_axes(shape: Shape, spacing: Any, sheets: bool) -> Lattice:
    """Check that a channel is 2-D or 3-D, sides of 1 aside, and its `spacing`."""
    ndim = len(long_axes(shape, 0))
    if len(shape) < 2 or ndim > 3:
        raise ValueError(
            f"`image` must be 2-D or 3-D, channels aside; got {len(shape)}-D. For "
            "channels or time, pass `channel_axis`."
        )
    if check_flag(sheets, "sheets") and ndim < 3:
        raise ValueError(
            f"`sheets=True` needs a 3-D `image`; got shape {shape}. In 2-D, a sheet "
            "is a ridge."
        )
    return Lattice.read(shape, spacing)


def check_length(length: Any) -> float:
    """Return a length in any unit; an integer may be beyond the floats."""
    return check_positive(
        min(length, 2**1000) if type(length) is int else length, "length"
    )


def warn_if_too_large(space: Lattice, length: float = 0, width: float = 0) -> None:
    """Warn if the image has no room for a path of `length`, or a ridge of `width`."""
    extents = [side * size for side, size in zip(space.shape, space.sizes, strict=True)]
    if space.ndim < 2 or 0 in extents:
        return
    if length > math.hypot(*extents) or width >= max(extents):
        size = " x ".join(f"{extent:g}" for extent in extents)
        warn(
            f"`length` or `width` is too large for an image that measures {size}, so "
            "few ridges or none will be found. Both are in the units of `spacing`, if "
            "that is given, and else in pixels."
        )


def check_widths(width: Any) -> list[float]:
    """Return the distinct widths, narrowest first."""
    widths = list(width) if is_sequence(width) else [width]
    if not widths:
        raise ValueError(f"`width` must hold at least one number; got {width!r}.")
    return sorted({check_positive(each, "width") for each in widths})
