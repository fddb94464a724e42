"""Workers' log records travel to the parent, which prints them."""

from __future__ import annotations

import logging
from typing import Any

from multiprocessing_logging import MultiProcessingHandler


class _PipeHandler(MultiProcessingHandler):
    """The library's handler, on the worker's own pipe in place of its shared queue.

    That queue needs a thread in the parent, which goes on forking, and has a lock that a paused
    or killed worker would never release.
    """

    def __init__(self, pipe: Any) -> None:
        logging.Handler.__init__(self)
        self._send = pipe.send
        self._is_closed = True  # there is no thread to join


def log_through(pipe: Any) -> None:
    logger = logging.getLogger("solve")
    logger.setLevel(logging.INFO)
    logger.handlers = [_PipeHandler(pipe)]
    logger.propagate = False
