"""Finds the assumptions that a refutation needs. The strategies see them only as unit clauses."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from partition_solve.engines import portfolio
from partition_solve.engines.base import Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.formula.clauses import occurrence_counts
from partition_solve.formula.formula import Subformula, selected
from partition_solve.formula.labels import identity
from partition_solve.solving.run import Run
from partition_solve.workers.pool import Stopped
from partition_solve.workers.scheduler import WorkerGroup

# An engine repeats the refutation within this many conflicts, plus this share of the run's.
FREE_CONFLICTS = 2000
CONFLICT_SHARE = 0.1


def find_core(run: Run) -> list[int]:
    """Returns a core of a refuted run, or all assumptions on used variables if that takes long."""
    assumed, clauses, formula = run.assumed, len(run.source), run.numbering.formula
    parts = {0: Subformula.whole(selected(formula, identity(clauses)))}
    settings = run.settings(portfolio.CLUSTER_ENGINE).replace(branching=None)
    budget = FREE_CONFLICTS + int(CONFLICT_SHARE * run.statistics["conflicts"])
    literals = list(dict.fromkeys(formula.literals[formula.offsets[clauses] :]))
    group, replies = WorkerGroup(run.scheduler, "unsatisfiable core"), list[Reply]()
    with suppress(Stopped, MemoryError):
        host = partial(Host, parts, settings, Tracing(), "the formula, for a core")
        group.add_worker(host).call("solve", 0, literals, budget, then=replies.append)
        while not replies and not group.failure:
            run.step()
    group.close()
    counts = occurrence_counts(formula.literals, formula.variables)
    needed = set(run.numbering.outward(x for x in literals if counts[abs(x)] > 1))
    if replies and replies[0].answer.status is Status.UNSAT:
        needed = set(run.numbering.outward(replies[0].answer.core))
    return [literal for literal in dict.fromkeys(assumed) if literal in needed]
