"""The constraints that were found, and a bottleneck, in words."""

from __future__ import annotations

from partition_solve.errors import printable
from partition_solve.formula.naming.spelling import quoted
from partition_solve.solving.technique import Statistics, Table
from partition_solve.techniques.cardinality.bottleneck import Bottleneck, Counted
from partition_solve.techniques.cardinality.detect import Shortage
from partition_solve.wording import counted

MAX_ROWS, MAX_NAMES, MAX_RUNS = 8, 6, 3


def statistics(found: Shortage | None) -> Statistics:
    """The commonest kinds first, or None if they were not looked for."""
    if not found or found.constraints is None:
        return {"cardinality": None}
    kinds = sorted(found.kinds.items(), key=lambda item: (-item[1], item[0]))
    keys = ("count", "relation", "bound", "literals", "auxiliary_variables")
    return {"cardinality": [dict(zip(keys, (n, *kind), strict=True)) for kind, n in kinds]}


def table(facts: Statistics) -> Table:
    rows = [
        [
            f"{kind['count']:,}",
            f"{kind['relation']} {kind['bound']:,} of {kind['literals']:,} literals",
            "with auxiliary variables" if kind["auxiliary_variables"] else "directly",
        ]
        for kind in facts["cardinality"] or ()
    ]
    return Table("cardinality constraints", ("constraints", "each says", "encoded"), rows)


def bottleneck_rows(found: Bottleneck) -> list[tuple[str, str]]:
    """Labels and texts: the sum, and then its first demands and limits."""
    rows = [("shortage", _headline(found))]
    for noun, relation, entries in (
        ("demand", "at least", found["demands"]),
        ("limit", "at most", found["limits"]),
    ):
        rows += [(noun, _entry(relation, entry)) for entry in entries[:MAX_ROWS]]
        if rest := len(entries[MAX_ROWS:]):
            rows.append(("", f"and {counted(rest, f'more {noun}')}; --json lists all"))
    return rows


def _headline(found: Bottleneck) -> str:
    demands, limits, extra = len(found["demands"]), len(found["limits"]), found["unlimited"]
    text = f"in {found['part']}, " * bool(found["part"])
    text += f"{counted(demands, 'demand')} need{'s' * (demands == 1)} {found['needed']:,}, but "
    text += f"{counted(limits, 'limit')} allow{'s' * (limits == 1)} only {found['allowed']:,}"
    return text + f", and variables that these do not limit add at most {extra:,}" * bool(extra)


def _entry(relation: str, entry: Counted) -> str:
    names = [printable(quoted(name)) for name in entry["names"]]
    if len(names) > MAX_NAMES:
        names[MAX_NAMES - 2 :] = ["...", f"{names[-1]} ({len(names):,} literals)"]
    noun, runs = ("line", entry["lines"]) if entry["lines"] else ("clause", entry["clauses"])
    spans = [f"{first}-{last}" if last > first else str(first) for first, last in runs[:MAX_RUNS]]
    is_one = runs[0][0] == runs[-1][1]
    place = f"{noun}{'s' * (not is_one)} {', '.join(spans + ['...'] * (len(runs) > MAX_RUNS))}"
    times = f"; counted {entry['weight']:,} times" * (entry["weight"] > 1)
    return f"{relation} {entry['bound']:,} of {', '.join(names)}; {place}{times}"
