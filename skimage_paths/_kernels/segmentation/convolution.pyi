from collections.abc import Sequence
from typing import Any

from ..memory import Array

def convolve(
    features: Array,
    corner: Sequence[int],
    weights: Array,
    bias: Array,
    rectify: bool,
    out: Array,
    origin: tuple[int, ...],
) -> None: ...
def add_gradient(
    features: Array, corner: tuple[int, ...], gradient: Array, out: Array
) -> None: ...
def gate(gradient: Array, result: Array, out: Array, sums: Array) -> None: ...
def resample(features: Array, tables: Any, start: Array | None, out: Array) -> None: ...
def blend(own: Array, other: Array) -> None: ...
