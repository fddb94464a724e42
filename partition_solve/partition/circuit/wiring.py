"""Sorting a formula's clauses into gates and constraints."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    int_array,
    ints,
    long_array,
    longs,
    sign_of,
    variable_of,
)
from cython.cimports.partition_solve.partition.circuit.definitions import Definitions

from partition_solve.formula.formula import Formula


def wire(
    formula: Formula, definitions: Definitions, inputs: array, used: array
) -> tuple[array, ...]:
    """The arrays of a `Circuit`: `names`, the two of `clauses`, `starts` and `is_parity`."""
    lits, start = ints(formula.literals), longs(formula.offsets)
    names: vector[cython.int] = vector[cython.int](1)
    for i in range(len(inputs)):
        names.push_back(ints(inputs)[i])
    for i in range(len(used)):
        names.push_back(definitions.output[ints(used)[i]])
    node: vector[cython.int] = vector[cython.int](definitions.variables + 1)
    for i in range(names.size()):
        node[names[i]] = i
    order: vector[cython.int] = vector[cython.int]()
    starts: vector[cython.int] = vector[cython.int](len(inputs) + 2)
    is_met: vector[cython.char] = vector[cython.char](len(formula))
    is_parity: vector[cython.int] = vector[cython.int](len(inputs) + 1)
    for i in range(len(used)):
        d = ints(used)[i]
        for k in range(definitions.clause_start[d], definitions.clause_start[d + 1]):
            order.push_back(definitions.clauses[k])
            is_met[definitions.clauses[k]] = definitions.is_total[d]
        is_parity.push_back(definitions.is_parity[d])
        starts.push_back(order.size())
    for c in range(len(formula)):
        if not is_met[c]:
            order.push_back(c)
    renamed: vector[cython.int] = vector[cython.int]()
    ends: vector[cython.longlong] = vector[cython.longlong](1)
    for c in order:
        first = ends.back()
        for j in range(start[c], start[c + 1]):
            renamed.push_back(sign_of(lits[j]) * node[variable_of(lits[j])])
            last: cython.longlong = renamed.size() - 1
            if variable_of(renamed[last]) > variable_of(renamed[first]):
                highest: cython.int = renamed[last]
                renamed[last] = renamed[first]
                renamed[first] = highest
        ends.push_back(renamed.size())
    clauses = int_array(renamed), long_array(ends)
    return int_array(names), *clauses, int_array(starts), int_array(is_parity)
