from ..memory import Array

def count(
    inside: Array,
    behind: Array,
    ahead: Array,
    distances: Array,
    costs: Array,
    least: int,
    cap: int,
    start: int,
    stop: int,
) -> None: ...
