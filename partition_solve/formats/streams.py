"""Turns a file with any compression, encoding and line ending into chunks of plain lines."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import chain
from typing import IO, Any

from partition_solve.errors import InputError, LimitError
from partition_solve.formula import limits

Source = str | os.PathLike[str] | IO[bytes]

CHUNK = 1 << 18
# This marker replaces the rest of a line that was too long to keep.
CUT_OFF = b" \0cut off"
_ENCODINGS = [
    (rb"\xff\xfe\0\0|\0\0\xfe\xff", "utf-32"),
    (rb"\xff\xfe|\xfe\xff", "utf-16"),
    (rb"[^\0]\0[^\0]\0", "utf-16-le"),
    (rb"\0[^\0]\0[^\0]", "utf-16-be"),
]
_OTHER_ARCHIVES = {b"PK\x03\x04": "zip", b"7z\xbc\xaf": "7z"}
# Editors and web pages leave byte-order marks and no-break spaces in text.
_INVISIBLE = (codecs.BOM_UTF8, "\N{NO-BREAK SPACE}".encode())


def source_name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return "<stdin>" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "<stream>"))


def as_text(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


@contextmanager
def opened(source: Source, name: str) -> Iterator[IO[bytes]]:
    """Open the source as a binary stream. Read errors are raised with its name."""
    try:
        if source == "-":
            yield sys.stdin.buffer if sys.stdin else io.BytesIO()
        elif isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                yield file
        else:
            yield source
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror or error}", name) from None
    except InputError as error:
        raise type(error)(error.cause, name, error.line) from None


def text_chunks(file: IO[bytes], max_bytes: int = limits.MAX_TEXT_BYTES) -> Iterator[bytes]:
    """Unpacked, ASCII-compatible text with LF line ends, in chunks that end in white space.

    A chunk holds whole lines, unless a line is longer than a chunk: then numbers are split
    between tokens, and a comment past its limit ends in `CUT_OFF`.
    """
    return _whole_lines(_line_feeds(_decoded(unpacked_chunks(file, max_bytes))))


class _Counted:
    """A stream that gives back the bytes already peeked at, and counts what is read."""

    def __init__(self, head: bytes, file: IO[bytes]) -> None:
        self._head, self._file, self.count = head, file, 0

    def read(self, size: int = -1, /) -> bytes:
        if self._head:
            data, self._head = self._head[:size], self._head[size:]
        else:
            data = self._file.read(size)
        self.count += len(data)
        return data


def unpacked_chunks(file: IO[bytes], max_bytes: int = limits.MAX_TEXT_BYTES) -> Iterator[bytes]:
    head = file.read(CHUNK)
    if isinstance(head, str):
        raise InputError("open the file in binary mode")
    packed = _Counted(head, file)
    size = 0
    for chunk in _unpacked(head, packed):
        size += len(chunk)
        if size > max_bytes:
            raise LimitError(f"the text is larger than the limit of {max_bytes} bytes")
        if size > max(limits.EXPANSION_GRACE_BYTES, limits.MAX_EXPANSION * packed.count):
            raise LimitError(
                f"the archive unpacks to over {limits.MAX_EXPANSION} times its size, which is "
                "the limit; unpack it first if you trust it"
            )
        yield chunk


def _unpacked(head: bytes, file: Any) -> Iterator[bytes]:
    if kind := next((v for k, v in _OTHER_ARCHIVES.items() if head.startswith(k)), None):
        raise InputError(f"this is a {kind} archive; only gzip, bzip2, xz and zstd are read")
    if head.startswith(b"\x1f\x8b"):
        import gzip
        import zlib

        return _archive("gzip", _reads(gzip.open(file).read), zlib.error)
    if head.startswith(b"BZh"):
        import bz2

        return _archive("bzip2", _streams(file, bz2.BZ2Decompressor), OSError)
    if head.startswith((b"\xfd7zXZ", b"\x5d\0\0")):
        import lzma

        streams = _streams(file, lambda: lzma.LZMADecompressor(memlimit=limits.MAX_XZ_MEMORY))
        return _archive("xz", streams, lzma.LZMAError)
    if head.startswith((b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")):  # the second is pzstd's
        from partition_solve.formats.packing import ZSTD

        zstd = import_module(ZSTD)
        return _archive("zstd", _streams(file, zstd.ZstdDecompressor), zstd.ZstdError)
    return _reads(file.read)


def _reads(read: Callable[[int], bytes]) -> Iterator[bytes]:
    return iter(lambda: read(CHUNK), b"")


def _streams(file: IO[bytes], new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """Concatenated streams. Unlike ``lzma.open``, a damaged later one is an error, not the end."""
    data = b""
    while data := data or file.read(CHUNK):
        if data := data.lstrip(b"\0"):
            decompressor = new_decompressor()
            while not decompressor.eof:
                if decompressor.needs_input and not (data := data or file.read(CHUNK)):
                    raise EOFError
                yield decompressor.decompress(data, CHUNK)
                data = b""
            data = decompressor.unused_data


def _archive(kind: str, chunks: Iterator[bytes], failure: type[Exception]) -> Iterator[bytes]:
    try:
        yield from filter(None, chunks)
    except EOFError:
        raise InputError(f"the {kind} archive is cut short") from None
    except (OSError, failure) as error:
        raise InputError(f"the {kind} archive is broken: {error}") from None


def _decoded(chunks: Iterator[bytes]) -> Iterator[bytes]:
    head = next(chunks, b"")
    if head[257:262] == b"ustar" and b"\0" in head[:257]:
        raise InputError("this is a tar archive; take the formula out of it")
    encoding = next((name for start, name in _ENCODINGS if re.match(start, head)), None)
    if encoding is None:
        return chain([head], chunks)
    return (text.encode() for text in codecs.iterdecode(chain([head], chunks), encoding, "replace"))


def _line_feeds(chunks: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in chunks:
        if after_return:
            chunk = chunk.removeprefix(b"\n")
        after_return = chunk.endswith(b"\r")
        yield chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in chunk else chunk


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    skipping = False
    for chunk in chunks:
        if skipping:
            if b"\n" not in chunk:
                continue
            chunk, skipping = chunk[chunk.index(b"\n") :], False
        rest += chunk
        end = rest.rfind(b"\n") + 1
        if not end and len(rest) > CHUNK:
            end, skipping = _split_long_line(rest)
            if skipping:
                rest += CUT_OFF
        if end:
            yield _visible(rest[:end])
            rest = rest[end:]
    yield _visible(rest) + b"\n"


def _split_long_line(line: bytes) -> tuple[int, bool]:
    """How much of an unfinished line to pass on, and whether to drop what follows of it."""
    if b"c" in line or b"C" in line:
        return 0, len(line) > limits.MAX_COMMENT_BYTES
    end = max(line.rfind(b" "), line.rfind(b"\t")) + 1
    return end, not end


def _visible(text: bytes) -> bytes:
    if not text.isascii():
        for mark in _INVISIBLE:
            text = text.replace(mark, b" ")
    return text
