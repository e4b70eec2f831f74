"""Refuse a flat operator whose copies of the image cannot fit."""

from .._core.checks import Array
from .._core.images import Image
from .._core.key_filter import KeyOperator, on_keys
from .._core.keys import KeyWidth
from .._core.limits import require_memory


def require_copies(image: Array, copies: float, name: str = "image") -> None:
    """Raise `MemoryError` unless so many more arrays like `image` fit."""
    require_memory(copies * image.nbytes, f"the size of `{name}`")


def map_opening(
    image: Image,
    opening: KeyOperator,
    copies: int,
    closing: bool,
    width: KeyWidth,
    out: Array | None,
) -> Array:
    """Apply an `opening` that needs so many `copies` of the keys to each channel."""
    dtype = image.array.dtype

    def checked(keys: Array) -> Array:
        # The way back from keys to values needs copies too, most of all for floats.
        back = 1 + (closing or dtype.kind != "u") * dtype.itemsize / keys.itemsize
        back += dtype.kind == "f" and dtype.itemsize == keys.itemsize
        require_copies(keys, max(copies, back))
        return opening(keys)

    return image.map(lambda f, _: on_keys(checked, f, None, closing, width), out)
