"""``join``: the global answer, from other solvers' outputs on the files of an export."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from partition_solve.engines import make_engine
from partition_solve.engines.base import Settings, Status
from partition_solve.errors import InputError
from partition_solve.formats.export import MANIFEST, read_manifest
from partition_solve.formats.outputs import Output, read_exported, read_output
from partition_solve.formula.formula import Formula, Subformula, selected
from partition_solve.formula.labels import identity
from partition_solve.solving.result import Model, Result

# Before a refutation is trusted, an engine looks for a model for this many conflicts.
DOUBTING_CONFLICTS = 5000
SHOWN = 200


def join(folder: Path) -> Result:
    """The result's `reason` says what is missing, or what is taken on trust."""
    manifest = read_manifest(folder)
    try:
        if manifest["export_format"] == "cubes":
            return _join_cubes(folder, manifest)
        if manifest["export_format"] == "cnf":
            return _join_clusters(folder, manifest)
    except (KeyError, TypeError, IndexError):
        raise InputError("the manifest is damaged", str(folder / MANIFEST)) from None
    raise InputError("only exports with --format cnf or cubes can be joined", str(folder))


def _solved(
    folder: Path, manifest: dict[str, Any], entries: list[dict[str, Any]]
) -> Iterator[tuple[dict[str, Any], Formula, Output]]:
    if sorted(entry["file"] for entry in entries) != sorted(manifest["files"]):
        raise KeyError
    for entry in entries:
        path = folder / Path(entry["file"]).name
        formula = read_exported(path, manifest["files"][path.name])
        yield entry, formula, read_output(path, formula)


def _join_cubes(folder: Path, manifest: dict[str, Any]) -> Result:
    outputs, formula = [], None
    for _, formula, output in _solved(folder, manifest, manifest["cubes"]):  # noqa: B007
        if output.model is not None:
            return _satisfied(output.model, manifest, "cubes")
        outputs.append(output)
    if formula is None or not all(output.refutes for output in outputs):
        return Result(reason=_flaws(outputs))
    if _has_easy_model(selected(formula, identity(manifest["clauses"]))):
        return Result(reason="all outputs say UNSAT, but the formula has a model")
    return _trusted(f"all {len(outputs)} outputs say UNSAT", "cubes")


def _join_clusters(folder: Path, manifest: dict[str, Any]) -> Result:
    outputs, true = [], set(manifest["fixed_literals"])
    for entry, formula, output in _solved(folder, manifest, manifest["clusters"]):
        if output.refutes and not _has_easy_model(formula):
            return _trusted(f"{output.name} says UNSAT", "components")
        if output.refutes:
            output = Output(output.name, flaw="UNSAT, but the file has a model")
        elif output.model and "variable_map" in entry:
            numbering = Subformula(formula, array("i", [0, *entry["variable_map"]]))
            true.update(numbering.outward(output.model))
        else:
            true.update(output.model or ())
        outputs.append(output)
    if any(output.flaw for output in outputs):
        return Result(reason=_flaws(outputs))
    if disputed := sorted(x for x in true if x > 0 and -x in true):
        cause = f"the clusters' models disagree on the cut variables {_listed(disputed)}"
        return Result(reason=f"{cause}; export --format cubes settles any formula")
    return _satisfied(true, manifest, "components")


def _has_easy_model(formula: Formula) -> bool:
    engine = make_engine(Subformula.of(formula).formula, Settings("kissat"))
    return engine.solve((), DOUBTING_CONFLICTS).status is Status.SAT


def _satisfied(literals: Iterable[int], manifest: dict[str, Any], by: str) -> Result:
    true = array("i", sorted(x for x in literals if x > 0))
    return Result(Status.SAT, by, _assignment=Model(true, manifest["variables"]))


def _trusted(claim: str, by: str) -> Result:
    return Result(Status.UNSAT, by, f"taken on trust: {claim}")


def _flaws(outputs: list[Output]) -> str:
    names = defaultdict(list)
    for output in outputs:
        if output.flaw:
            names[output.flaw].append(output.name)
    return "; ".join(f"{flaw}: {_listed(some)}" for flaw, some in names.items())


def _listed(items: Sequence[object]) -> str:
    more = f" and {len(items) - SHOWN} more" if len(items) > SHOWN else ""
    return " ".join(map(str, items[:SHOWN])) + more
