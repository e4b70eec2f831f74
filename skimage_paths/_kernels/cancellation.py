"""The signal by which long loops, compiled or not, learn that their call is over."""

import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager

_current = threading.local()


def stop_signals() -> tuple[threading.Event, ...]:
    """Return the signals of all the calls that this thread works for."""
    return getattr(_current, "events", ())


@contextmanager
def stopped_by(events: Iterable[threading.Event]) -> Iterator[None]:
    """Cancel this thread's work in the block as soon as one of `events` is set."""
    outer, _current.events = stop_signals(), tuple(events)
    try:
        yield
    finally:
        _current.events = outer


def raise_if_cancelled() -> None:
    """Unwind a job whose call has been abandoned. Long loops call this often."""
    if any(event.is_set() for event in stop_signals()):
        raise CancelledError
