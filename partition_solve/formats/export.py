"""Writing a partition for other tools. docs/formats.md describes the files."""

from __future__ import annotations

import hashlib
import io
import json
import os
from array import array
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from partition_solve.errors import InputError, UsageError, printable
from partition_solve.formats.dimacs import dimacs_text
from partition_solve.formats.files import OutputError, same_file, writing
from partition_solve.formats.staging import Files, staging
from partition_solve.formats.streams import opened
from partition_solve.formula.clauses import clause_text, highest_variable
from partition_solve.formula.formula import Formula, Subformula, selected, with_clauses
from partition_solve.formula.labels import members
from partition_solve.partition.clustering.partition import Partition, links

FORMATS = ("cnf", "gcnf", "icnf", "graphml", "cubes", "nnf")
COMPILED = "formula.nnf"
MANIFEST = "manifest.json"
MANIFEST_FORMAT = "partition-solve export"
MANIFEST_VERSION = 1
# A variable in more clusters than this links them as a star, not by half a million edges.
MAX_EXPORTED_CLIQUE = 1000

Cubes = Sequence[Sequence[int]]


def export(
    partition: Partition,
    folder: str | Path,
    format: str = "cnf",
    renumber: bool = False,
    cubes: Cubes = (),
    source: str | int | None = None,
) -> list[Path]:
    """Replaces an earlier export in the folder, but no other file, nor the formula's `source`.

    Solver outputs for files that changed are renamed, so ``join`` skips them. Returns their paths.
    """
    formula, pairs = partition.formula, zip(partition.clusters, partition.cluster_cuts, strict=True)
    entries = [{"clauses": [c + 1 for c in own], "cut_variables": cut} for own, cut in pairs]
    facts: dict[str, Any] = {
        "threshold": partition.threshold,
        "cut_variables": partition.cut_variables,
        "fixed_literals": partition.fixed,
        "clusters": entries,
    }
    if format == "cnf":
        files = dict(_cluster_files(partition, renumber, entries))
    elif format == "cubes":
        facts["cubes"] = [{"literals": list(cube)} for cube in cubes]
        files = dict(_cube_files(formula, facts["cubes"]))
    elif format == "icnf":
        files = {"cubes.icnf": _icnf(formula, cubes)}
    else:
        files = {f"clusters.{format}": {"gcnf": _gcnf, "graphml": _graphml}[format](partition)}
    return _write(Path(folder), format, formula, facts, files, source)


def export_compiled(
    formula: Formula, nnf: bytes, variables: list[int] | None, folder: str, source: str | int | None
) -> Path:
    """Like `export`, but with no clusters. Returns the path of the file.

    `variables` has the input's number for each of the file's, unless they are all the same.
    """
    facts = {} if variables is None else {"variable_map": variables}
    _write(Path(folder), "nnf", formula, facts, {COMPILED: [nnf]}, source)
    return Path(folder, COMPILED)


def _write(
    folder: Path,
    format: str,
    formula: Formula,
    facts: dict[str, Any],
    files: Files,
    source: str | int | None,
) -> list[Path]:
    hashes = {name: hashlib.sha256(b"".join(files[name])).hexdigest() for name in files}
    manifest = {
        "format": MANIFEST_FORMAT,
        "version": MANIFEST_VERSION,
        "export_format": format,
        "variables": formula.variables,
        "clauses": len(formula),
        **facts,
        "files": hashes,
    }
    with staging(folder) as stage:
        with writing(folder):
            listed = _listed_files(folder)
            earlier = _unchanged(folder, listed)
        for name in earlier:
            if source is not None and same_file(folder / name, source):
                cause = "is the input, and would be replaced; choose another --out"
                raise UsageError(printable(f"{folder / name} {cause}"))
        for name in sorted(files.keys() - earlier):
            if os.path.lexists(folder / name):
                raise _foreign(folder / name)
        changed = (n for n in files if n.endswith(".cnf") and listed.get(n) != hashes[n])
        outputs = [name for name in map(output_name, changed) if os.path.lexists(folder / name)]
        earlier += [MANIFEST] * os.path.lexists(folder / MANIFEST)
        new = {**files, MANIFEST: [json.dumps(manifest).encode(), b"\n"]}
        return stage.replace(new, earlier, outputs)


def output_name(file: str) -> str:
    """Returns the name under which ``join`` looks for a solver's output on this file."""
    return file.removesuffix(".cnf") + ".out"


def read_manifest(folder: Path) -> dict[str, Any]:
    with opened(folder / MANIFEST, str(folder / MANIFEST)) as file:
        try:
            manifest = json.load(file)
            if manifest["format"] != MANIFEST_FORMAT:
                raise ValueError
            if manifest["version"] > MANIFEST_VERSION:
                raise InputError("the export is from a later release")
            return manifest | {"files": dict(manifest["files"])}
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError("this is not the manifest of an export") from None


def _foreign(path: Path) -> OutputError:
    cause = "exists, and is not as an export left it; move it, or choose another --out"
    return OutputError(printable(f"{path} {cause}"))


def _listed_files(folder: Path) -> dict[str, str]:
    """The hashes in the folder's manifest."""
    try:
        return read_manifest(folder)["files"] if os.path.lexists(folder / MANIFEST) else {}
    except InputError:
        raise _foreign(folder / MANIFEST) from None


def _unchanged(folder: Path, hashes: dict[str, str]) -> list[str]:
    return [
        path.name
        for path in folder.iterdir()
        if path.name in hashes and path.is_file() and not path.is_symlink()
        if hashlib.sha256(path.read_bytes()).hexdigest() == hashes[path.name]
    ]


def _cluster_files(
    partition: Partition, renumber: bool, entries: list[dict[str, Any]]
) -> Iterator[tuple[str, list[bytes]]]:
    """Yields each cluster's file name and text, and completes its entry in the manifest."""
    fixed = {abs(literal): literal for literal in partition.fixed}
    digits = max(3, len(str(len(partition))))
    for index, clauses in enumerate(members(partition.labels, len(partition))):
        formula, entry = selected(partition.formula, clauses), entries[index]
        part = Subformula.of(formula)
        units = [fixed[variable] for variable in part.outer if variable in fixed]
        entry.update(file=f"cluster-{index + 1:0{digits}}.cnf", fixed_literals=units)
        if renumber:
            entry["variable_map"] = part.outer[1:].tolist()
            formula, units = part.formula, part.inward(units)
        else:
            # MiniSat warns unless the header has exactly the highest variable.
            formula = formula.replace(variables=part.outer[-1])
        yield entry["file"], [dimacs_text(with_clauses(formula, ([unit] for unit in units)))]


def _cube_files(
    formula: Formula, entries: list[dict[str, Any]]
) -> Iterator[tuple[str, list[bytes]]]:
    """Yields each cube's file as pieces that share the clauses' text, and completes its entry."""
    clauses = clause_text(formula.literals, formula.offsets)
    top = highest_variable(formula.literals)
    digits = max(3, len(str(len(entries))))
    for number, entry in enumerate(entries, 1):
        entry["file"], cube = f"cube-{number:0{digits}}.cnf", entry["literals"]
        header = b"p cnf %d %d\n" % (top, len(formula) + len(cube))
        yield entry["file"], [header, clauses, b"".join(b"%d 0\n" % x for x in cube)]


def _gcnf(partition: Partition) -> list[bytes]:
    formula = partition.formula
    pieces = [b"p gcnf %d %d %d\n" % (formula.variables, len(formula), len(partition))]
    for label, run in groupby(range(len(formula)), partition.labels.__getitem__):
        group = selected(formula, array("i", run))
        pieces.append(clause_text(group.literals, group.offsets, b"{%d} " % (label + 1)))
    return pieces


def _icnf(formula: Formula, cubes: Cubes) -> list[bytes]:
    assumed = Formula.from_clauses(cubes)
    clauses = clause_text(formula.literals, formula.offsets)
    return [b"p inccnf\n", clauses, clause_text(assumed.literals, assumed.offsets, b"a ")]


def _graphml(partition: Partition) -> list[bytes]:
    import networkx

    graph = networkx.Graph()
    for number, attributes in enumerate(partition.statistics()["clusters"], 1):
        graph.add_node(number, **attributes)
    for (a, b), shared in links(partition.cluster_cuts, MAX_EXPORTED_CLIQUE).items():
        graph.add_edge(a + 1, b + 1, weight=shared, shared_variables=shared)
    networkx.write_graphml(graph, file := io.BytesIO(), named_key_ids=True)
    return [file.getvalue()]
