from typing import Any

from ..memory import Array

def open_spans(
    keys: Array,
    out: Array,
    plan: Any,
    gates: Any,
    results: Array,
    table: Array,
    scratch: Array,
) -> None: ...
