from typing import Any

from ..memory import Array

GUARD_LAYERS: int
RECORD_BYTES: int

class Changes:
    def __init__(
        self,
        plan: Any,
        plane: Array,
        starts: Array,
        keys: Array,
        runs: Array,
        begins: Array,
        blocks: Array,
    ) -> None: ...
    def run(self, budget: float) -> bool: ...
