from typing import Any

from ..memory import Array

def lower_levels(
    result: Array, keys: Array, graphs: Any, length: int, origins: Array
) -> None: ...
