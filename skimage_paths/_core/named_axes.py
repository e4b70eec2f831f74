"""Line up arrays whose axes have names, as those of xarray do."""

import re
from collections.abc import Hashable
from typing import Any

from .checks import Shape

Names = tuple[Hashable, ...]


def axis_names(value: Any) -> Names:
    """Return the names of the axes of an array, or nothing if they have none."""
    names = getattr(value, "dims", None) if hasattr(type(value), "transpose") else None
    return names if isinstance(names, tuple) else ()


def align(value: Any, name: str, wanted: Names, channel_axes: Shape = ()) -> Any:
    """Return the argument `name` with its axes in the order of the `wanted` names.

    Arrays that share no name are matched by position. An array may lack the axes of
    the channels, or be a single line.
    """
    own = axis_names(value)
    shared = [axis for axis in wanted if axis in own]
    if not shared:
        return value
    if len(shared) == len(own):
        value, own = value.transpose(*shared), tuple(shared)
    spatial = [axis for i, axis in enumerate(wanted) if i not in channel_axes]
    beside = wanted if len(own) == len(wanted) else spatial
    # xarray numbers nameless axes from 0, so those of one channel say nothing.
    numbered = len(own) < len(wanted) and re.fullmatch(r"dim_\d+", str(own[0]))
    misplaced = len(own) == len(beside) and any(
        axis in shared and axis != other
        for axis, other in zip(own, beside, strict=True)
    )
    if misplaced and not numbered:
        raise ValueError(
            f"`{name}` has the dimensions {own}, which do not match {tuple(beside)} of "
            "the image. Rename them, or pass its `.values` to match them by position."
        )
    return value
