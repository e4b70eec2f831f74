from ..memory import Array

def slide(
    source: Array,
    out: Array,
    start: int,
    stop: int,
    stride: int,
    firsts: Array,
    lengths: Array,
    spare: int,
    top: int,
) -> None: ...
