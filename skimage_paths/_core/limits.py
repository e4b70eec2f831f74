"""Refuse a job that cannot fit in memory, before it starts."""

import ctypes
import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

#: Up to this many bytes are taken for granted, since asking the system takes time.
SMALL = 32 << 20
#: The files of a control group with a limit, and with what counts against it. Beyond
#: "high" a process is not killed, but slowed to a crawl.
_GROUP_LIMITS = (
    ("max", "current"),
    ("high", "current"),
    ("limit_in_bytes", "usage_in_bytes"),
)


def fits(needed: float) -> bool:
    """Tell whether `needed` more bytes are available."""
    return needed <= SMALL or needed <= available_memory()


def require_memory(needed: float, lower: str) -> None:
    """Raise `MemoryError` unless `needed` more bytes are available.

    `lower` names what the user can make smaller, as in "`length` or `max_gap`".
    """
    if not fits(needed):
        raise _explained(
            f"This call needs about {_in_bytes(needed)} of working memory, and "
            f"{_in_bytes(available_memory())} are available. Lower {lower}."
        )


def _explained(message: str) -> MemoryError:
    """Return an error that `explaining_memory` leaves as it is."""
    error = MemoryError(message)
    vars(error)["explained"] = True
    return error


@contextmanager
def explaining_memory(lower: str) -> Iterator[None]:
    """Add what `require_memory` says to a `MemoryError` that no estimate foresaw."""
    try:
        yield
    except MemoryError as error:
        if hasattr(error, "explained"):
            raise
        raise _explained(
            f"This call ran out of memory ({error}), with "
            f"{_in_bytes(available_memory())} available. Lower {lower}."
        ) from None


def fit_workers(workers: int, each: float, shared: float, lower: str) -> int:
    """Return how many of `workers` fit if all need `shared` bytes and `each` its own.

    If not even one does, raise as `require_memory`.
    """
    require_memory(shared + each, lower)
    if workers == 1 or shared + workers * each <= SMALL:
        return workers
    return int(max(min(workers, (available_memory() - shared) / (each + 1)), 1))


def available_memory() -> float:
    """Return the bytes that this process can still get; infinite if nothing says."""
    return max(min([*_machine(), *_process(), *_container()], default=math.inf), 0)


def control_groups(controller: str) -> Iterator[Path]:
    """Yield the folder of each Linux control group that limits this process."""
    for line in read_text(Path("/proc/self/cgroup")).splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = Path(name.lstrip("/"))
            for group in (own, *own.parents):
                yield Path("/sys/fs/cgroup", controllers, group)


def read_text(path: Path) -> str:
    """Return what a file of the system says, or nothing if it cannot be read."""
    try:
        return os.fsdecode(path.read_bytes())  # a process's name may be any bytes
    except OSError:
        return ""


def _fields(path: Path) -> dict[str, int]:
    """Read the lines of a file that hold a name and a size, in bytes."""
    rows = re.findall(r"(?m)^(\w+):?\s+(\d+)( kB)?$", read_text(path))
    return {name: int(size) * (1024 if unit else 1) for name, size, unit in rows}


def _machine() -> Iterator[int]:
    if sys.platform == "win32":
        status = _MemoryStatus(ctypes.sizeof(_MemoryStatus))
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.byref(status)):
            # What can still be committed takes in the page file, and a job's limit.
            yield min(status.free_commit, status.free_virtual)
    elif "MemAvailable" in (fields := _fields(Path("/proc/meminfo"))):
        yield fields["MemAvailable"] + fields.get("SwapFree", 0)
    else:
        # Such systems grow their swap space on demand, so this is only a rough bound.
        yield 2 * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


class _MemoryStatus(ctypes.Structure):
    """``MEMORYSTATUSEX`` of the Windows API."""

    _fields_ = [("length", ctypes.c_uint32), ("load", ctypes.c_uint32)] + [
        (name, ctypes.c_uint64)
        for name in (
            *("physical", "free_physical", "commit", "free_commit"),
            *("virtual", "free_virtual", "free_extended"),
        )
    ]


def _process() -> Iterator[int]:
    if sys.platform == "linux":
        import resource

        kinds = {"VmSize": resource.RLIMIT_AS, "VmData": resource.RLIMIT_DATA}
        for name, kind in kinds.items():
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - _fields(Path("/proc/self/status")).get(name, 0)


def _container() -> Iterator[int]:
    for group in control_groups("memory"):
        for names in _GROUP_LIMITS:
            limit, used = (read_text(group / f"memory.{n}").strip() for n in names)
            if limit.isdigit() and used.isdigit() and int(limit) < 2**62:
                # The cache of files counts as used, but gives way.
                fields = _fields(group / "memory.stat")
                cache = sum(
                    fields.get(f"total_{kind}", fields.get(kind, 0))
                    for kind in ("active_file", "inactive_file")
                )
                yield int(limit) - int(used) + cache


def _in_bytes(size: float) -> str:
    if size >= 2**70:
        return f"2**{int(size).bit_length()} bytes" if size < math.inf else "inf bytes"
    return f"{int(size):,} bytes ({size / 2**30:.3g} GiB)"
