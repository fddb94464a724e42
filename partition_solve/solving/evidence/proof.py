"""Proofs, streamed to disk.

Workers send their lemmas with each reply, so a lemma always arrives after those that imply it,
and a strategy's proof is its lemmas in order of arrival. Each strategy has a nameless spool;
the one that refutes the formula becomes the file.
"""

from __future__ import annotations

import os
import re
from array import array
from collections.abc import Iterable, Iterator
from typing import IO

from partition_solve.errors import UserError
from partition_solve.formats.files import (
    FileKind,
    OutputError,
    Pipe,
    atomic_file,
    check_output,
    is_special,
    scratch_beside,
    writing,
)
from partition_solve.formats.packing import packed
from partition_solve.formula.clauses import with_repeats
from partition_solve.formula.formula import Subformula
from partition_solve.solving.evidence.encoding import to_binary
from partition_solve.solving.evidence.steps import StepTranslator

CHUNK_BYTES = 1 << 20
# Whole steps, and then the start of one. In LRAT, hints follow the literals of a lemma.
_BINARY = (
    rb"(?:[ad][^\0]*\0)+(?:[ad][^\0]*)?",
    rb"(?:(?:a[^\0]*\0|d)[^\0]*\0)+(?:(?:a[^\0]*\0|[ad])[^\0]*)?",
)
_LRAT = rb"(?:\d+ (?:d|(?:-?[1-9]\d* )*0) (?:-?[1-9]\d* )*0\n)+[-d\d ]*"


def _is_proof(head: bytes, tail: bytes) -> bool:
    """Ours or another solver's. Only a deletion or its end tells it from a headerless formula."""
    if b"\0" in head:
        # Names that are ended by zero bytes can look like steps too.
        has_codes = re.search(rb"[^\0 -~]", head) or head == b"a\0"
        is_steps = any(re.fullmatch(pattern, head) for pattern in _BINARY)
        return bool(has_codes) and is_steps and tail[-1] == 0
    if re.fullmatch(_LRAT, head):
        return b"d" in head or bool(re.search(rb"(?:^|\n)\d+ 0 (?:-?\d+ )+0\n$", tail))
    steps = re.fullmatch(rb"(?:(?:d )?(?:-?[1-9]\d* )*0\n)+[-d\d ]*", head)
    return bool(steps) and (b"d" in head or (b"\n" + tail).endswith(b"\n0\n"))


PROOF = FileKind("a proof", _is_proof)


class Proof:
    def __init__(
        self, path: str, numbering: Subformula, lrat: bool = False, binary: bool = False
    ) -> None:
        """Variable v of the run is ``names[v]`` in the input."""
        check_output(path, PROOF)
        self.path, self.names, self._numbering = path, numbering.outer, numbering
        self._is_lrat, self._is_binary = lrat, binary
        self.error: UserError | None = None
        self._spools: dict[object, IO[bytes]] = {}
        self._pipe = Pipe(path)
        self._last_name = array("i", [max(self.names)])

    def begin(self) -> None:
        with scratch_beside(self.path) as probe, writing(self.path):
            probe.write(b"0\n")
            # An earlier run's proof would look like this run's. An empty file is the caller's.
            if (
                not is_special(self.path)
                and os.path.exists(self.path)
                and os.stat(self.path).st_size
            ):
                os.unlink(os.path.realpath(self.path))

    def add_lemmas(self, owner: object, text: bytes) -> None:
        """After a failure the run goes on without a proof, so that the answer is not lost."""
        if self.error or not text:
            return
        try:
            if owner not in self._spools:
                self._spools[owner] = scratch_beside(self.path)
            with writing(self.path):
                rest = memoryview(text)
                while rest:
                    rest = rest[self._spools[owner].write(rest) :]
        except OutputError as error:
            self.error = error
            self.close()

    def add_clause(self, owner: object, clause: Iterable[int]) -> None:
        names = self.names
        text = "".join(f"{names[x] if x > 0 else -names[-x]} " for x in clause)
        self.add_lemmas(owner, text.encode() + b"0\n")

    def translator(self, names: array[int]) -> StepTranslator:
        """For an engine that shares its spool with others."""
        return StepTranslator(names, self._last_name)

    def discard(self, owner: object) -> None:
        if spool := self._spools.pop(owner, None):
            spool.close()

    def conclude(self, owner: object) -> None:
        if not self._is_lrat:  # there the engine has written it, with its hints
            self.add_clause(owner, [])
        if not self.error:
            try:
                with atomic_file(self.path, kind=PROOF) as file, packed(file, self.path) as out:
                    for lines in self._text(self._spools[owner]):
                        out.write(to_binary(lines, self._is_lrat) if self._is_binary else lines)
            except UserError as error:
                self.error = error
            self._pipe.close(written=True)

    def _text(self, spool: IO[bytes]) -> Iterator[bytes]:
        """In whole lines."""
        if not self._is_lrat:
            yield from self._opening()
        spool.seek(0)
        while lines := spool.read(CHUNK_BYTES):
            yield lines if lines.endswith(b"\n") else lines + spool.readline()

    def _opening(self) -> Iterator[bytes]:
        """Replaces each clause that repeats a literal: LRAT checkers cannot use it as a hint."""
        formula = self._numbering.formula
        for index in with_repeats(formula.literals, formula.offsets, formula.variables):
            clause = list(map(str, self._numbering.outward(formula[index])))
            yield f"{' '.join(dict.fromkeys(clause))} 0\nd {' '.join(clause)} 0\n".encode()

    def close(self) -> None:
        self._pipe.close()
        for owner in list(self._spools):
            self.discard(owner)
