"""Best paths under any ordered semigroup, on Python objects (Gronde, section 7)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._core.checks import Array
from .._grid.dag import Dag, in_order
from .._kernels.cancellation import raise_if_cancelled

#: About the bytes that `best_objects` takes per vertex, if the scores are numbers.
OBJECT_BYTES = 160


def best_objects(
    weights: Array, mask: Array | None, dag: Dag, combine: Callable[[Any, Any], Any]
) -> Array:
    """Return the best score of a path through each pixel; None outside `mask`."""
    usable = dag.embed(np.asarray(True if mask is None else mask), False).tolist()
    own = dag.embed(weights, None, object).tolist()
    starting, ending = list(own), list(own)
    through = np.full(dag.size, None, object)
    for vertex, successors in in_order(dag, backward=False):
        raise_if_cancelled()
        tails = [starting[other] for other in successors if usable[other]]
        if usable[vertex] and tails:
            starting[vertex] = max(own[vertex], combine(own[vertex], max(tails)))
    for vertex, predecessors in in_order(dag, backward=True):
        raise_if_cancelled()
        if usable[vertex]:
            best = starting[vertex]
            if heads := [ending[other] for other in predecessors if usable[other]]:
                head = max(heads)
                ending[vertex] = max(own[vertex], combine(head, own[vertex]))
                best = max(best, combine(head, best))
            through[vertex] = best
    return dag.extract(through)
