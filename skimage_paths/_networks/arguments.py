"""Check the arguments of `measure_ridges`, for arrays in memory and lazy ones alike."""

import math
from typing import Any

import numpy as np

from .._core.arrays import check_array
from .._core.binary import Foreground, check_binary
from .._core.channels import may_be_colour
from .._core.checks import Array, Shape, check_positive, warn
from .._grid.lattice import Lattice
from .fitting import Fitting

#: Beyond this ratio of spacings, rounding would move points from pixel to pixel.
MOST_UNEQUAL = 1e6
#: Beyond this spacing, or its inverse, a volume would leave the range of floats.
LARGEST = 1e90


def check_fitting(
    shape: Shape, spacing: Any, min_branch_length: Any, max_gap: Any, labelled: bool
) -> Fitting:
    """Check the shape of `binary`, and the arguments that are numbers."""
    if len(shape) < 2 or len(shape) - shape.count(1) > 3:
        raise ValueError(
            f"`binary` must be a 2-D or 3-D mask; got shape {shape}. Measure each "
            "channel or time point on its own."
        )
    lattice = Lattice.read(shape, spacing)
    if max(lattice.sizes) / MOST_UNEQUAL > lattice.unit:
        raise ValueError(
            f"`spacing` must differ by a factor of at most 1e6; got {spacing!r}."
        )
    if not 1 / LARGEST < lattice.unit < LARGEST:
        raise ValueError(f"`spacing` must lie between 1e-90 and 1e90; got {spacing!r}.")
    shortest = min_branch_length
    if shortest is not None:
        if not (isinstance(shortest, float | np.floating) and shortest == math.inf):
            shortest = check_positive(shortest, "min_branch_length", or_zero=True)
        shortest = float(shortest) / lattice.unit
    max_gap = check_positive(max_gap, "max_gap", or_zero=True)
    diagonal = math.hypot(*lattice.shape * lattice.spacing) * lattice.unit
    return Fitting(lattice, shortest, min(max_gap, diagonal) / lattice.unit, labelled)


def warn_of_colour(shape: Shape) -> None:
    """Warn if `binary` may be a colour image."""
    if may_be_colour(shape):
        warn(
            f"`binary` has shape {shape} and is measured as a volume. If it is a "
            "colour image, pass one channel: `binary[..., 0]`."
        )


def check_mask_values(values: Foreground | None) -> None:
    """Refuse a `binary` with more than one value besides 0."""
    advice = (
        "Of a grey image make one with `segment_ridges`. For labels, pass `labels > 0` "
        "and `labels=labels`."
    )
    check_binary(values, "binary", advice)


def check_companion(array: Any, name: str, shape: Shape) -> None:
    """Check `intensity_image` or `labels` against the shape of the mask."""
    if array.shape != shape:
        raise ValueError(
            f"`{name}` must have the shape of `binary`, {shape}; got {array.shape}. Of "
            "a colour image, pass one channel."
        )
    if name == "labels" and array.dtype.kind not in "biu":
        raise TypeError(f"`labels` must hold integers; got dtype {array.dtype}.")


def check_label_values(labels: Any, name: str = "labels") -> None:
    """Refuse labels that are negative, or too large for the table."""
    if labels.size and not 0 <= labels.min() <= int(labels.max()) <= np.iinfo("i8").max:
        raise ValueError(
            f"`{name}` must lie from 0 to 2**63 - 1; got values from {labels.min()} to "
            f"{labels.max()}."
        )


def check_keep(keep: Any, count: int) -> Array:
    """Return a user's choice among `count` branches."""
    array = check_array(keep, "keep")
    if array.dtype != bool and array.size:
        raise TypeError(
            f"`keep` must hold True or False for each branch; got dtype {array.dtype}. "
            "For numbers of rows, pass `np.isin(np.arange(len(network.paths)), rows)`."
        )
    if array.shape != (count,):
        raise ValueError(
            f"`keep` must have a value for each of the {count} branches; got shape "
            f"{array.shape}."
        )
    return array.astype(bool)
