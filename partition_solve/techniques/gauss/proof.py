"""Writes the DRAT proof of a Gaussian elimination (after Bryant, Biere and Heule)."""

from __future__ import annotations

from collections import defaultdict

from partition_solve.formula.formula import Formula
from partition_solve.solving.diagrams.lemmas import Pieces, TooLarge, assertion
from partition_solve.techniques.gauss.diagrams import ParityDiagrams
from partition_solve.techniques.gauss.elimination import ONE, even_row

# Of all the rows together. Each takes about 400 bytes.
MAX_VARIABLES = 2_500_000
# The BDDs are walked by recursion, one call for each variable of a row.
MAX_LENGTH = 30_000

Additions = list[tuple[int, int]]  # a row, and the other that is added to it


def prove_parities(formula: Formula, parities: Formula, history: Additions) -> Pieces:
    """`history` is that of an elimination that ended in a conflict."""
    additions = _leading_to_last(history)
    total = _variables_in(parities, additions)
    last_use = {source: number for number, (_, source) in enumerate(additions)}
    clauses = defaultdict(list)
    for clause in formula:
        clauses[frozenset(map(abs, clause))].append(clause)
    diagrams = ParityDiagrams(formula.variables)
    rows: dict[int, set[int]] = {}
    numbers: dict[int, int] = {}  # of the rows' BDDs
    done = 0
    for number, (target, source) in enumerate(additions):
        # A checker is the faster, the later a row is defined.
        for index in {target, source} - rows.keys():
            row = rows[index] = even_row(parities[index])
            numbers[index] = diagrams.add(row - {ONE}, ONE in row)
            root, guard, definition = diagrams.define(numbers[index])
            own = clauses[frozenset(row - {ONE})]
            yield diagrams.take_text() + assertion(own + definition, root, guard), done / total
        rows[target] ^= rows[source]
        old, numbers[target] = (
            numbers[target],
            diagrams.add(rows[target] - {ONE}, ONE in rows[target]),
        )
        diagrams.deduce(old, numbers[source], numbers[target])
        done += len(rows[target])
        if done < total:
            diagrams.release(old)
            if last_use[source] == number:
                diagrams.release(numbers[source])
        yield diagrams.take_text(), done / total


def _leading_to_last(history: Additions) -> Additions:
    needed, additions = {history[-1][0]}, []
    for target, source in reversed(history):
        if target in needed:
            needed.add(source)
            additions.append((target, source))
    return additions[::-1]


def _variables_in(parities: Formula, additions: Additions) -> int:
    rows = {index: even_row(parities[index]) for pair in additions for index in pair}
    total = 0
    for target, source in additions:
        rows[target] ^= rows[source]
        total += len(rows[target])
        if total > MAX_VARIABLES or len(rows[target]) > MAX_LENGTH:
            raise TooLarge(f"the rows fill up, to {len(rows[target]):,} variables and more")
    return total
