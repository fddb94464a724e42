"""The answers to the questions about all models, as text, JSON or CSV."""

from __future__ import annotations

import math
import sys
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, compress, islice
from typing import TYPE_CHECKING

from partition_solve.engines.base import Status
from partition_solve.errors import printable
from partition_solve.formula.clauses import value_lines
from partition_solve.formula.formula import Formula, line_of
from partition_solve.formula.naming.names import listed_name, name_of
from partition_solve.formula.naming.spelling import text_of
from partition_solve.queries.questions import Findings
from partition_solve.queries.watchdog import INTERRUPTED
from partition_solve.report import output
from partition_solve.wording import counted, csv_line, digits

if TYPE_CHECKING:
    from partition_solve.queries.explaining.explanation import Explanation

# A page shows so much of an answer.
MAX_DIGITS, MAX_ROWS, MAX_TEXT = 24, 20, 300
# A table's heading is written in pieces, since it has a name for every variable.
NAMES_AT_ONCE = 1 << 16
_WORK = {
    "count": "counting",
    "sample": "sampling",
    "backbone": "the backbone",
    "explain": "an answer",
}


def as_text(findings: Findings, advice: Iterable[str] = (), quiet: bool = False) -> Iterator[str]:
    kind, formula = findings.question.task, findings.formula
    # An explanation lists the assumptions that matter.
    if not quiet and not (kind == "explain" and findings.status is Status.UNSAT):
        yield output.assumption_lines(findings.assumed)
    if not quiet and findings.only is not None:
        yield output.comment(printable(text_of(findings.only)) or "no variable", "only")
    if findings.status is Status.UNKNOWN or formula is None:
        cause = f"{_WORK[kind]} is out of reach: " * (findings.reason != INTERRUPTED)
        yield f"c {cause}{findings.reason}\n"
        yield from (output.comment(step, "try") for step in advice if not quiet)
        yield "s UNKNOWN\n"
        return
    status = f"s {output.ANSWERS[findings.status]}\n"
    if findings.explanation is not None:
        yield from _explanation_lines(findings.explanation, formula, status, quiet)
    elif findings.count is not None:
        yield from _variable_lines(findings.per_variable or [], findings.count, formula)
        yield status + _count_lines(findings.count, findings.digits, formula)
    elif findings.backbone is not None:
        yield status
        yield from _backbone_lines(findings.backbone, formula, quiet)
    else:
        yield status
        yield from _sample_lines(findings, formula, quiet)


def _count_lines(total: int, written: str, formula: Formula) -> str:
    """As in the Model Counting Competition."""
    return (
        f"c s type {'mc' if formula.projection is None else 'pmc'}\n"
        f"c s log10-estimate {math.log10(total) if total else -math.inf:.12g}\n"
        f"c s exact arb int {written}\n"
    )


def _variable_lines(counts: list[int | None], total: int, formula: Formula) -> Iterator[str]:
    for variable, count in enumerate(counts, 1):
        if count is not None:
            name = f" {listed_name(formula, variable)}" if variable in formula.names else ""
            yield f"c variable {variable}{name}: {digits(count)} ({_share(count, total)})\n"


def _share(count: int, total: int) -> str:
    """Rounding must not make a variable look core or dead."""
    if count in (0, total):
        return "all" if count else "none"
    percent = 100 * count / total
    return "under 0.1%" if percent < 0.1 else "over 99.9%" if percent > 99.9 else f"{percent:.1f}%"


def _backbone_lines(literals: list[int], formula: Formula, quiet: bool) -> Iterator[str]:
    """As CadiBack prints them."""
    if not quiet:
        core = sum(literal > 0 for literal in literals)
        yield f"c {core:,} core (true in every model), {len(literals) - core:,} dead (in none)\n"
    for literal in literals:
        if not quiet and abs(literal) in formula.names:
            yield f"c {'core' if literal > 0 else 'dead'} {listed_name(formula, abs(literal))}\n"
        yield f"b {literal}\n"
    yield "b 0\n"


def _sample_lines(findings: Findings, formula: Formula, quiet: bool) -> Iterator[str]:
    named = array("i", () if quiet else sorted(formula.names))
    names = [listed_name(formula, variable) for variable in named]
    for number, model in enumerate(findings.samples, 1):
        if names:
            chosen = compress(names, _values(model.of(named), b"\1", b"\0"))
            yield f"c sample {number}: {', '.join(chosen)}\n"
        yield from output.model_lines(model)
    if findings.reason:
        yield f"c the list of samples is incomplete: {findings.reason}\n"


def _values(literals: array[int], true: bytes, false: bytes) -> bytes:
    """A byte for each literal, from the one that has its sign. A loop takes ten times as long."""
    signs = literals.tobytes()[3 * (sys.byteorder == "little") :: 4]
    return signs.translate(true * 128 + false * 128)


def _explanation_lines(
    found: Explanation, formula: Formula, status: str, quiet: bool
) -> Iterator[str]:
    """The ``v`` lines have the clauses' positions, or the groups, as in the MUS competition."""
    if found.status is Status.SAT:
        yield "c there is a model, so there is nothing to explain\n" * (not quiet) + status
        return
    members = found.clauses if found.groups is None else found.groups
    if not found.is_minimal:
        yield f"c this is the smallest set so far, and may not be minimal: {found.reason}\n"
    if not quiet:
        yield f"c {_headline(found, formula)}\n"
        for label, text in _explanation_rows(found, formula):
            yield output.comment(text, label)
    yield status + value_lines(array("i", members), output.COLUMNS, True)


def _explanation_rows(found: Explanation, formula: Formula) -> Iterator[tuple[str, str]]:
    for literal in found.assumptions:
        yield "assume", listed_name(formula, literal)
    for position in found.clauses:
        line = line_of(formula, position - 1)
        place = f"line {line}" if line else "the cubes"  # only iCNF has clauses with no line
        if formula.groups:
            place = f"group {formula.groups[position - 1]}, {place}"
        yield place, _as_rule(formula[position - 1], formula)


def summary_rows(findings: Findings, samples: int) -> list[tuple[str, str]]:
    """The beginning of the answer, as labels and texts for a page."""
    formula, found, rows = findings.formula, findings.explanation, list[tuple[str, str]]()
    if formula is None or findings.status is Status.UNKNOWN:
        return []
    if findings.count is not None:
        size, first = len(findings.digits), findings.digits[:3]
        about = f"about {first[0]}.{first[1:]} × 10^{size - 1}"
        rows = [("models", f"{findings.count:,}" if size <= MAX_DIGITS else about)]
    elif findings.backbone is not None:
        for label, sign in (("core", 1), ("dead", -1)):
            names = [listed_name(formula, sign * x) for x in findings.backbone if sign * x > 0]
            rows.append((f"{len(names):,} {label}", ", ".join(names[:MAX_TEXT]) or "none"))
    elif found is not None and found.status is Status.UNSAT:
        rows = [("why", _headline(found, formula))]
        rows += islice(_explanation_rows(found, formula), MAX_ROWS)
        rows += [("", "the whole answer has more")] * (len(rows) > MAX_ROWS)
    elif found is not None:
        rows = [("why", "there is a model, so there is nothing to explain")]
    elif findings.status is Status.SAT:
        rows = [("drawn", counted(samples, "sample"))]
    return [(label, text[:MAX_TEXT] + "…" * (len(text) > MAX_TEXT)) for label, text in rows]


def _headline(found: Explanation, formula: Formula) -> str:
    members = found.clauses if found.groups is None else found.groups
    sizes = {"clause" if found.groups is None else "group": len(members)}
    sizes["assumption"] = len(found.assumptions)
    if not (what := " and ".join(counted(size, noun) for noun, size in sizes.items() if size)):
        return "the clauses of group 0 cannot hold together"
    what += ", with group 0," * (0 in formula.groups)
    return f"{what} cannot hold together" + "; each is needed" * found.is_minimal


def _as_rule(clause: list[int], formula: Formula) -> str:
    conditions = [listed_name(formula, -x) for x in dict.fromkeys(clause) if x < 0]
    options = " or ".join(listed_name(formula, x) for x in dict.fromkeys(clause) if x > 0)
    condition = " and ".join(conditions)
    if options:
        return f"if {condition} then {options}" if conditions else options
    if not conditions:
        return "the empty clause"
    return f"not {('', 'both ', 'all of ')[min(len(conditions), 3) - 1]}{condition}"


def as_json(findings: Findings) -> Iterator[str]:
    import json

    question = findings.question
    yield f'{{"status": "{findings.status}", '
    if question.task == "count":
        yield f'"count": {findings.digits}, '
        if question.per_variable:
            yield '"per_variable": '
            yield from _json_counts(findings.per_variable)
    elif question.task == "sample":
        yield '"models": ['
        for index, model in enumerate(findings.samples):
            yield ", " * bool(index)
            yield from output.json_model(model)
        yield "], "
    elif question.task == "backbone":
        yield f'"backbone": {json.dumps(findings.backbone)}, '
    else:
        yield json.dumps(_explanation_fields(findings))[1:-1] + ", "
    for key, names in (("assumed", findings.assumed or None), ("only", findings.only)):
        yield f'"{key}": {json.dumps(names)}, ' * (names is not None)
    yield f'"reason": {json.dumps(findings.reason)}}}\n'


def _explanation_fields(findings: Findings) -> dict[str, object]:
    found, formula = findings.explanation, findings.formula
    if found is None or formula is None:
        return {"clauses": [], "lines": [], "groups": None, "assumptions": [], "is_minimal": False}
    return {
        "clauses": found.clauses,
        "lines": [line_of(formula, position - 1) for position in found.clauses],
        "groups": found.groups,
        "assumptions": found.assumptions,
        "is_minimal": found.is_minimal,
    }


def _json_counts(counts: list[int | None] | None) -> Iterator[str]:
    if counts is None:
        yield "null, "
        return
    yield "["
    for index, count in enumerate(counts):
        yield ", " * bool(index) + ("null" if count is None else digits(count))
    yield "], "


def as_csv(findings: Findings, formula: Formula) -> Iterator[str]:
    """A row for each variable's count, or a row of 0s and 1s for each sample."""
    if findings.per_variable is not None:
        yield "variable,name,count\n"
        for variable, count in enumerate(findings.per_variable, 1):
            if count is not None:
                name = formula.distinct_names.get(variable, "")
                yield f"{variable},{csv_line([name])},{digits(count)}\n"
        return
    samples = iter(findings.samples)
    first = list(islice(samples, 1))
    if findings.reason:  # the heading can be as long as a sample, and no limit would end it
        return
    for start in range(1, formula.variables + 1, NAMES_AT_ONCE):
        variables = range(start, min(start + NAMES_AT_ONCE, formula.variables + 1))
        yield "," * (start > 1) + csv_line(name_of(formula, v) for v in variables)
    yield "\n"
    for model in chain(first, samples):
        for index, chunk in enumerate(model.chunks()):
            yield "," * bool(index) + ",".join(_values(chunk, b"1", b"0").decode())
        yield "\n"
