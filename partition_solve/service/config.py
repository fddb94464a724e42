"""The settings of a service."""

from __future__ import annotations

import ipaddress
import os
from pathlib import Path
from typing import Any

from partition_solve.errors import UsageError, printable
from partition_solve.partition.options import Checked, integer, option, positive_number
from partition_solve.solving.options import size
from partition_solve.system.quotas import available_cores

TOKEN_VARIABLE = "PARTITION_SOLVE_TOKEN"


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _names(value: Any) -> tuple[str, ...]:
    return tuple(value.lower().split(",")) if isinstance(value, str) else tuple(value)


class Config(Checked):
    host: str = option("127.0.0.1", str, "ADDRESS", "default: 127.0.0.1; others need a token")
    port: int = option(8000, integer(0, 65535), "N", "default: 8000; 0 takes a free one")
    data: Path = option(
        Path("partition-solve-data"),
        Path,
        "DIR",
        "where jobs are kept (default: partition-solve-data)",
    )
    jobs: int | None = option(
        None,
        integer(1, 2**16),
        "N",
        "workers for all jobs together (default: one a processor core)",
    )
    timeout: float = option(3600, positive_number, "S", "the most time for a job (default: 3600)")
    memory_limit: int = option(8 << 30, size, "SIZE", "the most memory for a job (default: 8G)")
    max_upload: int = option(1 << 30, size, "SIZE", "the largest request (default: 1G)")
    max_unpacked: int = option(4 << 30, size, "SIZE", "the largest formula text (default: 4G)")
    max_output: int = option(16 << 30, size, "SIZE", "the largest file a job writes (default: 16G)")
    max_queue: int = option(2000, integer(1), "N", "the most jobs that wait (default: 2000)")
    expire_after: float | None = option(
        None, positive_number, "S", "delete jobs this many seconds after they end (default: never)"
    )
    allow_hosts: tuple[str, ...] = option((), _names, "NAME,…", "names that a proxy forwards")
    ray: str | None = option(None, str, "ADDRESS", "run the workers on a Ray cluster")

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.allow_hosts or not is_loopback(self.host)) and not self.token:
            exposure = "--allow-hosts" if self.allow_hosts else f"--host {printable(self.host)}"
            raise UsageError(
                f"{exposure} lets other machines in, so set a token in {TOKEN_VARIABLE}"
            )

    @property
    def token(self) -> str | None:
        return os.environ.get(TOKEN_VARIABLE, "").strip() or None

    @property
    def cores(self) -> int:
        return self.jobs or available_cores()
