from ..memory import Array

def reconstruct(
    image: Array, mask: Array, start: int, stop: int, row: int, steps: Array
) -> None: ...
def settle(
    layers: Array,
    mask: Array,
    risen: Array,
    dilates: Array,
    shifts: Array,
    bounds: Array,
) -> None: ...
