"""What ``-v`` shows. `logging` is slow to import, and if no one has, then no one listens."""

from __future__ import annotations

import sys
from typing import Any


def logger() -> Any:
    logging = sys.modules.get("logging")
    return logging.getLogger("solve") if hasattr(logging, "getLogger") and logging else None


def is_heard() -> bool:
    return bool((found := logger()) and found.isEnabledFor(sys.modules["logging"].INFO))


def info(message: str, *arguments: object) -> None:
    if found := logger():
        found.info(message, *arguments, stacklevel=2)
