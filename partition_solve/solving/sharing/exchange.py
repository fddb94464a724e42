"""Passes each batch of clauses on to all members but its source. A clause is ended by 0."""

from __future__ import annotations

import math
from array import array
from collections import deque
from collections.abc import Sequence
from typing import TYPE_CHECKING

from partition_solve.records import Record
from partition_solve.solving.sharing.cubes import CubeAssignment

if TYPE_CHECKING:
    from partition_solve.engines.base import Snapshot
    from partition_solve.solving.evidence.checkpoint import Checkpoint
    from partition_solve.solving.evidence.proof import Proof
    from partition_solve.solving.evidence.steps import StepTranslator
    from partition_solve.solving.sharing.duplicates import DuplicateFilter

# Literals that wait for one member. One that is paused for long misses the older ones.
BACKLOG = 500_000


class _Batch(Record, mutable=True):
    clauses: array[int]
    holders: int


class Mailbox:
    def __init__(self) -> None:
        self.waiting: deque[_Batch] = deque()
        self.size = 0
        self.handed_out: list[_Batch] = []


class Exchange:
    """In a proof, its members share one spool, which it owns. It has a copy of each clause there
    for as long as a member may still adopt it, since the source may delete its own at any time.
    """

    def __init__(self, proof: Proof | None, checkpoint: Checkpoint | None) -> None:
        self._proof, self._checkpoint = proof, checkpoint
        self.reset()

    def reset(self) -> None:
        self._mailboxes: list[Mailbox] = []
        self._duplicates: DuplicateFilter | None = None
        self.division = CubeAssignment()
        self.basis: Snapshot | None = None
        self.is_renewing = False  # the first member is about to make the next basis
        self.seats = math.inf  # how many members the memory holds
        self.phases: Sequence[int] = ()  # the best assignment of local search, until it is taken
        # Of the common variables, in the proof.
        self.names = self._proof.names if self._proof else array("i")

    @property
    def members(self) -> int:
        return len(self._mailboxes)

    def rank(self, mailbox: Mailbox) -> int:
        return self._mailboxes.index(mailbox)

    def set_basis(self, basis: Snapshot, translator: StepTranslator | None) -> None:
        """With the first Kissat's translator, whose deletions of this round are still to come."""
        self.basis, self.is_renewing = basis, False
        if self._proof and translator:
            from partition_solve.engines.lemmas import translate
            from partition_solve.formula.clauses import clause_text

            formula, self.names = basis.formula, translator.names_up_to(basis.formula.variables)
            text = clause_text(formula.literals, formula.offsets[:-1])  # all but the tautology
            self._proof.add_lemmas(self, translate(text, self.names, True, False, 0)[0])
            self._write(basis.lemmas, deleted=False)

    def join(self) -> Mailbox:
        self._mailboxes.append(mailbox := Mailbox())
        # A proof cannot use an earlier run's clauses: their derivation is gone.
        if self._checkpoint and not self._proof:
            self._post(_Batch(self._checkpoint.shared[:], 1), mailbox)
        return mailbox

    def leave(self, mailbox: Mailbox) -> None:
        self._mailboxes.remove(mailbox)
        for batch in (*mailbox.handed_out, *mailbox.waiting):
            self._release(batch)

    def publish(self, clauses: array[int], source: Mailbox | None = None) -> int:
        """Returns how many are new. Those of other strategies would not follow in the proof."""
        if not clauses or not self._mailboxes or (self._proof and not source):
            return 0
        if not self._duplicates:
            from partition_solve.solving.sharing.duplicates import DuplicateFilter

            self._duplicates = DuplicateFilter()
        clauses = self._duplicates.unseen(clauses)
        if self._checkpoint:
            self._checkpoint.add_shared(clauses)
        others = [mailbox for mailbox in self._mailboxes if mailbox is not source]
        if others:
            self._write(clauses, deleted=False)
        batch = _Batch(clauses, len(others))
        for mailbox in others:
            self._post(batch, mailbox)
        return clauses.count(0)

    def collect(self, mailbox: Mailbox) -> array[int]:
        """The member must have recorded what it made of the last ones."""
        for batch in mailbox.handed_out:
            self._release(batch)
        mailbox.handed_out, mailbox.size = list(mailbox.waiting), 0
        mailbox.waiting.clear()
        return array("i", b"".join(batch.clauses for batch in mailbox.handed_out))

    def take_phases(self, mailbox: Mailbox) -> Sequence[int]:
        """They go to the second member only, so that the members stay unlike."""
        if self.rank(mailbox) != 1:
            return ()
        phases, self.phases = self.phases, ()
        return phases

    def _post(self, batch: _Batch, mailbox: Mailbox) -> None:
        mailbox.waiting.append(batch)
        mailbox.size += len(batch.clauses)
        while mailbox.size > BACKLOG and len(mailbox.waiting) > 1:
            mailbox.size -= len((oldest := mailbox.waiting.popleft()).clauses)
            self._release(oldest)

    def _release(self, batch: _Batch) -> None:
        batch.holders -= 1
        if not batch.holders:
            self._write(batch.clauses, deleted=True)

    def _write(self, clauses: array[int], deleted: bool) -> None:
        if self._proof:
            from partition_solve.solving.evidence.steps import flat_text

            self._proof.add_lemmas(self, flat_text(clauses, self.names, deleted))
