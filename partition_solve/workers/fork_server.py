"""A process without threads, which forks the workers of a program that has some.

A child of such a program would inherit the locks that other threads hold, such as an import
lock, and would die with the thread that forked it.
"""

from __future__ import annotations

import atexit
import os
import select
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any

from partition_solve.system import process
from partition_solve.system.channel import Channel
from partition_solve.workers.pool import SolverError
from partition_solve.workers.serving import serve

# Starting a server takes longer than solving a small formula, so an idle one is kept this long.
LINGER_SECONDS = 0.5
PARENT_CHECK_SECONDS = 0.1
_PROGRAM = f"import sys; sys.path[:] = sys.argv[3:]; import {__name__} as server; server.run()"

_idle: dict[ForkServer, threading.Timer] = {}


class ForkServer:
    """Serves one pool at a time, with the functions of `process`. Its workers end with it."""

    def __init__(self) -> None:
        self._pipe, theirs = Channel.pair()
        self._in_step = True
        arguments = map(str, (theirs.fileno(), os.getpid(), *sys.path))
        try:
            self._process = subprocess.Popen(
                [_interpreter(), "-P", "-c", _PROGRAM, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
            )
        finally:
            theirs.close()

    @property
    def usable(self) -> bool:
        return self._in_step and self._process.poll() is None

    @classmethod
    def borrow(cls) -> ForkServer:
        with suppress(KeyError):
            fork_server, timer = _idle.popitem()
            timer.cancel()
            if fork_server.usable:
                return fork_server
            fork_server.end()
        return cls()

    def give_back(self) -> None:
        if not self.usable or sys.is_finalizing():  # then starting a thread would hang
            return self.end()
        timer = _idle[self] = threading.Timer(LINGER_SECONDS, self._end_if_idle)
        timer.daemon = True
        with suppress(RuntimeError):  # no thread can start; then it stays until the exit
            timer.start()

    def _end_if_idle(self) -> None:
        if _idle.pop(self, None):
            self.end()

    def end(self) -> None:
        self._pipe.close()
        self._process.kill()
        self._process.wait()

    def fork(self, pipe: Channel, module: str) -> int:
        """The worker reads the arguments of `serve` from its pipe. Its `module` is imported before
        the fork, so that later workers find it loaded.
        """
        pid = self._ask("fork", module, pipe=pipe)
        if not isinstance(pid, int):
            raise SolverError(f"cannot start a worker: {pid or 'the process that forks it ended'}")
        return pid

    def set_paused(self, pid: int, paused: bool) -> None:
        self._ask("set_paused", pid, paused)

    def kill(self, pid: int) -> None:
        self._ask("kill", pid)

    def reap(self, pid: int) -> str:
        return self._ask("reap", pid) or "ended"

    def _ask(self, function: str, *arguments: Any, pipe: Channel | None = None) -> Any:
        reply = None
        if self.usable:
            self._in_step = False  # stays so if Ctrl-C comes between question and reply
            with suppress(OSError, EOFError):
                self._pipe.send((function, *arguments))
                if pipe:
                    self._pipe.send_channel(pipe)
                reply = self._pipe.recv()
                self._in_step = True
        return reply


def _interpreter() -> str:
    """In a web server that embeds Python, ``sys.executable`` is the server."""
    if os.path.basename(sys.executable or "").startswith("python"):
        return sys.executable
    return os.path.join(sys.exec_prefix, "bin", "python{}.{}".format(*sys.version_info))


def _end_idle() -> None:
    for fork_server in list(_idle):
        fork_server._end_if_idle()


atexit.register(_end_idle)
os.register_at_fork(after_in_child=_idle.clear)


def run() -> None:
    """The fork server's main loop, which ends when the program does."""
    with process.signals_blocked(), suppress(EOFError, OSError):
        pipe = Channel(int(sys.argv[1]))
        parent = int(sys.argv[2])
        poller = select.poll()
        poller.register(pipe, select.POLLIN)
        # The program's own children may keep the pipe open after it has ended.
        while os.getppid() == parent:
            if not poller.poll(1000 * PARENT_CHECK_SECONDS):
                continue
            function, *arguments = pipe.recv()
            if function == "fork":
                import_module(*arguments)
                pipe.send(_fork(pipe.recv_channel()))
            else:
                pipe.send(getattr(process, function)(*arguments))


def _fork(pipe: Channel) -> int | str | None:
    try:
        return process.fork_child(lambda: serve(pipe, *pipe.recv()), [pipe.fileno()])
    except OSError as error:
        return error.strerror
    finally:
        pipe.close()
