"""What a run has found, planned and done, for those who watch it."""

from __future__ import annotations

from partition_solve.solving.planning import policy
from partition_solve.solving.planning.planner import Planner
from partition_solve.solving.planning.shares import Attempt
from partition_solve.solving.planning.verdict import start_time
from partition_solve.solving.result import Activity, Progress, RunSummary
from partition_solve.wording import bar, duration


def summary(planner: Planner, is_over: bool = False) -> RunSummary:
    run, structure = planner.run, planner.problem.structure
    shown = (a for a in planner.taken.values() if a.strategy or policy.is_hopeful_estimate(a.offer))
    activities = [_activity(attempt, planner.cores) for attempt in shown]
    so_far = (plan := planner.plan()).line()
    if so_far and planner.analysing and not run.options.named:
        so_far = f"by the analyses so far, {so_far}"
    return {
        "variables": run.source.variables,
        "clauses": len(run.source),
        "findings": list(filter(None, (*structure.described(), *_gaps(planner, is_over))))
        or ["nothing"],
        "is_analysed": not (planner.is_analysis_due or planner.analysing),
        "plan": so_far,
        "notes": run.notes[:],
        "activities": activities + ([planner.analysis.activity()] if planner.analysis else []),
        "parts": plan.parts,
        "workers": run.timeline.workers,
        "peak_memory": run.peak_memory,
        "timeline": run.timeline.picture(),
    }


def _gaps(planner: Planner, is_over: bool) -> list[str | None]:
    """What the findings do not cover."""
    if not planner.analysis:
        ended = "nothing: the run ended before any analysis" if is_over else "nothing so far"
        return [ended if planner.is_analysis_due else "nothing was looked for"]
    cut_short = "the run ended before the analyses did" if is_over else "the analyses go on"
    return [planner.analysis.gap(), planner.analysing and cut_short]


def _activity(attempt: Attempt, cores: int) -> Activity:
    strategy, left = attempt.strategy, attempt.seconds_left()
    has_estimate = not strategy or strategy.seconds_left is not None
    note = f"{duration(left)} of CPU time to go" if has_estimate else ""
    state, done = "ended" if attempt.ending else "waiting", 0.0
    if not strategy:
        note += f", once Kissat has had {duration(start_time(left, cores))}"
    elif strategy.answer:
        state, note, done = "answered", "", strategy.progress
    elif not attempt.ending:
        state = "running" if strategy.group.is_running else state
        note, done = note or strategy.note(), strategy.progress
    return {
        "name": str(attempt.offer),
        "state": state,
        "cpu_seconds": round(attempt.cpu_time, 3),
        "note": attempt.ending or note,
        "done": round(done, 4) if has_estimate else None,
        "seconds_left": round(left, 3) if has_estimate else None,
    }


def progress(planner: Planner) -> Progress:
    running = sorted((a for a in planner.attempts if a.strategy), key=Attempt.seconds_left)
    return Progress(
        planner.run.elapsed,
        ["clustering"] * bool(planner.analysing) + list(map(_label, running)),
        "".join(attempt.strategy.states() for attempt in running if attempt.strategy),
        planner.run.statistics["blocking_clauses"],
        planner.run.statistics["cubes_closed"],
        summary(planner),
    )


def _label(attempt: Attempt) -> str:
    """With a bar, if the strategy knows how much is left."""
    if not attempt.strategy or attempt.strategy.seconds_left is None:
        return str(attempt.offer)
    seconds = attempt.seconds_left() / attempt.cores
    return f"{attempt.offer} {bar(attempt.strategy.progress)} ({seconds:.0f} s to go)"
