from typing import Any

from ..memory import Array

def raise_levels(
    result: Array, keys: Array, dag: Any, terms: Array, highest: int, opening: bool
) -> None: ...
