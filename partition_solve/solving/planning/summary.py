"""What a run has found, planned and done, for those who watch it."""

from __future__ import annotations

from collections.abc import Iterable

from partition_solve.partition.findings import describe
from partition_solve.partition.structure import Structure
from partition_solve.solving.planning.shares import Bid
from partition_solve.solving.result import Activity, Progress, RunSummary
from partition_solve.solving.run import Run
from partition_solve.wording import duration

BAR_COLUMNS = 10


def findings(structure: Structure) -> list[str]:
    return list(filter(None, (describe(structure, name) for name in structure.analysed[::-1])))


def account(
    run: Run, found: list[str], is_analysed: bool, plan: str | None, activities: list[Activity]
) -> RunSummary:
    return {
        "variables": run.source.variables,
        "clauses": len(run.source),
        "findings": found or ["nothing"],
        "is_analysed": is_analysed,
        "plan": plan,
        "activities": activities,
        "workers": run.timeline.workers,
        "peak_memory": run.peak_memory,
        "timeline": run.timeline.picture(),
    }


def activity_of(bid: Bid) -> Activity:
    strategy = bid.strategy
    assert strategy is not None
    state = "running" if strategy.group.is_running else "waiting"
    note = strategy.note() if strategy.seconds_left is None else _time_left(bid)
    return {
        "name": str(bid.offer),
        "state": "answered" if strategy.answer else "ended" if bid.ending else state,
        "cpu_seconds": round(bid.cpu_time, 3),
        "note": "" if strategy.answer else bid.ending or note,
        "done": None if strategy.seconds_left is None else round(strategy.progress, 4),
    }


def _time_left(bid: Bid) -> str:
    return f"{duration(bid.seconds_left())} of CPU time to go"


def progress(run: Run, bids: Iterable[Bid], analysing: object, so_far: RunSummary) -> Progress:
    running = sorted((bid for bid in bids if bid.strategy), key=Bid.seconds_left)
    return Progress(
        run.elapsed,
        ["clustering"] * bool(analysing) + list(map(_label, running)),
        "".join(bid.strategy.states() for bid in running if bid.strategy),
        run.statistics["blocking_clauses"],
        run.statistics["cubes_closed"],
        so_far,
    )


def bar(done: float) -> str:
    return f"[{('#' * int(done * BAR_COLUMNS)).ljust(BAR_COLUMNS, '-')}] {int(100 * done)}%"


def _label(bid: Bid) -> str:
    """With a bar, if the strategy knows how much is left."""
    if not bid.strategy or bid.strategy.seconds_left is None:
        return str(bid.offer)
    return (
        f"{bid.offer} {bar(bid.strategy.progress)} ({bid.seconds_left() / bid.cores:.0f} s to go)"
    )
