"""The masks of lazy images: the one that is given, and the one that is carried."""

from typing import Any

import numpy as np

from .._core.arrays import is_lazy
from .._core.binary import (
    Foreground,
    check_binary,
    foreground_of,
    join_foregrounds,
    read_mask,
)
from .._core.checks import Array
from .sources import Lazy, as_lazy
from .stores import is_stored
from .tasks import Tasks


def lazy_mask(mask: Any) -> Lazy:
    """Return `mask` as bool. One of another dtype has to be checked as a whole."""
    if not is_lazy(mask) and not is_stored(mask):
        return as_lazy(read_mask(mask), "mask")
    array = as_lazy(mask, "mask")
    if array.size == 0:
        return array
    arrays = [("mask", array)]
    checks = [] if array.dtype == bool else [Tasks(_values, arrays).reduce(_agree)]
    return Tasks(_as_bool, arrays, tuple(checks)).array(bool)


def take_mask(image: Lazy, mask: Lazy | None) -> tuple[Lazy, Lazy]:
    """Return the plain values of a masked image, and its mask joined with `mask`."""
    arrays, masks = [("image", image)], [] if mask is None else [("mask", mask)]
    plain = Tasks(_plain, arrays).array(image.dtype)
    return plain, Tasks(_present, arrays + masks).array(bool)


def copy_mask(result: Lazy, image: Lazy) -> Lazy:
    """Return `result` with the mask that `image` carries."""
    arrays = [("image", result), ("image", image)]
    return Tasks(_mask_like, arrays).array(result.dtype, masked=True)


def _values(_: Any, windows: list[Array]) -> Foreground | None:
    return foreground_of(np.ma.filled(windows[0], 0))


def _agree(parts: list[Foreground | None]) -> None:
    check_binary(join_foregrounds(parts), "mask")


def _as_bool(_: Any, windows: list[Array], *checks: None) -> Array:
    return read_mask(windows[0])


def _present(_: Any, windows: list[Array]) -> Array:
    return np.logical_and.reduce([~np.ma.getmaskarray(windows[0]), *windows[1:]])


def _plain(_: Any, windows: list[Array]) -> Array:
    return np.asarray(windows[0])


def _mask_like(_: Any, windows: list[Array]) -> Array:
    values = windows[0]
    fill: Any = None
    if values.dtype.kind in "iu":
        # NumPy's default does not fit small integers, which a cluster cannot then send.
        fill = np.array(np.ma.default_fill_value(values)).astype(values.dtype)[()]
    missing = np.ma.getmaskarray(windows[1]).copy()
    return np.ma.masked_array(values, missing, fill_value=fill)
