from ..memory import Array

def run(
    image: Array,
    out: Array,
    geometry: Array,
    corners: Array,
    buffers: Array,
    size: int,
    origin: int,
    steps: Array,
    terms: Array,
    top_outside: bool,
    mark_inside: bool,
    reverse: bool,
) -> Array: ...
