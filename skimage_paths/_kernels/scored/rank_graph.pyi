from typing import Any

from ..memory import Array

def raise_levels(
    result: Array,
    keys: Array,
    gain: Array,
    loss: Array,
    links: Any,
    margin: int,
    need: int,
    opening: bool,
    room: int,
) -> None: ...
