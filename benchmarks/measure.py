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


def measure(command: list[str], limit: float, crowded: bool = False) -> Measurement:
    """If it is `crowded`, with more workers than cores, the limit is for the busiest process."""
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
    )
    ended = threading.Event()
    peak, busiest = 0, 0.0

    def spent() -> float:
        return busiest if crowded else time.perf_counter() - start

    def watch() -> None:
        nonlocal peak, busiest
        while not ended.wait(SAMPLE_SECONDS):
            with contextlib.suppress(psutil.Error, ProcessLookupError):
                if spent() > limit:
                    os.killpg(process.pid, signal.SIGKILL)
                root = psutil.Process(process.pid)
                tree = [root, *root.children(recursive=True)]
                busiest = max(busiest, *(sum(p.cpu_times()[:2]) for p in tree))
                # Proportional set size: a page that forked workers share counts once.
                peak = max(peak, sum(p.memory_full_info().pss for p in tree))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        output, _ = process.communicate()
    finally:
        seconds = spent()
        ended.set()
        watcher.join()
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
    text = output.decode(errors="replace")
    return Measurement(min(seconds, limit), peak / 2**20, text, seconds > limit)
