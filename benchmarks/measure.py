"""Run one command, and measure its wall time and the peak memory of all its processes."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import threading
import time
from dataclasses import dataclass

import psutil

SAMPLE_SECONDS = 0.2


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    output: str
    timed_out: bool


def measure(command: list[str], limit: float) -> Measurement:
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
    )
    ended = threading.Event()
    peak = [0]

    def watch() -> None:
        while not ended.wait(SAMPLE_SECONDS):
            with contextlib.suppress(psutil.Error, ProcessLookupError):
                if time.perf_counter() - start > limit:
                    os.killpg(process.pid, signal.SIGKILL)
                peak[0] = max(peak[0], _tree_bytes(psutil.Process(process.pid)))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        output, _ = process.communicate()
    finally:
        seconds = time.perf_counter() - start
        ended.set()
        watcher.join()
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
    text = output.decode(errors="replace")
    return Measurement(min(seconds, limit), peak[0] / 2**20, text, seconds > limit)


def _tree_bytes(root: psutil.Process) -> int:
    # Proportional set size: a page that forked workers share counts once.
    return sum(p.memory_full_info().pss for p in [root, *root.children(recursive=True)])
