from typing import Any

from ..memory import Array

def summarise(
    values: Array, weights: Array, windows: Any, pixel: Any, cell: Any, out: Array
) -> None: ...
def standardise(
    values: Array,
    cells: Array,
    windows: Any,
    pixel: Any,
    cell: Any,
    limit: float,
    rounding: float,
    out: Array,
) -> None: ...
