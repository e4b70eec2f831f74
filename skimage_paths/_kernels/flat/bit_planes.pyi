from ..memory import Array

ROWS: int
MAX_HALO: int

def grow(image: Array, mask: Array, steps: Array, halo: int) -> None: ...
