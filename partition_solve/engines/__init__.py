"""The table of engines. An engine is one file and one line here."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from partition_solve.engines.base import Engine, Restarting, Search, Settings
from partition_solve.formula.formula import Formula
from partition_solve.records import Record

CDCL_RULES = ("vsids", "mfbs", "grouped", "acids", "chb", "lrb", "moms", "dlis")
DPLL_RULES = ("grouped", "moms", "dlis", "fixed")
BRANCHING = (*CDCL_RULES, "fixed")


class Kind(Record):
    """A `complete` engine can answer UNSAT. An `incremental` one keeps what it learns between
    calls and gives cores. A `resumable` one loses nothing when a budget runs out.

    The `maker` of a complete engine is an `Engine`. Any other makes a `Search`, from a formula and
    a seed.
    """

    maker: str
    suits: str
    complete: bool = True
    incremental: bool = False
    resumable: bool = True
    proofs: bool = False
    branching: tuple[str, ...] = ()


def _library(name: str, suits: str, proofs: bool = False) -> Kind:
    return Kind(f"library.solvers.{name}", suits, incremental=True, resumable=False, proofs=proofs)


def _own_cdcl(maker: str, suits: str) -> Kind:
    return Kind(maker, suits, incremental=True, proofs=True, branching=CDCL_RULES)


def _incomplete(maker: str, suits: str) -> Kind:
    return Kind(maker, suits, complete=False)


ENGINES = {
    "kissat": Kind("library.kissat.Kissat", "hard formulas of any kind", resumable=False),
    "cadical": _library("Cadical", "hard clusters, cubes and proofs", proofs=True),
    "glucose": _library("Glucose", "unsatisfiable industrial formulas", proofs=True),
    "minisat": _library("Minisat", "satisfiable industrial formulas, and many small calls"),
    "cdcl": _own_cdcl("search.cdcl.Cdcl", "comparing branching rules on equal terms"),
    "hybrid": _own_cdcl(
        "search.hybrid.Hybrid", "formulas that may be random-like, or unsatisfiable"
    ),
    "dpll": Kind("search.dpll.Dpll", "teaching, and tiny formulas", branching=DPLL_RULES),
    "lookahead": Kind(
        "search.lookahead.Lookahead", "small hard random formulas, also unsatisfiable"
    ),
    "gsat": _incomplete("local.gsat.Gsat", "small satisfiable random formulas"),
    "walksat": _incomplete("local.walksat.Walksat", "satisfiable random formulas and puzzles"),
    "probsat": _incomplete("local.probsat.ProbsatWalk", "satisfiable random formulas"),
    "ddfw": _incomplete("local.ddfw.Ddfw", "satisfiable combinatorial formulas"),
    "survey": _incomplete("messages.survey.Survey", "large random formulas near the threshold"),
    "belief": _incomplete("messages.survey.Belief", "large random formulas below the threshold"),
    "genetic": _incomplete("local.genetic.Genetic", "small satisfiable random formulas"),
}


def engine_class(name: str) -> Any:
    module, maker = ENGINES[name].maker.rsplit(".", 1)
    return getattr(import_module(f"partition_solve.engines.{module}"), maker)


class _Incomplete(Restarting):
    def start(self, formula: Formula) -> Search:
        return engine_class(self.settings.engine)(formula, self.settings.seed)


def make_engine(formula: Formula, settings: Settings) -> Engine:
    name = settings.engine
    return (engine_class(name) if ENGINES[name].complete else _Incomplete)(formula, settings)
