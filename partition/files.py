"""Writing files so that they are complete or absent."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from partition.errors import UserError, printable


class OutputError(UserError):
    """A file that cannot be written."""


@contextmanager
def writing(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(printable(f"cannot write {path}: {error.strerror or error}")) from None


def is_special(path: str | Path) -> bool:
    """Whether it is a pipe or a device, which must be written to and never replaced."""
    if os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/")):
        return True  # even if it is redirected to a file
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def scratch_beside(path: str | Path) -> IO[bytes]:
    """A nameless file on the disk of `path`; it also shows early that `path` can be written."""
    with writing(path):
        if os.path.isdir(path):
            raise IsADirectoryError(0, "it is a directory")
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise PermissionError(0, "permission denied")
        folder = None if is_special(path) else os.path.dirname(os.path.realpath(path))
        return tempfile.TemporaryFile(dir=folder, buffering=0)


@contextmanager
def atomic_file(path: str | Path, durable: bool = False) -> Iterator[IO[bytes]]:
    """What is written appears under `path` only when the block ends well.

    Until then it has no name, so that even ``kill -9`` leaves nothing behind.
    """
    with writing(path):
        if is_special(path):
            with open(path, "ab") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        staged = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            with _nameless(target.parent) as file:
                yield file
                file.flush()
                if durable:
                    os.fsync(file.fileno())
                _give_name(file, staged)
            os.replace(staged, target)
        finally:
            with suppress(OSError):
                staged.unlink()


def _nameless(folder: Path) -> IO[bytes]:
    try:
        return open(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "w+b")
    except OSError:
        return tempfile.TemporaryFile(dir=folder)


def _give_name(file: IO[bytes], path: Path) -> None:
    try:
        # A directory descriptor selects linkat, which alone follows the /proc link.
        os.link(f"/proc/self/fd/{file.fileno()}", path, src_dir_fd=file.fileno())
    except OSError:
        file.seek(0)
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
