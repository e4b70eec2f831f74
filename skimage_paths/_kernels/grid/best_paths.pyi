from typing import Any

from ..memory import Array

def sort_topologically(starts: Array, ends: Array) -> tuple[Array, int]: ...
def add_best_tails(
    weights: Array,
    total: Array,
    scores: Array,
    links: Any,
    margin: int,
    backward: bool,
    bonus: Array | None = None,
    costs: Array | None = None,
) -> None: ...
def join_best_tails(
    weights: Array, total: Array, usable: Array, links: Any, backward: bool, add: bool
) -> None: ...
