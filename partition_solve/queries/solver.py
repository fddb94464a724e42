"""`solve`: from a formula and options to a checked result."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from partition_solve import log
from partition_solve.engines import portfolio
from partition_solve.engines.base import REFUTED, Status
from partition_solve.errors import UsageError
from partition_solve.formats.sources import Clauses
from partition_solve.formula.formula import Formula
from partition_solve.formula.naming.names import name_of
from partition_solve.solving.options import Options, checked_arguments
from partition_solve.solving.planning.loop import run_to_answer
from partition_solve.solving.planning.planner import Planner
from partition_solve.solving.planning.summary import summary
from partition_solve.solving.problem import Problem
from partition_solve.solving.result import Progress, Result
from partition_solve.solving.run import Run, Stopped
from partition_solve.system.process import OUT_OF_MEMORY
from partition_solve.workers.pool import Pool


def solve(formula: Clauses, **options: Any) -> Result:
    """Solve with the command line's options: ``jobs``, ``timeout``, ``strategy``, ``assume``, ….

    >>> result = solve([[1, 2], [-1, 2], [-2, -3]], assume=[1])
    >>> print(result.status, result.model)
    SAT [1, 2, -3]
    """
    if "models" in options:
        raise UsageError("solve gives one model; use models(formula) for more")
    return solve_with(*checked_arguments(formula, options))


def solve_with(
    formula: Formula,
    options: Options,
    report: Callable[[Progress], None] | None = None,
    pool: Pool | None = None,
) -> Result:
    with Run(formula, options, pool) as run:
        result = decide(run, report)
    result.error = run.error(result.status)
    return result


def decide(run: Run, report: Callable[[Progress], None] | None) -> Result:
    result, planner = Result(), Planner(Problem(run))
    if run.checkpoint:
        run.notes += filter(None, [run.checkpoint.resumed(bool(run.proof))])
    if run.options.engine in (None, "kissat"):
        run.notes += filter(None, [portfolio.fallback_note()])
    try:
        checkpoint = run.checkpoint
        if checkpoint and checkpoint.refuted_by and not run.proof:
            answer, decided_by = REFUTED, checkpoint.refuted_by
        else:
            answer, decided_by = run_to_answer(planner, report), planner.name
        if checkpoint and checkpoint.doubtful and answer.status is Status.UNSAT:
            checkpoint.forget_doubtful()
            if not run.proof:
                log.info("the checkpoint's refutation is in doubt; solving without its clauses")
                planner = Planner(Problem(run))
                answer, decided_by = run_to_answer(planner, report), planner.name
        if answer.status is Status.SAT:
            result._assignment = run.checked_model(answer.model)
        elif run.checkpoint:
            run.checkpoint.set_refuted(decided_by)
        result.status, result.decided_by, result.details = answer.status, decided_by, answer.details
        if answer.status is Status.UNSAT and run.assumed:
            from partition_solve.queries.cores import find_core

            result.core = list(dict.fromkeys(run.assumed))  # in case a signal comes first
            result.core = find_core(run)
    except Stopped as stop:
        result.reason = str(stop)
    except MemoryError:
        result.reason = OUT_OF_MEMORY
    result.core_names = [name_of(run.source, literal) for literal in result.core or ()]
    result.assumed = [name_of(run.source, literal) for literal in run.assumed]
    result.run = summary(planner, is_over=True)
    if clusters := planner.problem.structure.clusters:
        result.partition = planner.plan().statistics(planner.has_looked_for_all)
        result._clusters = clusters.partition
        result.seconds["cluster"] = result.partition["seconds"]["cluster"]
    result.seconds["solve"] = result.seconds["total"] = run.elapsed
    result.statistics = {**run.statistics, "workers_replaced": run.scheduler.replaced}
    return result
