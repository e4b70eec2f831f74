"""Write a file where `open` would, but so that a failure spoils no existing file."""

import io
import os
import re
import shutil
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

#: Where Linux and macOS list the descriptors of a process.
_DESCRIPTOR = r"(?:/dev|/proc/{pid}(?:/task/\d+)?)/fd/(\d+)"


def write(file: str | os.PathLike[str] | IO[Any], content: str | bytes) -> None:
    """Write to an open file, or to a path: a file there keeps all but its contents."""
    data = content.encode() if isinstance(content, str) else content
    if hasattr(file, "write"):
        if isinstance(content, bytes) and isinstance(file, io.TextIOBase):
            raise TypeError("`file` is open for text; open it in the mode 'wb'.")
        binary = isinstance(file, io.RawIOBase | io.BufferedIOBase)
        binary |= "b" in str(getattr(file, "mode", ""))
        file.write(data if binary else content)
        return
    if not isinstance(file, str | os.PathLike):
        raise TypeError(f"`file` must be a path or an open file; got {file!r}.")
    try:
        _write_path(Path(file), data)
    except OSError as error:
        error.filename = os.fspath(file)
        del error.filename2
        raise


def _write_path(path: Path, data: bytes) -> None:
    with suppress(FileNotFoundError):
        path.stat()  # raises for a loop of links
    place = f"{os.path.realpath(path.parent)}/{path.name}"
    if match := re.fullmatch(_DESCRIPTOR.format(pid=os.getpid()), place):
        _continue_stream(int(match[1]), data)
    elif path.is_symlink():
        _write_path(path.parent / path.readlink(), data)
    elif path.exists() and not path.is_file():  # a pipe, a device, or an error
        path.write_bytes(data)
    elif not _replace(path, data):
        _overwrite(path, data)


def _continue_stream(descriptor: int, data: bytes) -> None:
    """Write after what has been printed. Opening its path would empty a log."""
    for stream in sys.stdout, sys.stderr:
        if stream is not None and not getattr(stream, "closed", False):
            stream.flush()
    with open(descriptor, "wb", closefd=False) as file:
        file.write(data)


def _replace(path: Path, data: bytes) -> bool:
    """Put a new file at `path` in one step, unless the old one would lose by that."""
    if exists := path.exists():
        path.open("ab").close()  # a file that is read-only stays so
    # In the folder itself, whose permissions a new file inherits.
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.touch(0o600 if exists else 0o666, exist_ok=False)
    except OSError:
        if exists:
            return False
        raise
    try:
        draft.write_bytes(data)  # if only to learn that the disk has room
        if not exists:
            os.replace(draft, path)
            return True
        with suppress(OSError):  # as for a file that is mounted on its own
            shutil.copymode(path, draft)
            if sys.platform == "linux" and _traits(draft) == _traits(path):
                os.replace(draft, path)
                return True
        return False
    finally:
        draft.unlink(missing_ok=True)


if sys.platform == "linux":  # elsewhere, Python cannot read a file's access lists

    def _traits(path: Path) -> tuple[Any, ...]:
        """Return what belongs to a file, and not to its name or its contents."""
        status = path.stat()
        attributes = {name: os.getxattr(path, name) for name in os.listxattr(path)}
        return status.st_uid, status.st_gid, status.st_mode, status.st_nlink, attributes


def _overwrite(path: Path, data: bytes) -> None:
    """Write into a file. It grows first, so a full disk leaves it as it was."""
    size = path.stat().st_size
    try:
        with path.open("ab") as file:
            file.write(data[size:])
    except BaseException:
        os.truncate(path, size)
        raise
    with open(path, "wb", opener=_open_without_emptying) as file:
        file.write(data[:size])
        file.truncate(len(data))


def _open_without_emptying(path: str, flags: int) -> int:
    return os.open(path, flags & ~os.O_TRUNC)
