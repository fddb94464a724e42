"""Walks over a circuit's gates."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, ints, longs, refill, variable_of
from cython.cimports.partition_solve.formula.containers import bit, lowest_bit

from partition_solve.partition.circuit.circuit import Circuit


def influence(circuit: Circuit) -> array:
    """Count the gates that depend on each input. One pass serves 64 inputs."""
    lits, start = ints(circuit.clauses.literals), longs(circuit.clauses.offsets)
    first = ints(circuit.starts)
    inputs: cython.int = circuit.inputs
    nodes: cython.int = circuit.nodes
    counts: vector[cython.int] = vector[cython.int](inputs)
    support: vector[cython.ulonglong] = vector[cython.ulonglong]()
    base: cython.int
    for base in range(0, inputs, 64):
        refill(support, nodes + 1, 0)
        for i in range(min(64, inputs - base)):
            support[base + i + 1] = bit(i)
        for node in range(inputs + 1, nodes + 1):
            rest: cython.ulonglong = 0
            for j in range(start[first[node]], start[first[node + 1]]):
                rest |= support[variable_of(lits[j])]
            support[node] = rest
            while rest:
                counts[base + lowest_bit(rest)] += 1
                rest &= rest - 1
    return int_array(counts)


def inputs_read(circuit: Circuit) -> int:
    """How many inputs the constraints depend on."""
    lits, start = ints(circuit.clauses.literals), longs(circuit.clauses.offsets)
    first = ints(circuit.starts)
    nodes: cython.int = circuit.nodes
    is_read: vector[cython.int] = vector[cython.int](nodes + 2)
    is_read[nodes + 1] = True  # stands for the constraints
    end: cython.longlong = len(circuit.clauses.literals)
    for node in range(nodes + 1, 0, -1):
        for j in range(start[first[node]], end if is_read[node] else 0):
            is_read[variable_of(lits[j])] = True
        end = start[first[node]]
    return sum(int_array(is_read)[1 : circuit.inputs + 1])


def outputs(circuit: Circuit) -> array:
    """Returns the nodes that the constraints read, looking through OR gates, depth first."""
    lits, start = ints(circuit.clauses.literals), longs(circuit.clauses.offsets)
    first = ints(circuit.starts)
    found: vector[cython.int] = vector[cython.int]()
    stack: vector[cython.int] = vector[cython.int]()
    stack.assign(lits + start[circuit.constraints.start], lits + len(circuit.clauses.literals))
    is_seen: vector[cython.char] = vector[cython.char]()
    is_seen.resize(circuit.nodes + 1)
    while not stack.empty():
        literal: cython.int = stack.back()
        stack.pop_back()
        node = variable_of(literal)
        if is_seen[node]:
            continue
        is_seen[node] = True
        # An OR is the gate that only one clause can force to be false.
        against: cython.int = 0
        clause: cython.int = 0
        for c in range(first[node], first[node + 1]):
            if lits[start[c]] == -literal:
                against, clause = against + 1, c
        if against != 1:
            found.push_back(node)
            continue
        for j in range(start[clause] + 1, start[clause + 1]):
            stack.push_back(lits[j])
    return int_array(found)
