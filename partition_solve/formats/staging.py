"""Replacing several files of a folder together, so that a failure leaves the earlier ones.

The new files are written to a hidden folder first. Then they change places with the earlier ones,
by renames that can be taken back until the last new file is in place.
"""

from __future__ import annotations

import fcntl
import os
import shutil
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from partition_solve.formats.files import writing
from partition_solve.system.process import signals_blocked

HIDDEN = ".partition-solve.part"
_ENDING_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}

Files = dict[str, list[bytes]]  # each one's name, and the pieces of its content


@contextmanager
def staging(folder: Path) -> Iterator[Staging]:
    """Waits for any other process that is writing there, and mends what a killed one has left."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        stage = Staging(folder)
        stage.settle()
        yield stage
    finally:
        os.close(descriptor)


class Staging:
    def __init__(self, folder: Path) -> None:
        self._folder, self._root = folder, folder / HIDDEN
        # The new files; the earlier ones to delete; and the earlier ones to keep by other names.
        self._new, self._old, self._kept = (self._root / name for name in ("new", "old", "kept"))
        # It lists the new files, and is there only while files change places.
        self._list = self._root / "list"

    def replace(self, files: Files, old: list[str], kept: list[str]) -> list[Path]:
        """The last of the `files` completes the change. Returns the new paths of those `kept`."""
        with signals_blocked():
            try:
                self._write(files)
                self._swap(list(files), old, kept)
            finally:
                renamed = self.settle()
        return renamed

    def _write(self, files: Files) -> None:
        with writing(self._folder):
            for place in (self._new, self._old, self._kept):
                place.mkdir(parents=True)
        for name, pieces in files.items():
            pending = signal.sigpending() & _ENDING_SIGNALS
            if any(signal.getsignal(number) != signal.SIG_IGN for number in pending):
                raise KeyboardInterrupt
            with writing(self._folder / name), open(self._new / name, "wb") as file:
                file.writelines(pieces)

    def _swap(self, names: list[str], old: list[str], kept: list[str]) -> None:
        with writing(self._folder):
            (draft := self._root / "draft").write_text("\n".join(names))
            draft.rename(self._list)
            for place, leaving in ((self._old, old), (self._kept, kept)):
                for name in leaving:
                    (self._folder / name).rename(place / name)
            for name in names:
                (self._new / name).rename(self._folder / name)

    def settle(self) -> list[Path]:
        """Finish a change whose last file is in place, or else take it back."""
        renamed = []
        with writing(self._folder):
            if self._list.exists():
                names = [Path(name).name for name in self._list.read_text().split("\n")]
                if (self._new / names[-1]).exists():
                    self._take_back(names)
                else:
                    renamed = [self._put_aside(path) for path in sorted(self._kept.iterdir())]
                self._list.unlink()
            if os.path.lexists(self._root):
                shutil.rmtree(self._root)
        return renamed

    def _take_back(self, names: list[str]) -> None:
        for name in names:
            if not (self._new / name).exists() and (self._folder / name).exists():
                (self._folder / name).rename(self._new / name)
        for path in (*self._old.iterdir(), *self._kept.iterdir()):
            if os.path.lexists(self._folder / path.name):
                self._put_aside(path)
            else:
                path.rename(self._folder / path.name)

    def _put_aside(self, path: Path) -> Path:
        names = (self._folder / f"{path.name}.old{number}" for number in count(1))
        return path.rename(next(name for name in names if not os.path.lexists(name)))
