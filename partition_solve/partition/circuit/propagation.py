"""The order in which values tend to spread through a circuit from only some of its inputs."""

from array import array
from collections.abc import Sequence

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    code_of,
    extend,
    int_array,
    ints,
    longs,
    priority_queue,
    variable_of,
)
from cython.cimports.partition_solve.formula.containers import Index

from partition_solve.formula.containers import clauses_by_variable
from partition_solve.partition.circuit.circuit import Circuit

CERTAIN = cython.declare(cython.int, 1 << 10)  # a chance of 1


def clauses_by_node(circuit: Circuit) -> Index:
    return clauses_by_variable(circuit.clauses.literals, circuit.clauses.offsets, circuit.nodes)


def propagation_order(circuit: Circuit, known: Sequence[int]) -> array:
    """Order the other nodes that clauses can force. A gate comes as soon as all its inputs have. If
    no gate is ready, the node that is likeliest to be forced to either value comes next.
    """
    lits, start = ints(circuit.clauses.literals), longs(circuit.clauses.offsets)
    first = ints(circuit.starts)
    nodes: cython.int = circuit.nodes
    holding: Index = clauses_by_node(circuit)
    missing: vector[cython.int] = vector[cython.int]()  # each clause's nodes not yet in order
    for c in range(len(circuit.clauses)):
        missing.push_back(start[c + 1] - start[c])
    ready: vector[cython.int] = vector[cython.int](nodes + 1)  # of a gate's clauses
    chance: vector[cython.int] = vector[cython.int](2 * nodes + 2)
    has_come: vector[cython.char] = vector[cython.char](nodes + 1)
    likely: priority_queue[cython.longlong] = priority_queue[cython.longlong]()
    order: vector[cython.int] = vector[cython.int]()
    extend(order, known)
    head: cython.size_t = 0
    while head < order.size() or not likely.empty():
        if head == order.size():
            if not has_come[likely.top() & 0x7FFFFFFF]:
                order.push_back(likely.top() & 0x7FFFFFFF)
            likely.pop()
            continue
        node = order[head]
        head += 1
        has_come[node] = True
        for i in range(holding.start[node], holding.start[node + 1]):
            clause = holding.items[i]
            missing[clause] -= 1
            if missing[clause] != 1:
                continue
            for j in range(start[clause], start[clause + 1]):
                v, code = variable_of(lits[j]), code_of(lits[j])
                if has_come[v]:
                    continue
                is_own: cython.bint = first[v] <= clause < first[v + 1]
                ready[v] += is_own
                if is_own and ready[v] == first[v + 1] - first[v]:
                    order.push_back(v)
                share: cython.int = CERTAIN >> min(start[clause + 1] - start[clause] - 1, 10)
                chance[code] = min(chance[code] + share, CERTAIN)
                score: cython.longlong = chance[code] + 1
                likely.push(score * (chance[code ^ 1] + 1) << 32 | v)
    return int_array(order)[len(known) :]
