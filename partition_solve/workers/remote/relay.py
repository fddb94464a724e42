"""The process that runs a machine's workers for a remote pool.

Ray's own processes have threads, and so must not fork; this one has none. It ends, and its
workers with it, when its pipe closes.
"""

from __future__ import annotations

import pickle
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection

from partition_solve.system.memory import MemoryMeter
from partition_solve.workers.local import LocalPool
from partition_solve.workers.logs import log_through
from partition_solve.workers.remote.shipping import Arrays, Key, unpack

HEARTBEAT_SECONDS = 0.25


class Relay:
    """Takes lists of commands. Sends lists of events, log records, and memory use as heartbeat."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._pool = pipe, LocalPool(lambda: 1)
        self._arrays: Arrays = {}
        self._meter = MemoryMeter()

    def run(self) -> None:
        next_heartbeat = 0.0
        while True:
            if events := self._pool.wait(HEARTBEAT_SECONDS, also=[self._pipe]):
                self._pipe.send(events)
            if self._pipe.poll():
                self._obey()
            if time.monotonic() >= next_heartbeat:
                pids = self._pool.pids()
                sizes = self._meter.read(pids.values())
                self._pipe.send({worker: sizes[pid] for worker, pid in pids.items()})
                next_heartbeat = time.monotonic() + HEARTBEAT_SECONDS

    def _obey(self) -> None:
        for name, *arguments in pickle.loads(self._pipe.recv_bytes()):
            getattr(self if hasattr(self, name) else self._pool, name)(*arguments)

    def be_verbose(self) -> None:
        log_through(self._pipe)

    def start(self, worker: int, factory: bytes, arrays: Arrays) -> None:
        self._arrays |= arrays
        self._pool.start(worker, unpack(factory, self._arrays))

    def forget(self, keys: set[Key]) -> None:
        for key in keys:
            del self._arrays[key]


if __name__ == "__main__":
    with suppress(EOFError, OSError):
        Relay(Connection(int(sys.argv[1]))).run()
