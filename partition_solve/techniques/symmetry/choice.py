"""Chooses the next orbit to order. Ordering uses up symmetry, so it should fix many literals."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import ints, literal_of
from cython.cimports.partition_solve.partition.graph import Graph

from partition_solve.formula.clauses import occurrence_counts


def clause_in_orbit(graph: Graph, orbits: array) -> list[int]:
    """Returns a clause of three or more literals within one orbit, if any. The best covers most of
    its orbit, and so has the fewest symmetric images. Ties go to the most constraining.
    """
    counts = occurrence_counts(orbits, len(orbits))
    orbit, sizes = ints(orbits), ints(counts)
    best: cython.int = -1
    best_share: cython.double = 0
    best_degree: cython.int = 0
    for c in range(graph.clauses):
        first, end = graph.start[c], graph.start[c + 1]
        if end - first < 3:
            continue
        code = graph.codes[first]
        j: cython.int = first
        while j < end and orbit[graph.codes[j]] == orbit[code]:
            j += 1
        share: cython.double = cython.cast(cython.double, end - first) / sizes[orbit[code]]
        degree: cython.int = graph.degree(code ^ 1)
        if j == end and (share > best_share or (share == best_share and degree > best_degree)):
            best, best_share, best_degree = c, share, degree
    if best < 0:
        return []
    return [literal_of(graph.codes[j]) for j in range(graph.start[best], graph.start[best + 1])]


def best_orbit(graph: Graph, orbits: array) -> tuple[list[int], list[int]]:
    """Returns the orbit whose first literal excludes most of the others, and those it excludes."""
    counts = occurrence_counts(orbits, len(orbits))
    orbit, sizes = ints(orbits), ints(counts)
    best: cython.int = 0
    best_rank: tuple = (0, 1, 0)
    best_rivals: list = []
    for code in range(graph.literals):
        if orbit[code] == code and sizes[code] > 1:
            if len(_implying(graph, orbit, code, code)) + 1 == sizes[code]:
                continue  # all are equal, so there is nothing to order
            rivals = _implying(graph, orbit, code, code ^ 1)
            rank = (len(rivals) + (orbit[code ^ 1] == code), sizes[code], graph.degree(code ^ 1))
            if rank > best_rank:
                best, best_rank, best_rivals = code, rank, rivals
    members: list = []
    for code in range(graph.literals):
        if best and orbit[code] == best:
            members.append(literal_of(code))
    return members, best_rivals


@cython.cfunc
def _implying(graph: Graph, orbit: cython.p_int, first: cython.int, code: cython.int) -> list:
    """Returns the literals of the orbit of `first` that imply `code` by a binary clause."""
    found: list = []
    for i in range(graph.first[code], graph.first[code + 1]):
        if graph.neighbours[i] < graph.literals and orbit[graph.neighbours[i] ^ 1] == first:
            found.append(literal_of(graph.neighbours[i] ^ 1))
    return found


def moved_clauses(graph: Graph, orbits: array) -> float:
    """The share of the clauses that have a literal which is not alone in its orbit."""
    counts = occurrence_counts(orbits, len(orbits))
    orbit, sizes = ints(orbits), ints(counts)
    moved: cython.double = 0
    for c in range(graph.clauses):
        for j in range(graph.start[c], graph.start[c + 1]):
            if sizes[orbit[graph.codes[j]]] > 1:
                moved += 1
                break
    return moved / max(graph.clauses, 1)


def pure_literals(literals: array, top: cython.int) -> list[int]:
    lits = ints(literals)
    signs: vector[cython.char] = vector[cython.char](top + 1)
    for i in range(len(literals)):
        signs[abs(lits[i])] |= 1 + (lits[i] < 0)
    return [v if signs[v] == 1 else -v for v in range(1, top + 1) if 0 < signs[v] < 3]
