"""The shapes of the service's answers, for its OpenAPI document."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import BaseModel

State = Literal["queued", "running", "done", "failed", "cancelled"]
Status = Literal["SAT", "UNSAT", "UNKNOWN"]


class Problem(BaseModel):
    detail: str


class Accepted(BaseModel):
    id: str
    warnings: list[str]


class Progress(BaseModel):
    seconds: float
    strategies: list[str]
    clusters: str
    blocking_clauses: int
    cubes_closed: int


class Result(BaseModel):
    status: Status
    model: list[int] | None
    models: list[list[int]] | None = None
    decided_by: str | None
    core: list[int] | None = None
    assumed: list[str] | None = None
    bottleneck: dict[str, Any] | None = None
    reason: str | None
    seconds: dict[str, float]
    partition: dict[str, Any] | None
    statistics: dict[str, int]


class Answer(BaseModel):
    """To a question about all models. It has the fields of that command's ``--json``."""

    status: Status
    reason: str | None
    count: int | None = None
    per_variable: list[int | None] | None = None
    models: list[list[int]] | None = None
    backbone: list[int] | None = None
    clauses: list[int] | None = None
    groups: list[int] | None = None
    assumptions: list[int] | None = None
    is_minimal: bool | None = None
    assumed: list[str] | None = None
    only: list[str] | None = None


class Summary(BaseModel):
    id: str
    name: str
    priority: int
    options: dict[str, Any]
    warnings: list[str]
    state: State
    status: Status | None
    error: str | None
    created: float
    started: float | None
    finished: float | None
    progress: Progress | None
    has_solution: bool


class Detail(Summary):
    result: Result | Answer | None


class Page(BaseModel):
    jobs: list[Summary]
    total: int
    limit: int
    offset: int


class Health(BaseModel):
    status: Literal["ok"]


def problems(*codes: int) -> dict[int | str, dict[str, Any]]:
    return {code: {"model": Problem} for code in codes}
