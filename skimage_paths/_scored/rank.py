"""One channel's scale-invariant rank (Gronde, section 4), exact for any weights."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._core.checks import Array
from .._core.limits import require_memory
from .._grid.dag import Dag
from .scores import Criterion, Scores
from .semigroup import OBJECT_BYTES, best_objects

#: Takes scores, and levels that are known to pass; returns the highest that do.
Solver = Callable[[Scores, Array], Array]


@dataclass(frozen=True)
class Rank:
    """One channel as levels from 0 to `highest`, and what is asked of it.

    With `opening`, the result is cut by the levels. Outside `mask` it is arbitrary.
    """

    levels: Array
    highest: int
    mask: Array | None
    criterion: Criterion
    opening: bool

    def cut(self, result: Array) -> Array:
        """Turn a rank into the opening, if that is asked for."""
        return np.minimum(result, self.levels, out=result) if self.opening else result

    def exactly(self, solve: Solver, dags: Sequence[Dag]) -> Array:
        """Call `solve` on scores that fit in 64 bits, and settle what they cannot."""
        longest, nothing = max(dag.longest for dag in dags), np.zeros((), np.uint8)
        if scores := self.criterion.scores(longest):
            return solve(scores, nothing)
        low = np.array(solve(self.criterion.rounded(longest, lenient=False), nothing))
        high = solve(self.criterion.rounded(longest, lenient=True), low)
        if self.mask is not None:
            low, high = low * self.mask, high * self.mask
        return low if np.array_equal(low, high) else self._settle(low, high, dags)

    def _settle(self, low: Array, high: Array, dags: Sequence[Dag]) -> Array:
        """Let Python's integers decide the ties and near-ties between two bounds."""
        require_memory(
            (OBJECT_BYTES + 200) * max(dag.size for dag in dags),
            "the size of `image`, or the number of digits in `weights` and `length`",
        )
        gain, loss, need = self.criterion.unbounded(max(dag.longest for dag in dags))
        usable = np.ones(low.shape, bool) if self.mask is None else self.mask
        known = np.unique(np.append(self.levels, [0, self.highest]))
        low, high = (np.searchsorted(known, bound) for bound in (low, high))
        while (undecided := low < high).any():
            middle = (low[undecided][0] + high[undecided][0] + 1) // 2
            weights = np.where(self.levels >= known[middle], gain, -loss)
            passed = np.zeros(low.shape, bool)
            for dag in dags:
                best = best_objects(weights, self.mask, dag, operator.add)
                passed[usable] |= best[usable] >= need
            low = np.where(passed, np.clip(middle, low, high), low)
            high = np.where(passed, high, np.clip(middle - 1, low, high))
        return known[low].astype(self.levels.dtype)
