"""Compresses an output file according to its suffix."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO, Any

ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
# The levels are fast ones, since the answer waits until the file is written.
PACKERS: dict[str, tuple[str, dict[str, Any]]] = {
    ".gz": ("gzip", {"compresslevel": 3}),
    ".bz2": ("bz2", {}),
    ".xz": ("lzma", {"preset": 1}),
    ".lzma": ("lzma", {"preset": 1, "format": 2}),
    ".zst": (ZSTD, {}),
}


def suffixes(path: str | Path) -> tuple[str, str]:
    """Returns the content's suffix and the compression's, which may be empty."""
    stem, last = os.path.splitext(os.fspath(path).lower())
    return (os.path.splitext(stem)[1], last) if last in PACKERS else (last, "")


@contextmanager
def packed(file: IO[bytes], path: str | Path) -> Iterator[IO[bytes]]:
    if packing := suffixes(path)[1]:
        module, settings = PACKERS[packing]
        with import_module(module).open(file, "wb", **settings) as packer:
            yield packer
    else:
        yield file
