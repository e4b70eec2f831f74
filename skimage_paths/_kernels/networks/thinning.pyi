from ..memory import Array

def thin(
    state: Array,
    numbers: Array,
    pixels: Array,
    depths: Array,
    ties: Array,
    offsets: Array,
    strides: Array,
    spacing: Array,
    tick: float,
    least: float,
    share: float,
) -> tuple[Array, float]: ...
def shrink_to_plugs(state: Array, added: Array, offsets: Array) -> int: ...
def keep_cavities(gaps: Array, inner: Array, offsets: Array) -> None: ...
