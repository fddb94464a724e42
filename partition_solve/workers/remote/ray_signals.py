"""Keeps our signal handlers and Ray apart, while it starts and while it shuts down."""

from __future__ import annotations

import ctypes
import faulthandler
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue

# This exceeds any C library's ``struct sigaction``, which is only stored and handed back.
_ACTION_BYTES = 256
_WAKE_SECONDS = 0.05


def aside(call: Callable[[], object]) -> None:
    """Make a call into Ray in another thread, while this one stays open to signals.

    In the main thread Ray sets a SIGTERM handler, and it ends the process without a word if one
    of our handlers raises within it.
    """
    ending: SimpleQueue[BaseException | None] = SimpleQueue()

    def run() -> None:
        try:
            call()
            ending.put(None)
        except BaseException as error:  # noqa: BLE001 - raised again in the calling thread
            ending.put(error)

    with _handlers_kept():
        threading.Thread(target=run, daemon=True).start()
        while True:
            # A signal that another thread receives does not end a wait.
            with suppress(Empty):
                error = ending.get(timeout=_WAKE_SECONDS)
                break
    if error:
        raise error


@contextmanager
def _handlers_kept() -> Iterator[None]:
    """Restore the signal handlers with ``sigaction``, since Ray's C++ bypasses Python's."""
    sigaction = ctypes.CDLL(None).sigaction
    numbers = signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP}
    actions = {number: ctypes.create_string_buffer(_ACTION_BYTES) for number in numbers}
    for number, action in actions.items():
        sigaction(number, None, action)
    tracing_faults = faulthandler.is_enabled()
    try:
        yield
    finally:
        if not tracing_faults:
            faulthandler.disable()
        for number, action in actions.items():
            sigaction(number, action, None)
