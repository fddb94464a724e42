"""What a job is asked to do: to solve, or to answer one of the questions about all models."""

from __future__ import annotations

from typing import Any

from partition_solve.errors import UsageError
from partition_solve.partition.options import flag_of
from partition_solve.queries.questions import OWNERS, Question

# The clustering options stay allowed, since any job has a report.
SOLVING_ONLY = (
    *("strategy", "engine", "branching", "alpha", "walk_interval", "conflicts"),
    *("models", "proof", "lrat", "binary"),
)
ONLY_FOR = dict.fromkeys(SOLVING_ONLY, "solve") | OWNERS
TASK_OPTIONS = [entry.name for entry in Question.fields()]


def question_of(requested: dict[str, Any]) -> Question | None:
    """None for solving. Raises `UsageError` for an option that the task does not have."""
    asked = Question(**{name: requested[name] for name in TASK_OPTIONS if name in requested})
    for name, owner in ONLY_FOR.items():
        if owner != asked.task and requested.get(name) not in (None, False, "auto"):
            raise UsageError(f"{flag_of(name)} goes only with --task {owner}")
    return None if asked.task == "solve" else asked
