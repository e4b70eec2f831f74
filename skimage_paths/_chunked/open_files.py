"""Find a file that this process has open, so that other processes can open it too.

Libraries remember only the name under which they opened it. That leads to another file
after a change of folder, or once the file has been replaced.
"""

import os
from pathlib import PurePath
from typing import NamedTuple


class OpenFile(NamedTuple):
    """The absolute path of a file, and what tells it from a successor there."""

    path: str
    device: int
    inode: int

    @classmethod
    def at(cls, path: str, descriptor: int | None = None) -> "OpenFile | None":
        """Describe the file of `descriptor`, or else the one that is at `path` now."""
        try:
            status = os.stat(path if descriptor is None else descriptor)
        except OSError:
            return None
        return cls(path, status.st_dev, status.st_ino)

    def is_in_place(self) -> bool:
        """Tell whether the path leads to this file."""
        return os.path.isfile(self.path) and self == OpenFile.at(self.path)


def find_open_file(name: str, descriptor: int | None = None) -> OpenFile | None:
    """Return the file that was opened as `name`, or None if it is gone or in doubt."""
    here = os.path.realpath(name)
    if os.name == "nt":  # where open files stay in place, and DLLs own descriptors
        descriptor = None
        if os.path.isabs(name):
            return _only([OpenFile.at(here)])
    if descriptor is not None and (file := _only([OpenFile.at(here, descriptor)])):
        return file
    held = _held_files()
    if held is None:
        return _only([OpenFile.at(here, descriptor)])
    if descriptor is not None:
        return _only(
            [OpenFile.at(path, descriptor) for path, fd in held if fd == descriptor]
        )
    ending = tuple(p for p in PurePath(os.path.normpath(name)).parts if p != os.pardir)
    return _only(
        [
            OpenFile.at(path, fd if fd >= 0 else None)
            for path, fd in held
            if path == here or PurePath(path).parts[-len(ending) :] == ending
        ]
    )


def _only(candidates: list[OpenFile | None]) -> OpenFile | None:
    """Return the file on which all candidates agree, if it is in place."""
    file = candidates[0] if len(set(candidates)) == 1 else None
    return file if file is not None and file.is_in_place() else None


def _held_files() -> list[tuple[str, int]] | None:
    """Return the path and descriptor (-1 on Windows) of each open file, if known."""
    try:  # Dask's clusters require psutil
        import psutil  # type: ignore[import-untyped]
    except ImportError:
        return None
    try:
        return [(file.path, file.fd) for file in psutil.Process().open_files()]
    except (psutil.Error, OSError):
        return None
