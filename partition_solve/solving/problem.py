"""A formula to decide, and its tie to the problem that it was made from."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from partition_solve.formula.clauses import clause_text
from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.reduction import Reduction, propagate
from partition_solve.partition.structure import Structure
from partition_solve.records import Record
from partition_solve.solving.run import Run
from partition_solve.solving.sharing.exchange import Exchange

if TYPE_CHECKING:
    from partition_solve.solving.evidence.proof import Derivation

SHARED_LENGTH = 3


class Tie(Record):
    """How a child problem stands to its parent. All literals are the parent's.

    The child assumes the literals `assume`, and one of the literals `one_of` if there are any. Its
    other clauses must follow from the parent's and the strategy's lemmas by unit propagation.

    A child that `loses_models`, as by symmetry breaking, has clauses that do not follow. For a
    proof, its strategy defines a copy of the variables for which they do: `proof_names` has the
    copy of each of the child's variables.
    """

    assume: Sequence[int] = ()
    one_of: Sequence[int] = ()
    loses_models: bool = False
    proof_names: array[int] | None = None

    @property
    def negation(self) -> list[list[int]]:
        """The clauses that hold in the parent once the child is refuted."""
        clause = [-x for x in self.assume]
        return [[*clause, -x] for x in self.one_of] or [clause]

    def lifted(self, lemma: list[int]) -> list[list[int]]:
        """What a lemma of the child says about the parent, unless that takes many clauses."""
        if not lemma:
            return self.negation
        # If it negates one of the literals `one_of`, it holds also where none of them is true.
        if self.one_of and not any(-x in self.one_of for x in lemma):
            if len(self.one_of) > 1:
                return []
            lemma = [*lemma, -self.one_of[0]]
        return [list(dict.fromkeys((*lemma, *(-x for x in self.assume))))]


NO_ASSUMPTIONS = Tie()


class Problem:
    """Variable v of `formula` is ``numbering.outer[v]`` in the parent, or in the input."""

    def __init__(
        self,
        run: Run,
        name: str = "the whole formula",
        numbering: Subformula | None = None,
        parent: Problem | None = None,
        tie: Tie = NO_ASSUMPTIONS,
    ) -> None:
        self.run, self.name, self.parent, self.tie = run, name, parent, tie
        self.numbering = numbering or run.numbering
        self.formula = self.numbering.formula
        self.is_raced = False  # the strategy that made it also has an engine at work on it
        self.forget()

    def forget(self) -> None:
        """Free all that a planner has found, so that another can start anew."""
        self.structure = Structure()
        self.free_reduction()
        self.exchange = Exchange(
            self.new_derivation(), None if self.parent else self.run.checkpoint
        )

    def free_reduction(self) -> None:
        """It is made again if it is needed."""
        vars(self).pop("reduction", None)

    @cached_property
    def reduction(self) -> Reduction | None:
        return propagate(self.formula)

    @property
    def open_formula(self) -> Formula:
        """The clauses that unit propagation leaves open; it must not have refuted them."""
        assert self.reduction is not None
        return self.reduction.formula

    def new_derivation(self) -> Derivation | None:
        return self.run.proof.new_derivation(self.formula.variables) if self.run.proof else None

    def share(self, lemmas: Iterable[Sequence[int]], save: bool = False) -> None:
        """Pass on clauses that the formula implies. This is the one rule for where lemmas may go.

        They go to the Kissats on this problem. With the negation of the assumptions added they hold
        in the parent too, and so go on upward, but never out of a child that loses models. The
        checkpoint gets those to `save` that reach the root. No lemma goes sideways.
        """
        lemmas = list(lemmas)
        short = (lemma for lemma in lemmas if 0 < len(lemma) <= SHARED_LENGTH)
        self.exchange.publish(array("i", (x for lemma in short for x in (*lemma, 0))))
        if self.parent and not self.tie.loses_models:
            lifted = (self.tie.lifted(self.numbering.outward(lemma)) for lemma in lemmas)
            self.parent.share((clause for clauses in lifted for clause in clauses), save)
        elif save and not self.parent and self.run.checkpoint:
            for lemma in lemmas:
                self.run.checkpoint.add_clause(lemma)

    def saved_lemmas(self) -> list[list[int]]:
        """Those of the checkpoint that are about this problem, and hold under its assumptions.

        They may rest on clauses that a child lacks, which is sound since its refutation only has to
        hold in the whole formula. A proof cannot use them, since their derivation is gone.
        """
        if self.run.proof or self.tie.loses_models or not self.run.checkpoint:
            return []
        if not self.parent:
            return self.run.checkpoint.clauses
        tie, inner = self.tie, self.numbering.inner
        true = {*tie.assume, *(tie.one_of if len(tie.one_of) == 1 else ())}
        rests = ([x for x in lemma if -x not in true] for lemma in self.parent.saved_lemmas())
        return [self.numbering.inward(r) for r in rests if all(abs(x) in inner for x in r)]

    def lift_refutation(self, steps: Derivation, into: Derivation) -> None:
        """Copy the steps that refute this problem into a derivation in its parent's numbering.

        A new variable stands for the assumptions, and each step gets its negation. The steps start
        from a copy of the clauses, so that none of their deletions touches the parent's.
        """
        from partition_solve.solving.evidence.steps import renamed

        tie, names = self.tie, self.tie.proof_names or self.numbering.outer
        last, guard = max(into.last_variable[0], *names), 0
        if tie.assume or tie.one_of:
            guard = last = last + 1
            for clause in filter(None, (*([x] for x in tie.assume), tie.one_of)):
                into.add_clause([-guard, *clause])
            for clause in tie.negation:
                into.add_clause([guard, *clause])
        clauses = clause_text(self.formula.literals, self.formula.offsets)
        into.write(renamed(clauses, names, last, -guard)[0])
        into.last_variable[0] = last
        steps.add_clause([])
        for lines in steps.chunks():
            text, highest = renamed(lines, names, last, -guard)
            into.write(text)
            into.last_variable[0] = max(into.last_variable[0], highest)
        for clause in tie.negation if guard else ():
            into.add_clause(clause)
