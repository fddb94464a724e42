"""How tools write one circuit. Each function takes the clauses of its gates and constraints."""

from collections import defaultdict
from itertools import product

from benchmarks.suite import highest_variable


def tseitin(gates, constraints, rng):
    return gates + constraints


def one_sided(gates, constraints, rng):
    """After Plaisted and Greenbaum: only the clauses for the values that the constraints need."""
    own = defaultdict(list)
    for clause in gates:
        own[max(clause, key=abs)].append(clause)
    kept, needed = list(constraints), {x for clause in constraints for x in clause}
    for v in range(highest_variable(gates), 0, -1):
        for literal in needed & {v, -v}:
            kept += own[-literal]
            needed |= {x for clause in own[-literal] for x in clause if x != -literal}
    return kept


def wired(gates, constraints, rng):
    """As Yosys: each gate reads copies of its operands, and some gates are never read."""
    top, copies, clauses = highest_variable(gates + constraints), {}, []
    for clause in gates:
        output = max(map(abs, clause))
        for v in {abs(x) for x in clause} - {output}:
            if (output, v) not in copies:
                copies[output, v] = copy = (top := top + 1) * rng.choice((1, -1))
                clauses += [[v, -copy], [-v, copy]]
        clauses.append(
            [copies.get((output, abs(x)), abs(x)) * (1 if x > 0 else -1) for x in clause]
        )
    for free in range(top + 1, top + 2 * len(copies) // 5, 2):
        other = rng.randint(1, top)
        clauses += [[-free - 1, free], [-free - 1, other], [free + 1, -free, -other]]
    return clauses + constraints


def eliminated(gates, constraints, rng):
    """As a preprocessor: resolve on each variable for which that adds few clauses."""
    clauses = {frozenset(c) for c in gates + constraints if not any(-x in c for x in c)}
    variables = list(range(1, highest_variable(gates) + 1))
    for v in rng.sample(variables, len(variables)):
        positive, negative = ([c for c in clauses if x in c] for x in (v, -v))
        pairs = ((a | b) - {v, -v} for a, b in product(positive, negative))
        resolvents = {c for c in pairs if not any(-x in c for x in c)}
        if len(resolvents) <= len(positive) + len(negative) + 2 and all(resolvents):
            clauses = clauses.difference(positive, negative) | resolvents
    return sorted(map(sorted, clauses))


def one_sided_and_eliminated(gates, constraints, rng):
    return eliminated(one_sided(gates, constraints, rng), [], rng)


ENCODINGS = [tseitin, one_sided, wired, eliminated, one_sided_and_eliminated]
