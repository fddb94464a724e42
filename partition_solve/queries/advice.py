"""What to try after an UNKNOWN."""

from __future__ import annotations

import math

from partition_solve.engines import ENGINES
from partition_solve.solving.options import Options
from partition_solve.solving.result import Activity, Result
from partition_solve.solving.run import CONFLICT_LIMIT, MEMORY_LIMIT, TIME_LIMIT
from partition_solve.solving.technique import technique
from partition_solve.system.process import OUT_OF_CPU_TIME, OUT_OF_MEMORY
from partition_solve.system.quotas import available_cores
from partition_solve.wording import duration

# An estimate waits for a while, shares the cores at first, and may be too low.
ESTIMATE_MARGIN = 3
MIN_SPEED = 0.1  # in cores


def advice(result: Result, options: Options) -> list[str]:
    """Returns suggestions, each worded to follow the word "try"."""
    reason, activities = result.reason, result.run["activities"] if result.run else []
    more_memory = "more memory for this process"
    if options.memory_limit:
        more_memory = f"a --memory-limit above {options.memory_limit / 2**20:,.0f}M"
    steps = []
    if reason in (MEMORY_LIMIT, OUT_OF_MEMORY):
        steps += [more_memory] + ["fewer --jobs"] * bool(result.run and result.run["workers"] > 1)
    elif any(activity["note"] == MEMORY_LIMIT for activity in activities):
        steps.append(f"{more_memory}, since some work was dropped for want of it")
    if reason == CONFLICT_LIMIT:
        steps.append(f"--conflicts above {options.conflicts}")
    elif reason == OUT_OF_CPU_TIME:
        steps.append("a higher ulimit -t")
    elif reason == TIME_LIMIT:
        steps += _for_time(activities, options)
    return steps + _for_the_choice(options, reason)


def question_advice(kind: str, reason: str | None, options: Options) -> list[str]:
    """For ``count``, ``sample``, ``backbone`` and ``explain``."""
    steps = advice(Result(reason=reason), options)
    if steps and kind in ("count", "sample"):
        steps.append("--assume on a few central variables, which leaves smaller components")
        steps.append("backbone, if you need only the variables that are always true or false")
    return steps


def _for_time(activities: list[Activity], options: Options) -> list[str]:
    steps = [f"a --timeout above {options.timeout:g} s"]
    estimates = [a for a in activities if a.get("seconds_left") and a["state"] != "ended"]
    if best := min(estimates, key=lambda activity: activity["seconds_left"] or 0, default=None):
        # On a loaded machine, the run has had fewer cores than it asked for.
        speed = sum(activity["cpu_seconds"] for activity in activities) / (options.timeout or 1)
        left = best["seconds_left"] or 0
        needed = ESTIMATE_MARGIN * (best["cpu_seconds"] + left) / max(speed, MIN_SPEED)
        why = f"{best['name']} still had {duration(left)} of CPU time to go"
        steps = [f"--timeout {math.ceil(max(needed, 2 * (options.timeout or 0)))}, since {why}"]
    if activities and options.jobs and options.jobs < available_cores():
        steps.append(f"more --jobs, up to {available_cores()}")
    resumes = not options.engine and (not options.named or technique(options.named).resumes)
    if activities and resumes and not (options.checkpoint or options.proof):
        steps.append("--checkpoint PATH, which keeps a part of the work for the next run")
    return steps


def _for_the_choice(options: Options, reason: str | None) -> list[str]:
    if options.engine and not ENGINES[options.engine].complete:
        return [f"another --engine, since {options.engine} cannot refute a formula"]
    if options.writes_lrat:
        return ["a DRAT proof, since --lrat leaves only CaDiCaL"]
    if options.named:
        named = "--strategy" if options.strategy != "auto" else "--engine or --branching"
        return [f"no {named}, so that all strategies run"]
    is_late = options.proof and reason == TIME_LIMIT
    return ["no --proof, which some strategies cannot write"] if is_late else []
