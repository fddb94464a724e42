"""``partition-solve serve``: take the data folder and the port, then start both processes."""

from __future__ import annotations

import fcntl
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from partition_solve.errors import UserError, printable
from partition_solve.formats.files import writing
from partition_solve.service.config import Config
from partition_solve.service.jobs.store import Store
from partition_solve.service.jobs.supervisor import Supervisor
from partition_solve.system.process import fork_child, reap

# The jobs of a server that was just killed hold the lock for a moment longer.
LOCK_SECONDS = 3


def serve(config: Config) -> None:
    config = config.replace(data=config.data.absolute())
    if config.ray:
        from partition_solve.service.jobs.cluster_size import cluster_cores
        from partition_solve.workers.remote.ray_pool import require_ray

        require_ray()
        config = config.replace(jobs=config.jobs or cluster_cores(config.ray))
    with writing(config.data):
        config.data.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = _lock(config.data)
        Store(config.data).prepare()
    woken, wake = os.pipe()
    os.set_blocking(wake, False)
    # The supervisor is forked before anything starts a thread.
    supervisor = fork_child(Supervisor(config, woken, lock).run, keep=[woken, lock])
    try:
        _run_web(config, wake, supervisor)
    finally:
        reap(supervisor)


def _lock(data: Path) -> int:
    descriptor = os.open(data / "lock", os.O_CREAT | os.O_RDWR, 0o600)
    for _ in range(20 * LOCK_SECONDS):
        with suppress(BlockingIOError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return descriptor
        time.sleep(0.05)
    raise UserError(printable(f"another server is using {data}"))


def _listen(config: Config) -> socket.socket:
    family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
    try:
        listener = socket.create_server((config.host, config.port), family=family, backlog=1024)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise UserError(
            printable(f"cannot listen on {config.host}:{config.port}: {cause}")
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _run_web(config: Config, wake: int, supervisor: int) -> None:
    import uvicorn

    from partition_solve.service.web.app import make_app

    def poke() -> None:
        with suppress(OSError):
            os.write(wake, b".")

    app = make_app(config, poke)
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1))
    orphaned = threading.Event()

    def watch() -> None:
        with suppress(ChildProcessError):
            os.waitid(os.P_PID, supervisor, os.WEXITED | os.WNOWAIT)
            orphaned.set()
            server.should_exit = True

    with _listen(config) as listener:
        host = f"[{config.host}]" if ":" in config.host else config.host
        print(f"serving on http://{host}:{listener.getsockname()[1]}", file=sys.stderr, flush=True)
        threading.Thread(target=watch, daemon=True).start()
        # uvicorn raises the signal again once it has shut down; by then it needs no answer.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: None)
        server.run([listener])
    if orphaned.is_set():
        raise UserError("the process that runs the jobs has ended; start the server again")
