"""What a job is asked to do: to solve, or to answer one of the questions about all models."""

from __future__ import annotations

from typing import Any

from partition_solve.errors import UsageError
from partition_solve.formula.spelling import Word
from partition_solve.partition.options import Checked, flag_of, integer, one_of, option
from partition_solve.queries.questions import Question
from partition_solve.solving.options import word_list

TASKS = ("solve", "count", "sample", "backbone", "explain")
# The clustering options stay allowed, since any job has a report.
SOLVING_ONLY = (
    *("strategy", "engine", "branching", "alpha", "walk_interval", "conflicts"),
    *("models", "proof", "lrat", "binary"),
)
ONLY_FOR = dict.fromkeys(SOLVING_ONLY, "solve")
ONLY_FOR |= {"samples": "sample", "per_variable": "count", "only": "backbone"}


class Task(Checked):
    task: str = option("solve", one_of(TASKS), "NAME", ", ".join(TASKS))
    samples: int = option(1, integer(1), "N", "for sample: how many (default: 1)")
    per_variable: bool = option(
        False, bool, "", "for count: also the count with each variable true"
    )
    only: tuple[Word, ...] | None = option(
        None, word_list, "'A B …'", "for backbone: look at these variables alone"
    )


# Each one's name, and its help.
TASK_OPTIONS = {entry.name: entry.metadata["help"] for entry in Task.fields()}


def question_of(requested: dict[str, Any]) -> Question | None:
    """None for solving. Raises `UsageError` for an option that the task does not have."""
    asked = Task(**{name: requested[name] for name in TASK_OPTIONS if name in requested})
    for name, owner in ONLY_FOR.items():
        if owner != asked.task and requested.get(name) not in (None, False, "auto"):
            raise UsageError(f"{flag_of(name)} goes only with --task {owner}")
    if asked.task == "solve":
        return None
    return Question(asked.task, asked.per_variable, asked.samples, asked.only)
