from ..memory import Array

def clip_spikes(image: Array, out: Array, begin: int, end: int) -> None: ...
def smooth(
    image: Array, axis: int, weights: Array, out: Array, begin: int, end: int
) -> None: ...
def box(
    image: Array, axis: int, reach: int, out: Array, begin: int, end: int
) -> None: ...
def shrink(
    image: Array, axis: int, highest: bool, out: Array, begin: int, end: int
) -> None: ...
def enlarge(image: Array, axis: int, out: Array, begin: int, end: int) -> None: ...
def contrast(
    centres: Array,
    far: Array,
    step: Array,
    distances: Array,
    weights: Array,
    cap: float,
    floor: float,
    out: Array,
    begin: int,
    end: int,
) -> None: ...
