"""Child processes that cannot outlive their parent. Linux only."""

from __future__ import annotations

import ctypes
import os
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress

_PR_SET_PDEATHSIG = 1
_PARENTS_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGALRM}


def die_with_parent(parent: int) -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
    if os.getppid() != parent:
        os._exit(1)


def fork_child(main: Callable[[], object]) -> int:
    """Run `main` in a child, and return its pid.

    SIGINT stays blocked there: Ctrl-C reaches the whole process group, the engines install
    handlers of their own for it, and the parent ends its children anyway.
    """
    parent = os.getpid()
    waiting, armed = os.pipe()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _PARENTS_SIGNALS)
    try:
        # The child uses no lock that a thread of the calling program could hold.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            pid = os.fork()
        if pid == 0:
            code = 1
            try:
                die_with_parent(parent)
                os.write(armed, b".")
                signal.set_wakeup_fd(-1)
                for number in _PARENTS_SIGNALS:
                    signal.signal(number, signal.SIG_DFL)
                signal.pthread_sigmask(signal.SIG_SETMASK, {signal.SIGINT})
                main()
                code = 0
            finally:
                os._exit(code)
        # Paused before it is tied to us, the child would outlive us, stopped for ever.
        os.close(armed)
        armed = -1
        os.read(waiting, 1)
        return pid
    finally:
        for descriptor in {waiting, armed} - {-1}:
            os.close(descriptor)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def reap(pid: int) -> str:
    """Kill a child if it still runs, and say how it ended."""
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(pid, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        return f"ended by signal {-code}" if code < 0 else f"ended with code {code}"
    return "ended"


def memory_of(pid: int) -> int:
    """Proportional set size, in which a page that forked processes share counts once."""
    with suppress(OSError), open(f"/proc/{pid}/smaps_rollup", "rb") as file:
        for line in file:
            if line.startswith(b"Pss:"):
                return 1024 * int(line.split()[1])
    return 0


def available_cores() -> int:
    """Those that this process may use, a container's quota included."""
    cores = len(os.sched_getaffinity(0))
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max") as file:
        quota, period = map(int, file.read().split())
        cores = min(cores, -(-quota // period))
    return cores
