from ..memory import Array

def raise_levels(
    result: Array, keys: Array, tails: Array, heads: Array, length: int
) -> None: ...
