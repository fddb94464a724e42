"""The interface between the planner and a strategy."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from partition_solve.engines.base import Answer, Details, Status
from partition_solve.engines.host import Reply
from partition_solve.formula.clauses import highest_variable
from partition_solve.formula.formula import Subformula, with_clauses
from partition_solve.solving.problem import NO_ASSUMPTIONS, Problem, Tie
from partition_solve.solving.result import PartSummary
from partition_solve.wording import counted
from partition_solve.workers.scheduler import WorkerGroup

FIRST_BUDGET = 500
# Budgets double until a call takes about this long: engines dislike being stopped, but a
# strategy can act only between calls.
CALL_SECONDS = 0.1


class Strategy:
    """Works on one problem until it has an `answer`, or a reason why it has `given_up`.

    It runs in the coordinator, and must not take long there: it hands the work to the workers of
    its `group` and to child problems, and reacts to their replies. Its literals are the problem's.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.run = problem, problem.run
        self.name = ""  # what ``decided_by`` says, if not its technique's name
        self.group = WorkerGroup(self.run.scheduler)
        self.proof = problem.new_derivation()
        self.children: dict[Problem, Callable[[Answer], None]] = {}
        self.cores = 1  # how many workers to keep busy; set by the planner
        self.progress = 0.0  # from 0 to 1; with an estimate, the share of the work that is done
        self.extra_seconds = 0.0  # that it has earned, beyond those of its offer
        self.seconds_left: float | None = None  # of CPU time, once it knows better than its offer
        self.answer: Answer | None = None
        self.details: Details | None = None  # they hold even if another strategy refutes it first
        self.given_up: str | None = None
        self.uses_models = True  # of its children; or else only a refuted one is a success
        self.conflicts = 0
        self.team: object = self  # the same for strategies that depend on each other

    def dispatch(self) -> None:
        """Give idle workers something to do. Called after each reply, and each time slice."""

    def add_child(
        self, name: str, part: Subformula, then: Callable[[Answer], None], tie: Tie = NO_ASSUMPTIONS
    ) -> Problem:
        """Have the planner solve `part`, which includes the clauses that the `tie` assumes. Unless
        it loses models and there is no proof, it may have no new variables, since the engines on
        this problem invent their own.

        `then` gets a model in this problem's literals, or a refutation. By then the refutation is
        in this strategy's proof, and has been shared. To stop a child, delete it from `children`.
        """
        if max(part.outer) > self.problem.formula.variables and (
            self.proof or not tie.loses_models
        ):
            raise ValueError(f"{name} has a variable that its parent lacks")
        if highest_variable(part.formula.literals) < (top := part.formula.variables):
            # An engine would take the unused numbers for variables that it invents.
            part = part.replace(formula=with_clauses(part.formula, [[top, -top]]))
        child = Problem(self.run, name, part, self.problem, tie)
        self.children[child] = then
        return child

    def states(self) -> str:
        """A letter for each cluster that it solves, as in `Progress`."""
        return ""

    def note(self) -> str:
        """How far it has come, in a few words."""
        return counted(self.conflicts, "conflict") if self.conflicts else ""

    def own_parts(self) -> list[PartSummary]:
        """The parts that its own workers solve. A child problem may have the name of one."""
        return []

    def note_eviction(self) -> None:
        """It is about to be dropped for want of memory, so none like it should take its place."""

    def close(self) -> None:
        self.group.close()
        self.children.clear()
        if self.proof:
            self.proof.clear()

    def add_steps(self, steps: bytes) -> None:
        if self.proof:
            self.proof.write(steps)

    def record(self, reply: Reply) -> None:
        self.run.statistics.update(reply.counters)
        self.conflicts += reply.counters.get("conflicts", 0)
        self.add_steps(reply.lemmas)

    def derive(self, clause: Sequence[int], keep: bool = False) -> None:
        """Note a clause that follows from the recorded lemmas. One to `keep` is of use to the
        other strategies, and to a later run.
        """
        if self.proof:
            self.proof.add_clause(clause)
        if keep:
            self.problem.share([clause], save=True)

    def conclude(self, models: Iterable[Sequence[int]]) -> None:
        """Join models of the open clauses, which agree where they meet, with the fixed literals."""
        assert self.problem.reduction is not None
        joined = {abs(x): x for model in (*models, self.problem.reduction.fixed) for x in model}
        self.answer = Answer(Status.SAT, list(joined.values()))


def next_budget(budget: int, reply: Reply, resumable: bool = True) -> int:
    """After a call that ran out. An engine that starts anew needs ever more."""
    return 2 * budget if reply.seconds < CALL_SECONDS or not resumable else budget
