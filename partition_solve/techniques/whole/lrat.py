"""A CaDiCaL on the undivided formula that writes LRAT: each lemma with the clauses that give it."""

from __future__ import annotations

from array import array
from functools import partial

from partition_solve.engines.base import Settings, Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.formula.formula import Formula, Subformula
from partition_solve.solving.evidence.encoding import LratText
from partition_solve.solving.problem import Problem
from partition_solve.techniques.whole.lone import LoneEngine


class LratHost(Host):
    def __init__(self, formula: Formula, settings: Settings, names: array[int]) -> None:
        part = Subformula.whole(formula)
        super().__init__({0: part}, settings, Tracing(), "the whole formula")
        self._text = LratText(names, len(formula))

    def _add_lemmas(self, reply: Reply, trace: bytes, part: Subformula) -> None:
        reply.lemmas = self._text.translate(trace)
        if reply.answer.status is Status.UNSAT and not self._text.is_refuted:
            # CaDiCaL does not derive an empty clause that it was given, but checkers need that.
            given = list(part.formula).index([]) + 1
            reply.lemmas += b"%d 0 %d 0\n" % (self._text.last + 1, given)


class LratCadical(LoneEngine):
    def __init__(self, problem: Problem, seed: int) -> None:
        settings = problem.run.settings("cadical", seed).replace(hints=True, variant=seed)
        host = partial(LratHost, problem.formula, settings, problem.numbering.outer)
        super().__init__(problem, "cadical", seed, host)
