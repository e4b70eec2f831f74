"""The way in and out for operators that take two images of one shape."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import check_array
from .channels import ChannelAxis
from .checks import Array, convert_exactly
from .images import Image, check_image


class Pair(NamedTuple):
    """Two checked images of one shape and, but for byte order, one dtype."""

    image: Image
    other: Array

    def map(
        self, function: Callable[[Array, Array], Array], out: Array | None
    ) -> Array:
        """Like `Image.map`, for a ``function(values, other_values)``."""
        others = iter(self.image.split(self.other))
        return self.image.map(lambda values, _: function(values, next(others)), out)


def check_pair(
    first: ArrayLike,
    second: ArrayLike,
    names: tuple[str, str],
    channel_axis: ChannelAxis,
) -> Pair:
    """Check two images and convert them, exactly, to their common dtype."""
    image = check_image(first, channel_axis, names[0])
    one, other = image.array, check_array(image.aligned(second, names[1]), names[1])
    if one.shape != other.shape:
        raise ValueError(
            f"`{names[1]}` must have the shape of `{names[0]}`, {one.shape}; "
            f"got {other.shape}."
        )
    if one.dtype.newbyteorder("=") != other.dtype.newbyteorder("="):
        dtype = np.result_type(one.dtype, other.dtype)
        converted = [convert_exactly(array, dtype) for array in (one, other)]
        if converted[0] is None or converted[1] is None:
            raise TypeError(
                f"`{names[0]}` and `{names[1]}` must have a dtype in common that holds "
                f"their values exactly; got {one.dtype} and {other.dtype}."
            )
        one, other = converted[0], converted[1]
    return Pair(replace(image, array=one), other)
