# distutils: language = c++
# cython: language_level = 3
"""Calls the kernels' C methods, which Python cannot. The fixture `probes` compiles it."""

from libcpp.vector cimport vector

from partition_solve.arrays cimport code_of, literal_of
from partition_solve.engines.search.rules.rule cimport Rule
from partition_solve.partition.graph cimport Graph


def replay(Rule rule, events):
    """Feed a solver's events to a rule. Returns the literal that it then chooses.

    An event is ("assign", literals, ends_in_conflict), ("unassign", variables), or
    ("conflict", {variable: lbd of its reason}, variables_in_reasons).
    """
    cdef vector[signed char] value = [0] * (2 * rule.variables + 2)
    cdef vector[char] phase = [1] * (rule.variables + 1)
    cdef vector[int] codes
    rule.value, rule.phase = value.data(), phase.data()
    for kind, items, *more in events:
        if kind == "assign":
            codes = [code_of(literal) for literal in items]
            for code in codes:
                value[code], value[code ^ 1] = 1, -1
            rule.assigned(codes.data(), codes.size(), more[0])
        elif kind == "unassign":
            for variable in items:
                value[2 * variable] = value[2 * variable + 1] = 0
                rule.unassigned(variable)
        else:
            rule.conflicts += 1
            for variable, lbd in items.items():
                rule.met(variable, lbd)
            for variable in more[0]:
                rule.met_in_reason(variable)
            rule.analysed()
    return literal_of(rule.choose())


def maps_to_itself(Graph graph, image):
    """`image` maps each moved variable to a literal."""
    cdef vector[int] codes = [
        code_of(image.get(code >> 1, code >> 1)) ^ (code & 1) for code in range(graph.literals)
    ]
    return graph.is_symmetry(codes.data())
