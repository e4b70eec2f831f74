"""Spread jobs over Python threads, and stop them all when one fails or on Ctrl-C."""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import TypeVar

from .._kernels.cancellation import raise_if_cancelled, stop_signals, stopped_by
from .checks import check_integer
from .cores import usable_cores

Job = TypeVar("Job")
Result = TypeVar("Result")

#: More threads than this would only cut the work into pieces too small to pay.
MOST_WORKERS = 256


def count_workers(workers: int | None) -> int:
    """Return the number of threads that a user's `workers` stands for."""
    if workers is not None:
        workers = check_integer(workers, "workers", minimum=None)
        if workers >= 1:
            return min(workers, MOST_WORKERS)
        if workers != -1:
            raise ValueError(
                f"`workers` must be at least 1, or None or -1 for all cores; "
                f"got {workers}."
            )
    return min(usable_cores(), MOST_WORKERS)


def run_interruptibly(function: Callable[[], Result], pixels: int) -> Result:
    """Return ``function()``, a NumPy call such as a sort that cannot poll for Ctrl-C.

    On many `pixels` it gets a thread, which an interrupt leaves to finish unheeded.
    """
    if pixels <= 2**21:
        return function()
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(function())
        except BaseException as error:
            future.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
    except RuntimeError:  # no room for a thread
        return function()
    while thread.is_alive():
        thread.join(0.1)
        raise_if_cancelled()
    return future.result()


def run_jobs(
    function: Callable[[Job], Result], jobs: Iterable[Job], workers: int
) -> list[Result]:
    """Return ``[function(job) for job in jobs]``, computed on `workers` threads.

    No thread outlives the call, so a process may fork between calls.
    """
    jobs = list(jobs)
    if workers == 1 or len(jobs) <= 1:
        return [function(job) for job in jobs]

    stop, outer = threading.Event(), stop_signals()
    waiting = deque(enumerate(jobs))
    results: dict[int, Result] = {}
    errors: list[BaseException] = []

    @stopped_by((*outer, stop))
    def work() -> None:
        try:
            while True:
                raise_if_cancelled()
                try:
                    index, job = waiting.popleft()
                except IndexError:
                    return
                results[index] = function(job)
        except BaseException as error:
            errors.append(error)
            stop.set()

    threads: list[threading.Thread] = []
    try:
        for _ in range(min(workers, len(jobs)) - 1):
            thread = threading.Thread(target=work)
            try:
                thread.start()
            except RuntimeError:  # no room for another; the rest do its share
                break
            threads.append(thread)
        work()  # the caller is a worker too, which spares waking it up
        for thread in threads:
            while thread.is_alive():
                # The timeout lets Ctrl-C through where lock waits ignore signals.
                thread.join(0.1)
    finally:
        stop.set()
        for thread in threads:
            thread.join()
    if errors:
        del errors[1:]  # the others were cancelled by it
        raise errors.pop()  # left in the list, it would keep its frames' arrays alive
    return [results[index] for index in range(len(jobs))]
