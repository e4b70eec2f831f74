from ..memory import Array

def select(
    keys: Array,
    usable: Array,
    origins: Array,
    distances: Array,
    choices: Array,
    length: int = 0,
    out: Array | None = None,
    longest: int = 0,
) -> None: ...
