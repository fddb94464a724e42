"""The first step of a proof by sums: from some clauses to the BDD of their constraint."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from partition_solve.engines import make_engine
from partition_solve.engines.base import Settings, Status
from partition_solve.formula.formula import Formula, Subformula
from partition_solve.solving.evidence.steps import renamed

MAX_CONFLICTS = 300_000

# Pieces of a proof, which omits the empty clause, each with the share that is done by then.
Pieces = Iterator[tuple[bytes, float]]


class TooLarge(Exception):
    """The proof would be. It says by what sign."""


def assertion(clauses: Iterable[list[int]], root: int, guard: int) -> bytes:
    """Steps that leave the clause "root or guard". The clauses include the root's definition."""
    part = Subformula.of(Formula.from_clauses([*clauses, [-root]]))
    engine = make_engine(part.formula, Settings("cdcl", trace=True))
    status = engine.solve((), MAX_CONFLICTS).status
    if status is Status.SAT:
        raise RuntimeError("a constraint does not follow from its clauses")
    if status is Status.UNKNOWN:
        raise TooLarge(f"one constraint alone takes over {MAX_CONFLICTS:,} lemmas")
    lines = engine.take_trace().splitlines(True)
    steps = renamed(b"".join(line for line in lines if line != b"0\n"), part.outer, 0, root)[0]
    # The engine may delete clauses of the formula too, which must stay.
    kept: dict[frozenset[bytes], list[bytes]] = {}
    text = []
    for line in steps.splitlines(True):
        copies = kept.setdefault(frozenset(line.split()) - {b"d"}, [])
        if not line.startswith(b"d"):
            copies.append(line)
            text.append(line)
        elif copies:
            text.append(b"d " + copies.pop())
    text.append(b"%d %d 0\n" % (guard, root))
    return b"".join(text + [b"d " + line for copies in kept.values() for line in copies])
