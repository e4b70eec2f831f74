from ..memory import Array

OUTSIDE: int

def thin(
    state: Array,
    numbers: Array,
    pixels: Array,
    depths: Array,
    offsets: Array,
    strides: Array,
    spacing: Array,
    middle: Array,
    tick: float,
    least: float,
    share: float,
) -> Array: ...
def shrink_to_plugs(
    state: Array, added: Array, offsets: Array, strides: Array, middle: Array
) -> None: ...
def fill_outside(state: Array, strides: Array) -> None: ...
