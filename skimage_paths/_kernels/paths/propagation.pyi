from ..memory import Array

def propagate(
    order: Array,
    behind: Array,
    ahead: Array,
    result: Array,
    distances: Array,
    costs: Array,
    least: int,
    cap: int,
    budget: int,
) -> bool: ...
