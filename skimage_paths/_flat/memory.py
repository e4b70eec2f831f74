"""Refuse a flat operator whose copies of the image cannot fit."""

from .._core.checks import Array
from .._core.limits import require_memory


def require_copies(image: Array, copies: float, name: str = "image") -> None:
    """Raise `MemoryError` unless so many more arrays like `image` fit."""
    require_memory(copies * image.nbytes, f"the size of `{name}`")
