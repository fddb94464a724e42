"""Seeded formula generators. ``python -m benchmarks.generators`` rewrites ``data/``."""

from __future__ import annotations

from itertools import combinations, count, permutations, product
from pathlib import Path
from random import Random

from benchmarks.suite import Clauses, dimacs_text, highest_variable, shuffled


def _clause(variables: list[int], rng: Random) -> list[int]:
    return [rng.choice((v, -v)) for v in variables]


def random_ksat(variables: int, clauses: int, seed: int, k: int = 3) -> Clauses:
    rng = Random(seed)
    return [_clause(rng.sample(range(1, variables + 1), k), rng) for _ in range(clauses)]


def modular(
    modules: int, size: int, ratio: float, links: int, seed: int, planted: bool = True
) -> Clauses:
    """Random 3-SAT modules in a binary tree, each sharing `links` variables with its parent.

    A `planted` formula is satisfiable: it keeps only clauses that a hidden assignment and its
    opposite both satisfy, so that the signs do not give it away.
    """
    rng = Random(seed)
    hidden = set(_clause(list(range(1, modules * size + 1)), rng))
    clauses: Clauses = []
    for module in range(modules):
        own = list(range(module * size + 1, (module + 1) * size + 1))
        if module:
            first = (module - 1) // 2 * size + 1
            own[:links] = rng.sample(range(first + links, first + size), links)
        while len(clauses) < (module + 1) * round(ratio * size):
            clause = _clause(rng.sample(own, 3), rng)
            if not planted or 0 < len(hidden.intersection(clause)) < 3:
                clauses.append(clause)
    return clauses


def pigeonhole(holes: int) -> Clauses:
    """One pigeon too many: unsatisfiable."""
    seats = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    pairs = (pair for hole in zip(*seats, strict=True) for pair in combinations(hole, 2))
    return seats + [[-a, -b] for a, b in pairs]


def sparse_pigeonhole(holes: int, choices: int, seed: int) -> Clauses:
    """Each pigeon has a few holes at random, which leaves no symmetry and no narrow order."""
    rng = Random(seed)
    pigeons = [list(range(p * choices + 1, (p + 1) * choices + 1)) for p in range(holes + 1)]
    guests: Clauses = [[] for _ in range(holes)]
    for seats in pigeons:
        for seat, hole in zip(seats, rng.sample(guests, choices), strict=True):
            hole.append(seat)
    return pigeons + [[-a, -b] for hole in guests for a, b in combinations(hole, 2)]


def clique_colouring(nodes: int, clique: int, colours: int) -> Clauses:
    """Some graph has a clique and a colouring of these sizes: false with too few colours."""
    new = count(1)
    places = [[next(new) for _ in range(nodes)] for _ in range(clique)]
    shades = [[next(new) for _ in range(colours)] for _ in range(nodes)]
    clauses = places + shades
    for a, b in combinations(places, 2):
        clauses += [[-a[node], -b[node]] for node in range(nodes)]
    for u, v in combinations(range(nodes), 2):
        edge = next(new)
        clauses += [[-a[u], -b[v], edge] for a, b in permutations(places, 2)]
        clauses += [[-edge, -x, -y] for x, y in zip(shades[u], shades[v], strict=True)]
    return clauses


def parity(variables: list[int], odd: bool) -> Clauses:
    return [
        [-v if true else v for v, true in zip(variables, values, strict=True)]
        for values in product((False, True), repeat=len(variables))
        if sum(values) % 2 != odd
    ]


def tseitin_grid(rows: int, columns: int, satisfiable: bool = False) -> Clauses:
    """A parity constraint at each point of a torus: narrow, yet exponential for resolution."""

    def edge(row: int, column: int, down: int) -> int:
        return 2 * (row % rows * columns + column % columns) + down + 1

    clauses: Clauses = []
    for r, c in product(range(rows), range(columns)):
        edges = [edge(r, c, 0), edge(r, c, 1), edge(r, c - 1, 0), edge(r - 1, c, 1)]
        clauses += parity(edges, r == c == 0 and not satisfiable)
    return clauses


def random_parities(variables: int, uses: int, length: int, seed: int) -> Clauses:
    """Each variable is in an even number of constraints, so all together say that 0 is odd."""
    rng = Random(seed)
    while True:
        rng.shuffle(places := list(range(1, variables + 1)) * uses)
        rows = [places[i : i + length] for i in range(0, len(places), length)]
        if all(len(set(row)) == len(row) for row in rows):
            return [clause for row in rows for clause in parity(row, row is rows[0])]


def chain(modules: int, size: int) -> Clauses:
    """Modules of `size` variables of which at most one is true; neighbours share one variable."""
    starts = range(1, modules * (size - 1) + 1, size - 1)
    return [[-a, -b] for first in starts for a, b in combinations(range(first, first + size), 2)]


def chain_count(modules: int, size: int) -> int:
    """The models of `chain`, by its transfer matrix over the shared variable."""
    false, true = 1, 1
    for _ in range(modules):
        false, true = (size - 1) * false + true, false
    return false + true


def shifted(clauses: Clauses, by: int) -> Clauses:
    return [[x + by if x > 0 else x - by for x in clause] for clause in clauses]


def beside(*parts: Clauses) -> Clauses:
    """Each part gets variables of its own."""
    clauses: Clauses = []
    for part in parts:
        clauses += shifted(part, max((abs(x) for clause in clauses for x in clause), default=0))
    return clauses


def with_hub(clauses: Clauses) -> Clauses:
    """One more variable, in every clause."""
    hub = highest_variable(clauses) + 1
    return [[*clause, hub] for clause in clauses]


EXAMPLES = {
    "small": lambda: modular(3, 7, 3, 1, seed=1),
    "modules": lambda: shuffled(modular(7, 120, 4.2, 3, seed=1), 1),
    "grid": lambda: tseitin_grid(6, 40),
    "pigeons": lambda: pigeonhole(6),
}

if __name__ == "__main__":
    for name, make in EXAMPLES.items():
        (Path(__file__).parents[1] / "data" / f"{name}.cnf").write_text(dimacs_text(make()))
