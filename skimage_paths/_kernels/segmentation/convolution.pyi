from typing import Any

from ..memory import Array

def convolve(
    features: Array,
    corner: tuple[int, ...],
    weights: Array,
    bias: Array,
    rectify: bool,
    out: Array,
) -> None: ...
def add_gradient(
    features: Array, corner: tuple[int, ...], gradient: Array, out: Array
) -> None: ...
def resample(features: Array, tables: Any, start: Array | None, out: Array) -> None: ...
def blend(own: Array, other: Array) -> None: ...
