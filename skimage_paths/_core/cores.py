"""How many cores this process may really use."""

import math
import os
import sys
import time
from collections.abc import Iterator
from functools import lru_cache

from .limits import control_groups, read_text


def usable_cores() -> int:
    """Return the least that affinity, a container's quota and the environment allow."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return min([cores, *_requested(), *_quotas(int(time.monotonic()))])


def _requested() -> Iterator[int]:
    python = sys._xoptions.get("cpu_count") or os.environ.get("PYTHON_CPU_COUNT", "")
    # OpenMP lists a count for each level of nesting, the outermost first.
    for text in str(python), os.environ.get("OMP_NUM_THREADS", "").partition(",")[0]:
        if text.strip().isdecimal() and int(text):
            yield int(text)


@lru_cache(1)
def _quotas(second: int) -> list[int]:
    """Read the quotas at most once a `second`; it takes as long as a small opening."""
    quotas = []
    for group in control_groups("cpu"):
        version_1 = (read_text(group / f"cpu.cfs_{n}_us") for n in ("quota", "period"))
        for text in read_text(group / "cpu.max"), " ".join(version_1):
            numbers = [int(word) for word in text.split() if word.isdecimal()]
            if len(numbers) == 2 and all(numbers):
                quotas.append(math.ceil(numbers[0] / numbers[1]))
    return quotas
