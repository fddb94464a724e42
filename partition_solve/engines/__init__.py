"""The table of engines. An engine is one file and one line here."""

from __future__ import annotations

from importlib import import_module

from partition_solve.engines.base import Engine, Settings
from partition_solve.formula.formula import Formula
from partition_solve.records import Record

CDCL_RULES = ("vsids", "mfbs", "grouped", "acids", "chb", "lrb", "moms", "dlis")
DPLL_RULES = ("grouped", "moms", "dlis", "fixed")
BRANCHING = (*CDCL_RULES, "fixed")


class Kind(Record):
    """A `complete` engine can answer UNSAT. An `incremental` one keeps what it learns between
    calls and gives cores. A `resumable` one loses nothing when a budget runs out.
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
    "gsat": Kind("local.gsat.Gsat", "small satisfiable random formulas", complete=False),
    "walksat": Kind(
        "local.walksat.Walksat", "satisfiable random formulas and puzzles", complete=False
    ),
    "probsat": Kind("local.probsat.Probsat", "satisfiable random formulas", complete=False),
    "ddfw": Kind("local.ddfw.Ddfw", "satisfiable combinatorial formulas", complete=False),
    "survey": Kind(
        "messages.survey.Survey", "large random formulas near the threshold", complete=False
    ),
    "belief": Kind(
        "messages.belief.Belief", "large random formulas below the threshold", complete=False
    ),
    "genetic": Kind("local.genetic.Genetic", "small satisfiable random formulas", complete=False),
}


def engine_class(name: str) -> type[Engine]:
    module, maker = ENGINES[name].maker.rsplit(".", 1)
    return getattr(import_module(f"partition_solve.engines.{module}"), maker)


def make_engine(formula: Formula, settings: Settings) -> Engine:
    return engine_class(settings.engine)(formula, settings)
