from ..memory import Array

def cast(
    changes: Array,
    table: Array,
    shift: int,
    shape: Array,
    inside: bool,
    layers: Array,
    origins: Array,
    points: Array,
    directions: Array,
    limits: Array,
    runs: Array,
    at_border: Array,
) -> None: ...
