from ..memory import Array

def binary(
    states: Array, out: Array, weights: Array, need: int, first: int, stop: int
) -> None: ...
def grey(
    keys: Array,
    out: Array,
    gain: Array,
    loss: Array,
    need: int,
    barrier: int,
    highest: int,
    opening: bool,
) -> None: ...
