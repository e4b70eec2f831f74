from ..memory import Array

GROUP: int

def convolve(
    features: Array, weights: Array, bias: Array, rectify: bool, out: Array
) -> None: ...
def add_resampled(
    features: Array,
    planes: Array,
    plane_weights: Array,
    rows: Array,
    row_weights: Array,
    columns: Array,
    column_weights: Array,
    out: Array,
) -> None: ...
