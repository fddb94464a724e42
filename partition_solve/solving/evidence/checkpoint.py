"""Checkpoints: facts about a formula that hold whatever the strategy or partition.

They are clauses that it implies (blocking clauses, closed cubes and lemmas), and models of
clusters. docs/formats.md describes the file.
"""

from __future__ import annotations

import hashlib
import json
import os
import time
from array import array
from collections.abc import Sequence
from typing import Any

from partition_solve.engines.lemmas import shortest
from partition_solve.errors import InputError, UserError
from partition_solve.formats.files import FileKind, atomic_file
from partition_solve.formula.formula import Formula
from partition_solve.wording import counted

FORMAT = "partition-solve checkpoint"
VERSION = 1
# Saving takes at most this share of the time, however large the file grows.
SAVE_SHARE = 0.05
MIN_INTERVAL = 0.1
MODELS_PER_CLUSTER = 4
SHARED_LITERALS = 300_000
CHECKPOINT = FileKind("a checkpoint", lambda head, _: FORMAT.encode() in head)


def fingerprint(formula: Formula) -> str:
    digest = hashlib.sha256(b"%d\n" % len(formula))
    digest.update(formula.offsets)
    digest.update(formula.literals)
    return digest.hexdigest()


def _checksum(facts: Any) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


class Checkpoint:
    """Its literals are in the numbering of the run's formula, which follows from the input.

    A file without the key ``sound`` may be from an engine that went on after its memory ran out.
    Its clauses are `doubtful`: they may guide a search, but no refutation may rest on them.
    """

    def __init__(self, path: str, formula: Formula, variables: int) -> None:
        """`variables` is the run's count. Higher variables are ones that engines introduced."""
        self.path, self._variables = path, variables
        self.error: UserError | None = None
        self.doubtful = False
        self.clauses: list[list[int]] = []
        self.shared = array("i")  # the shortest clauses that engines learnt, each ended by 0
        self.refuted_by: str | None = None
        self._models: dict[str, list[str]] = {}
        self._formula = fingerprint(formula)
        self._changed = False
        self._next_save = 0.0
        is_empty = os.path.isfile(path) and os.path.getsize(path) == 0
        self._is_resumed = os.path.lexists(path) and not is_empty
        if self._is_resumed:
            self._load()
        self._write()

    def resumed(self, proves: bool) -> str | None:
        """What the run takes from the file, in words."""
        if not self._is_resumed:
            return None
        facts = [counted(len(self._models), "solved part")] * bool(self._models)
        if (clauses := len(self.clauses) + self.shared.count(0)) and not proves:
            facts.append(counted(clauses, "learnt clause"))
        if self.refuted_by and not proves:
            facts = [f"the refutation by {self.refuted_by}"]
        taken = " and ".join(facts) or "nothing that is of use"
        return f"resumed from the checkpoint, with {taken}"

    def add_clause(self, clause: Sequence[int]) -> None:
        self.clauses.append(list(clause))
        self._changed = True

    def add_shared(self, clauses: array[int]) -> None:
        self.shared += clauses
        self._changed = True

    def set_refuted(self, strategy: str) -> None:
        self.refuted_by, self._changed = strategy, True

    def forget_doubtful(self) -> None:
        self.clauses, self.shared, self.refuted_by = [], array("i"), None
        self.doubtful, self._changed = False, True

    def add_model(self, cluster: Formula, model: Sequence[int]) -> None:
        """The model has the cluster's variables in order."""
        key = fingerprint(cluster)
        bits = "".join("1" if literal > 0 else "0" for literal in model)
        self._models[key] = [*self._models.get(key, []), bits][-MODELS_PER_CLUSTER:]
        self._changed = True

    def models(self, cluster: Formula) -> list[array[int]]:
        """Returns the cluster's saved models over its variables 1..n, each checked again."""
        found = (
            array("i", (v if bit == "1" else -v for v, bit in enumerate(bits, 1)))
            for bits in self._models.get(fingerprint(cluster), [])
            if len(bits) == cluster.variables
        )
        return [model for model in found if cluster.first_falsified(model) is None]

    def save(self, now: bool = False) -> None:
        """A failure leaves the last good file, and is kept in `error`; the run goes on."""
        start = time.monotonic()
        if self._changed and (now or start >= self._next_save):
            try:
                self._write()
                self.error = None
            except UserError as error:
                self.error = error
            self._next_save = start + max(MIN_INTERVAL, (time.monotonic() - start) / SAVE_SHARE)

    def _write(self) -> None:
        facts = {
            "formula": self._formula,
            "clauses": self.clauses,
            "models": self._models,
            "refuted_by": self.refuted_by,
        }
        document: dict[str, Any] = {"format": FORMAT, "version": VERSION}
        document |= {"checksum": _checksum(facts), **facts}
        document["sound"] = not self.doubtful
        self.shared = shortest(self.shared, self._variables, SHARED_LITERALS, SHARED_LITERALS)
        shared = self.shared.tolist()
        document |= {"shared": shared, "shared_checksum": _checksum([self._formula, shared])}
        with atomic_file(self.path, durable=True, kind=CHECKPOINT) as file:
            file.write(json.dumps(document).encode())
        self._changed = False

    def _load(self) -> None:
        try:
            if not os.path.isfile(self.path):  # reading a pipe would wait for ever
                raise ValueError
            with open(self.path, "rb") as file:
                document = json.load(file)
            if document["format"] != FORMAT:
                raise ValueError
            if document["version"] != VERSION:
                cause = "the checkpoint is of a version that this one cannot read"
                raise InputError(cause, self.path)
            facts = {key: document[key] for key in ("formula", "clauses", "models", "refuted_by")}
            if document["checksum"] != _checksum(facts):
                raise ValueError
            if "shared" in document:
                if document["shared_checksum"] != _checksum([facts["formula"], document["shared"]]):
                    raise ValueError
                self.shared = array("i", document["shared"])
        except OSError as error:
            raise InputError(f"cannot read the checkpoint: {error.strerror}", self.path) from None
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError("this is not a checkpoint, or it is damaged", self.path) from None
        if facts["formula"] != self._formula:
            cause = "the checkpoint is for another formula, or other assumptions"
            raise InputError(cause, self.path)
        self.clauses, self._models = facts["clauses"], facts["models"]
        self.refuted_by = facts["refuted_by"]
        self.doubtful = not document.get("sound") and bool(self.clauses or self.refuted_by)
