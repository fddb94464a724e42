"""From a `Network` to clauses, by Tseitin's encoding."""

from collections.abc import Iterable, Sequence

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, long_array
from cython.cimports.partition_solve.partition.circuit.network import FALSE, TRUE, Network

from partition_solve.formula.formula import Formula, Given, Subformula


def encode(network: Network, constraints: Iterable[Sequence[int]]) -> Subformula:
    """The `constraints` are clauses of signals. Only the nodes that they read get a variable."""
    kept = [[x for x in clause if x != FALSE] for clause in constraints if TRUE not in clause]
    name: vector[cython.int] = vector[cython.int](network.left.size())
    for clause in kept:
        for signal in clause:
            name[signal >> 1] = True
    node: cython.int
    for node in range(name.size() - 1, network.inputs, -1):
        if name[node]:
            name[network.left[node] >> 1] = name[network.right[node] >> 1] = True
    literals: vector[cython.int] = vector[cython.int]()
    offsets: vector[cython.longlong] = vector[cython.longlong](1)
    out, ends = cython.address(literals), cython.address(offsets)
    nodes: vector[cython.int] = vector[cython.int](1)
    inputs: cython.int = 0
    for node in range(1, name.size()):
        if not name[node]:
            continue
        count: cython.int = nodes.size()
        name[node] = count
        nodes.push_back(node)
        if node <= network.inputs:
            inputs += 1
            continue
        a, b = _literal(name.data(), network.left[node]), _literal(name.data(), network.right[node])
        if network.is_xor[node]:
            _add(out, ends, -count, a, b)
            _add(out, ends, count, -a, b)
            _add(out, ends, count, a, -b)
            _add(out, ends, -count, -a, -b)
        else:
            _add(out, ends, -count, a, 0)
            _add(out, ends, -count, b, 0)
            _add(out, ends, count, -a, -b)
    for clause in kept:
        for signal in clause:
            literals.push_back(_literal(name.data(), signal))
        offsets.push_back(literals.size())
    arrays, given = (int_array(literals), long_array(offsets)), Given(range(1, inputs + 1))
    return Subformula(Formula(*arrays, nodes.size() - 1, given=given), int_array(nodes))


@cython.cfunc
@cython.exceptval(check=False)
def _literal(name: cython.p_int, signal: cython.int) -> cython.int:
    return -name[signal >> 1] if signal & 1 else name[signal >> 1]


@cython.cfunc
def _add(
    literals: cython.pointer[vector[cython.int]],
    offsets: cython.pointer[vector[cython.longlong]],
    a: cython.int,
    b: cython.int,
    c: cython.int,
) -> cython.void:
    for literal in (a, b, c):
        if literal:
            literals.push_back(literal)
    offsets.push_back(literals.size())
