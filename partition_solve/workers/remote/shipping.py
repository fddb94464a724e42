"""Sends worker factories to another machine. A large array is sent once, however many factories
hold it, and stays there while a worker needs it.
"""

from __future__ import annotations

import hashlib
import io
import pickle
from array import array
from collections import Counter
from collections.abc import Collection
from typing import Any

from partition_solve.workers.pool import Factory

# Smaller arrays are simply pickled, since sending a key would save next to nothing.
LARGE_BYTES = 1024

# The content's digest, and a number that keeps equal arrays of one factory apart.
Key = tuple[bytes, int]
Arrays = dict[Key, "array[int]"]


class Shipper:
    """Tracks one machine's arrays. A factory's arrays must not change while its worker lives."""

    def __init__(self) -> None:
        self._needs: dict[int, Arrays] = {}
        self._there: set[Key] = set()

    def pack(self, worker: int, factory: Factory) -> tuple[bytes, Arrays]:
        """The factory without its large arrays, and those of them that the machine lacks."""
        digests = {id(a): key[0] for needs in self._needs.values() for key, a in needs.items()}
        packer = _Packer(file := io.BytesIO(), digests)
        packer.dump(factory)
        self._needs[worker] = packer.arrays
        new = {key: a for key, a in packer.arrays.items() if key not in self._there}
        self._there.update(new)
        return file.getvalue(), new

    def keep_only(self, workers: Collection[int]) -> set[Key]:
        """Let go of the other workers' arrays. Returns those that the machine must forget."""
        if len(workers) == len(self._needs):
            return set()
        self._needs = {worker: self._needs[worker] for worker in workers}
        unused = self._there.difference(*self._needs.values())
        self._there -= unused
        return unused


class _Packer(pickle.Pickler):
    def __init__(self, file: io.BytesIO, digests: dict[int, bytes]) -> None:
        super().__init__(file)
        self.arrays: Arrays = {}
        self._digests = digests
        self._keys: dict[int, Key] = {}
        self._copies: Counter[bytes] = Counter()

    def persistent_id(self, value: Any) -> Key | None:
        if type(value) is not array or len(value) * value.itemsize < LARGE_BYTES:
            return None
        if id(value) not in self._keys:
            digest = self._digests.get(id(value))
            digest = digest or value.typecode.encode() + hashlib.sha256(value).digest()
            self._copies[digest] += 1
            key = self._keys[id(value)] = digest, self._copies[digest]
            self.arrays[key] = value
        return self._keys[id(value)]


class _Unpacker(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, arrays: Arrays) -> None:
        super().__init__(file)
        self._arrays = arrays

    def persistent_load(self, key: Key) -> array[int]:
        return self._arrays[key]


def unpack(factory: bytes, arrays: Arrays) -> Factory:
    return _Unpacker(io.BytesIO(factory), arrays).load()
