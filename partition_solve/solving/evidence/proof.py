"""Proofs, streamed to disk.

Workers send their lemmas with each reply, so a lemma always arrives after those that imply it.
Each strategy collects its lemmas in a `Derivation`. The one that refutes the formula becomes the
proof; that of a child problem is first copied into its parent's.
"""

from __future__ import annotations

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
    scratch_beside,
    writing,
)
from partition_solve.formats.packing import packed
from partition_solve.formula.clauses import with_repeats
from partition_solve.formula.formula import Subformula
from partition_solve.solving.evidence.encoding import to_binary
from partition_solve.solving.evidence.steps import StepTranslator, renamed

CHUNK_BYTES = 1 << 20
# These match whole steps, then the start of one. In LRAT, hints follow a lemma's literals.
_BINARY = (
    rb"(?:[ad][^\0]*\0)+(?:[ad][^\0]*)?",
    rb"(?:(?:a[^\0]*\0|d)[^\0]*\0)+(?:(?:a[^\0]*\0|[ad])[^\0]*)?",
)
_LRAT = rb"(?:\d+ (?:d|(?:-?[1-9]\d* )*0) (?:-?[1-9]\d* )*0\n)+[-d\d ]*"


def _is_proof(head: bytes, tail: bytes) -> bool:
    """Recognise any solver's proof. Only a deletion or its end tells it from headerless CNF."""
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


class Derivation:
    """Proof steps in the numbering of one problem, in a nameless file beside the proof.

    Variables that the steps invent come after the problem's own. `last_variable` has the highest
    so far, in an array so that several writers can share it.
    """

    def __init__(self, proof: Proof, variables: int) -> None:
        self._proof, self.last_variable = proof, array("i", [variables])
        self._file: IO[bytes] | None = None

    def write(self, steps: bytes) -> None:
        """After a failure the run goes on without a proof, so that the answer is not lost."""
        proof, rest = self._proof, memoryview(steps)
        try:
            while rest and not proof.error:
                self._file = self._file or scratch_beside(proof.path)
                with writing(proof.path):
                    rest = rest[self._file.write(rest) :]
        except OutputError as error:
            proof.error = error
        if proof.error:
            self.clear()

    def add_clause(self, clause: Iterable[int]) -> None:
        self.write("".join(f"{x} " for x in clause).encode() + b"0\n")

    def translator(self, names: array[int]) -> StepTranslator:
        """Returns a translator for one of the Kissats that write to this derivation."""
        return StepTranslator(names, self.last_variable)

    def chunks(self) -> Iterator[bytes]:
        """All the steps, in whole lines."""
        if self._file:
            self._file.seek(0)
            while lines := self._file.read(CHUNK_BYTES):
                yield lines if lines.endswith(b"\n") else lines + self._file.readline()

    def clear(self) -> None:
        if self._file:
            self._file.close()
            self._file = None


class Proof:
    def __init__(
        self, path: str, numbering: Subformula, lrat: bool = False, binary: bool = False
    ) -> None:
        """`numbering` has the run's formula, and the input's number for each of its variables."""
        check_output(path, PROOF)
        self.path, self._numbering, self._is_lrat, self._is_binary = path, numbering, lrat, binary
        self.error: UserError | None = None
        self.pipe = Pipe(path)

    def begin(self) -> None:
        """Raises if the disk is full already."""
        with scratch_beside(self.path) as probe, writing(self.path):
            probe.write(b"0\n")

    def new_derivation(self, variables: int) -> Derivation:
        return Derivation(self, variables)

    def conclude(self, refutation: Derivation) -> None:
        if not self._is_lrat:  # in LRAT the engine writes the empty clause, with its hints
            refutation.add_clause([])
        if not self.error:
            try:
                with atomic_file(self.path, kind=PROOF) as file, packed(file, self.path) as out:
                    for lines in self._text(refutation):
                        out.write(to_binary(lines, self._is_lrat) if self._is_binary else lines)
            except UserError as error:
                self.error = error
            self.pipe.close(written=True)

    def _text(self, refutation: Derivation) -> Iterator[bytes]:
        names = self._numbering.outer
        if not self._is_lrat:
            yield from self._opening()
        needs_names = not self._is_lrat and names[-1] != len(names) - 1
        for lines in refutation.chunks():
            yield renamed(lines, names, names[-1], 0)[0] if needs_names else lines

    def _opening(self) -> Iterator[bytes]:
        """Replaces each clause that repeats a literal: LRAT checkers cannot use it as a hint."""
        formula = self._numbering.formula
        for index in with_repeats(formula.literals, formula.offsets, formula.variables):
            clause = list(map(str, self._numbering.outward(formula[index])))
            yield f"{' '.join(dict.fromkeys(clause))} 0\nd {' '.join(clause)} 0\n".encode()
