"""The one loop of a run: the planner of the whole formula acts, and then the workers do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial

from partition_solve.engines.base import Answer, Status
from partition_solve.solving.planning.planner import HEAD_START, Planner
from partition_solve.solving.planning.summary import progress
from partition_solve.solving.result import PROGRESS_SECONDS, Progress
from partition_solve.workers.pool import SolverError, Stopped, error_of
from partition_solve.workers.scheduler import WorkerGroup

# With no worker busy, nothing can happen any more. A few steps let the planners hand work on.
MAX_IDLE_STEPS = 20


def run_to_answer(planner: Planner, report: Callable[[Progress], None] | None = None) -> Answer:
    """Raises `Stopped` at a limit, or if no strategy is left."""
    run, next_report, idle_steps = planner.run, HEAD_START, 0
    try:
        while True:
            planner.cores = run.scheduler.cores
            planner.dispatch()
            if answer := planner.answer:
                if answer.status is Status.UNSAT and run.proof and planner.proof:
                    run.proof.conclude(planner.proof)
                return answer
            if planner.given_up:
                raise error_of(planner.failure) if planner.failure else Stopped(planner.given_up)
            if report and run.elapsed >= next_report:
                next_report = run.elapsed + PROGRESS_SECONDS
                report(progress(planner))
            is_idle = not any(group.busy() for group in run.scheduler.groups)
            if (idle_steps := is_idle * (idle_steps + 1)) > MAX_IDLE_STEPS:
                raise SolverError("a strategy has neither an answer nor anything left to do")
            run.step(partial(_evict, planner))
    finally:
        run.sample_memory()
        planner.close()


def _evict(planner: Planner, used: Counter[WorkerGroup]) -> bool:
    from partition_solve.solving.planning.eviction import evict

    return evict(planner, used)
