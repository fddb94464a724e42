"""The one loop of a run: the planner of the whole formula acts, and then the workers do."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from partition_solve.engines.base import Answer, Status
from partition_solve.solving.planning.eviction import evict
from partition_solve.solving.planning.planner import Planner
from partition_solve.solving.planning.policy import HEAD_START
from partition_solve.solving.planning.summary import progress
from partition_solve.solving.result import Progress
from partition_solve.workers.pool import SolverError, Stopped

PROGRESS_SECONDS = 0.2


def run_to_answer(planner: Planner, report: Callable[[Progress], None] | None = None) -> Answer:
    """Raises `Stopped` at a limit, or if no strategy is left."""
    run, next_report = planner.run, HEAD_START
    try:
        while True:
            planner.cores = run.scheduler.cores
            planner.dispatch()
            if answer := planner.answer:
                if answer.status is Status.UNSAT and run.proof and planner.proof:
                    run.proof.conclude(planner.proof)
                return answer
            if planner.given_up:
                raise SolverError(planner.failure) if planner.failure else Stopped(planner.given_up)
            if report and run.elapsed >= next_report:
                next_report = run.elapsed + PROGRESS_SECONDS
                report(progress(planner))
            run.step(partial(evict, planner))
    finally:
        run.sample_memory()
        planner.close()
