"""Passes each batch of clauses on to all Kissats but its source. A clause is ended by 0."""

from __future__ import annotations

import math
from array import array
from collections import deque
from typing import TYPE_CHECKING

from partition_solve.formula.labels import identity
from partition_solve.records import Record
from partition_solve.solving.sharing.cubes import CubeAssignment

if TYPE_CHECKING:
    from partition_solve.engines.base import Snapshot
    from partition_solve.solving.evidence.checkpoint import Checkpoint
    from partition_solve.solving.evidence.proof import Derivation
    from partition_solve.solving.evidence.steps import StepTranslator
    from partition_solve.solving.sharing.duplicates import DuplicateFilter

# At most this many literals wait for one Kissat. If it is paused for long, it misses older ones.
BACKLOG = 500_000
LATEST_BATCHES = 16


class _Batch(Record, mutable=True):
    clauses: array[int]
    holders: int


class Inbox:
    """A Kissat that is not `reading` gets no lemmas. One that is `apart` simplifies on its own."""

    def __init__(self, is_apart: bool) -> None:
        self.is_reading, self.is_apart = False, is_apart
        self.waiting: deque[_Batch] = deque()
        self.size = 0
        self.handed_out: list[_Batch] = []


class Exchange:
    """Connects the Kissats on one problem, which write one `proof`. The proof keeps a copy of each
    clause for as long as a Kissat may still import it, since the source may delete its own.
    """

    def __init__(self, proof: Derivation | None, checkpoint: Checkpoint | None) -> None:
        self.proof, self.checkpoint = proof, checkpoint
        self._inboxes: list[Inbox] = []
        self._from_strategies = array("i")  # for the Kissats that start reading later
        self._duplicates: DuplicateFilter | None = None
        self.is_open = False  # even a Kissat that should search unaided takes lemmas
        self.latest: deque[array[int]] = deque(maxlen=LATEST_BATCHES)  # from Kissats
        self.cubes = CubeAssignment()
        self.snapshot: Snapshot | None = None
        self.is_renewing = False  # the first Kissat is about to make the next snapshot
        self.max_kissats = math.inf  # as many as fit in memory
        # `names` has the proof's number for each variable that the Kissats share.
        self.names = identity(proof.last_variable[0] + 1 if proof else 0)

    @property
    def kissats(self) -> int:
        """How many there are that work from one simplification."""
        return sum(not inbox.is_apart for inbox in self._inboxes)

    def readers(self, source: Inbox | None) -> list[Inbox]:
        return [inbox for inbox in self._inboxes if inbox.is_reading and inbox is not source]

    def rank(self, inbox: Inbox) -> int:
        """Its place among those that work from one simplification."""
        return sum(not other.is_apart for other in self._inboxes[: self._inboxes.index(inbox)])

    def set_snapshot(self, snapshot: Snapshot, translator: StepTranslator | None) -> None:
        """`translator` is the first Kissat's. Its latest deletions must not be written yet."""
        self.snapshot, self.is_renewing = snapshot, False
        if self.proof and translator:
            from partition_solve.engines.lemmas import translate
            from partition_solve.formula.clauses import clause_text

            formula = snapshot.formula
            self.names = translator.names_up_to(formula.variables)
            text = clause_text(formula.literals, formula.offsets[:-1])  # all but the tautology
            self.proof.write(translate(text, self.names, True, False, 0)[0])
            self._write(snapshot.lemmas, deleted=False)

    def join(self, is_reading: bool = True, is_apart: bool = False) -> Inbox:
        self._inboxes.append(inbox := Inbox(is_apart))
        if is_reading:
            self.let_read(inbox)
        # A proof cannot use an earlier run's clauses: their derivation is gone.
        if self.checkpoint and not self.proof:
            self._post(_Batch(self.checkpoint.shared[:], 1), inbox)
        return inbox

    def let_read(self, inbox: Inbox) -> None:
        if not inbox.is_reading and self._from_strategies:
            self._post(_Batch(self._from_strategies[:], 1), inbox)
        inbox.is_reading = True

    def leave(self, inbox: Inbox) -> None:
        self._inboxes.remove(inbox)
        for batch in (*inbox.handed_out, *inbox.waiting):
            self._release(batch)

    def publish(self, clauses: array[int], source: Inbox | None = None) -> int:
        """Returns how many clauses are new. A proof cannot use those that have no `source`."""
        if not clauses or not self._inboxes or (self.proof and not source):
            return 0
        if not self._duplicates:
            from partition_solve.solving.sharing.duplicates import DuplicateFilter

            self._duplicates = DuplicateFilter()
        clauses = self._duplicates.unseen(clauses)
        if source:
            self.latest.append(clauses)
        if self.checkpoint:
            self.checkpoint.add_shared(clauses)
        if not source and len(self._from_strategies) < BACKLOG:
            self._from_strategies += clauses
        if others := self.readers(source):
            self._write(clauses, deleted=False)
        batch = _Batch(clauses, len(others))
        for inbox in others:
            self._post(batch, inbox)
        return clauses.count(0)

    def collect(self, inbox: Inbox) -> array[int]:
        """Hand out the waiting clauses. The Kissat's steps on the last ones must be written."""
        for batch in inbox.handed_out:
            self._release(batch)
        inbox.handed_out, inbox.size = list(inbox.waiting), 0
        inbox.waiting.clear()
        return array("i", b"".join(batch.clauses for batch in inbox.handed_out))

    def _post(self, batch: _Batch, inbox: Inbox) -> None:
        inbox.waiting.append(batch)
        inbox.size += len(batch.clauses)
        while inbox.size > BACKLOG and len(inbox.waiting) > 1:
            inbox.size -= len((oldest := inbox.waiting.popleft()).clauses)
            self._release(oldest)

    def _release(self, batch: _Batch) -> None:
        batch.holders -= 1
        if not batch.holders:
            self._write(batch.clauses, deleted=True)

    def _write(self, clauses: array[int], deleted: bool) -> None:
        if self.proof:
            from partition_solve.solving.evidence.steps import flat_text

            self.proof.write(flat_text(clauses, self.names, deleted))
