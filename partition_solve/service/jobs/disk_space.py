"""A full disk holds a job up, and does not fail it."""

from __future__ import annotations

import errno
import os
import resource
import shutil
import time
from collections.abc import Callable
from pathlib import Path

from partition_solve.formats.files import OutputError, scratch_beside

POLL_SECONDS = 0.25
# Free space says nothing of quotas and file size limits, so this much is really written.
PROBE_BYTES = 1 << 16
# With this share of the disk free, it is the job's own output that does not fit.
PLENTY = 0.25
# Others may have filled the disk only for a moment, so even such a job gets this many tries.
MAX_TRIES = 3


def lacks_room(message: str, numbers: tuple[int, ...] = (errno.EFBIG,)) -> bool:
    """Whether a write failed on a full disk or quota, or with one of these error numbers."""
    return message.endswith(tuple(map(os.strerror, (errno.ENOSPC, errno.EDQUOT, *numbers))))


class DiskSpace:
    """Waits for disk space for one job's files of up to `max_output` bytes, calling `alive`."""

    def __init__(self, folder: Path, max_output: int, alive: Callable[[], None]) -> None:
        self._folder, self._max_output, self._alive = folder, max_output, alive
        self._tries = 0

    def insist(self, write: Callable[[], None]) -> None:
        while True:
            try:
                return write()
            except OutputError as error:
                failure = str(error)
            # The wait is outside `except`, whose traceback keeps half-written files open.
            if not self.regained(failure):
                raise OutputError(failure)

    def regained(self, failure: str) -> bool:
        """If the failure was for want of room, wait for more. Says whether to try again."""
        # A file size limit below the service's own is imposed from outside, like a small disk.
        cramped = 0 <= resource.getrlimit(resource.RLIMIT_FSIZE)[0] < self._max_output
        if not lacks_room(failure, (errno.EFBIG,) if cramped else ()):
            return False
        free = self._free()
        plenty = PLENTY * shutil.disk_usage(self._folder).total
        self._tries += free >= plenty
        if self._tries >= MAX_TRIES:
            return False
        # Doubling keeps the tries few, however slowly the room comes back.
        while True:
            time.sleep(POLL_SECONDS)
            self._alive()
            if self._free() >= min(2 * free + 1, plenty):
                return True

    def _free(self) -> int:
        size = min(PROBE_BYTES, self._max_output)
        try:
            with scratch_beside(self._folder / "probe") as probe:
                written = probe.write(bytes(size))
        except (OSError, OutputError):
            return 0
        return shutil.disk_usage(self._folder).free if written == size else 0
