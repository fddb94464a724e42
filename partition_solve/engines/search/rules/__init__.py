"""Branching rules for our own CDCL and DPLL. A rule is one file, named as ``--branching`` is."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from partition_solve.engines.base import Settings
from partition_solve.formula.formula import Formula


def make_rule(name: str, formula: Formula, settings: Settings) -> Any:
    return getattr(import_module(f"{__name__}.{name}"), name.capitalize())(formula, settings)
