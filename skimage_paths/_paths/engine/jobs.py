"""Run the jobs of all terms within the memory at hand, and join their results."""

import math
import threading
from collections.abc import Sequence

import numpy as np

from ... import _kernels
from ..._core.checks import Array
from ..._core.limits import fit_workers, fits, require_memory
from ..._core.threads import run_jobs
from ..._grid.copying import copy
from .planning import Share, plan_jobs
from .terms import Paths
from .work import Job

#: The pixels x levels that repay starting a thread.
WORK_PER_THREAD = 1 << 19


def open_paths(
    keys: Array, usable: Array | None, terms: Sequence[Paths], floor: int, workers: int
) -> Array:
    """Return the supremum of the openings by `terms`, and `floor` where nothing fits.

    Where `usable` is False, `keys` must already be `floor`, the lowest key.
    """
    require_memory(keys.nbytes, "the size of `image`")
    result = np.full(keys.shape, floor, keys.dtype)
    work = keys.size * sum(term.levels for term in terms)
    workers = min(workers, max(work // WORK_PER_THREAD, 1))
    binary = keys.itemsize == 1 and bool(keys.max() <= 1)
    pieces = workers // math.gcd(workers, len(terms)) if len(terms) < 4 * workers else 1
    for shrink in (1, 4, 16, 64):
        share = Share(binary, pieces, shrink, _kernels.target)
        jobs = [
            job
            for term in terms
            for job in plan_jobs(keys.shape, keys.itemsize, term, share)
        ]
        if fits(largest := max((job.option.memory for job in jobs), default=0)):
            break
    workers = fit_workers(workers, largest, 0, _what_to_lower(terms[0]))
    lock = threading.Lock()

    def run(job: Job) -> None:
        part = job.view(keys)
        # An opening is at most the image, so a tile of background adds nothing.
        if part.size < keys.size and part.max() == floor:
            return
        opened = job.run(keys, usable)
        with lock:
            copy(job.view(result), opened, maximum=True)

    # The longest jobs go first, so that the threads finish together.
    run_jobs(run, sorted(jobs, key=lambda job: -job.option.cost), workers)
    return result


def _what_to_lower(term: Paths) -> str:
    names = "`length`"
    if term.recurrence.has_gaps:
        names += ", `max_gap`" if term.recurrence.lead else ", `max_missing`"
    return names + " or the size of `image`"
