from typing import Any

from ..memory import Array

SOURCES_PER_RULE: int

def apply_rule(
    out: Array, gate: Array, sources: Any, also: Array | None, start: int, stop: int
) -> None: ...

class Sweep:
    def __init__(
        self,
        gates: Any,
        result: Array,
        rules: Array,
        plan: Any,
        table: Array,
        scratch: Array,
        carries: Array,
    ) -> None: ...
    def windows(self, starts: Array) -> None: ...
    def chain(self, start: int, count: int) -> None: ...
