"""Join the results of several adjacencies, on as many threads as memory allows."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeVar

import numpy as np

from .._core.checks import Array
from .._core.limits import fit_workers
from .._core.threads import run_jobs

Member = TypeVar("Member")


def supremum(
    solve: Callable[[Member], Array],
    members: Sequence[Member],
    workers: int,
    each: float,
    name: str = "image",
    join: Callable[[Array, Array], Array] = np.maximum,
) -> Array:
    """Return the `join` of all ``solve(member)``; a thread needs `each` bytes."""
    return in_shares(
        lambda share: reduce(join, map(solve, share)),
        members,
        workers,
        each,
        name,
        join,
    )


def in_shares(
    solve: Callable[[Sequence[Member]], Array],
    members: Sequence[Member],
    workers: int,
    each: float,
    name: str = "image",
    join: Callable[[Array, Array], Array] = np.maximum,
) -> Array:
    """Like `supremum`, for a function that joins one thread's members by itself."""
    count = fit_workers(min(workers, len(members)), each, 0, f"the size of `{name}`")
    shares = [members[first::count] for first in range(count)]
    return reduce(join, run_jobs(solve, shares, count))
