from typing import Any

from ..memory import Array

VECTOR_BYTES: int
VECTORS_PER_RUN: int

class Systolic:
    def __init__(
        self,
        keys: Array,
        usable: Array,
        result: Array,
        plan: Any,
        runs: Array,
        begins: Array,
        fronts: Any,
        table: Array,
        stack: Array,
    ) -> None: ...
    def run(self) -> None: ...
