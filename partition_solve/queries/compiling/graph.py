"""The decision-DNNF, and counting on it: upward for the total, downward for each variable."""

from array import array
from collections.abc import Sequence

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import code_of, int_array, ints, long_array, longs

from partition_solve.records import Record


class Graph(Record):
    """Node n is ``nodes[start[n]:start[n + 1]]``. Its children come before it, and the root last.

    A decision is ``-v, a, b``: the nodes a and b differ on variable v. A conjunction is ``k``, k
    items, and its children. An item is a literal's code, or ``-v`` if v may have either value.
    Each model passes through exactly one item for each variable that is counted.
    """

    nodes: array
    start: array
    variables: int


def joined(parts: list[tuple[Graph, array]], items: Sequence[int], variables: int) -> Graph:
    """The conjunction of some items and graphs. Each graph has its variables' new numbers."""
    nodes: vector[cython.int] = vector[cython.int]()
    starts: vector[cython.longlong] = vector[cython.longlong](1)
    root = [len(items), *items]
    for graph, numbers in parts:
        old, start, outer = ints(graph.nodes), longs(graph.start), ints(numbers)
        shift: cython.int = starts.size() - 1
        for n in range(len(graph.start) - 1):
            head = old[start[n]]
            children = start[n] + 1 + max(head, 0)
            nodes.push_back(head if head >= 0 else -outer[-head])
            for j in range(start[n] + 1, children):
                item = old[j]
                nodes.push_back(-outer[-item] if item < 0 else 2 * outer[item >> 1] + (item & 1))
            for j in range(children, start[n + 1]):
                nodes.push_back(old[j] + shift)
            starts.push_back(nodes.size())
        root.append(starts.size() - 2)
    for number in root:
        nodes.push_back(number)
    starts.push_back(nodes.size())
    return Graph(int_array(nodes), long_array(starts), variables)


@cython.ccall
def product_of(factors: list) -> object:
    """In pairs, since taking many long numbers one by one is quadratic. It changes the list."""
    for i in range(0, 2 * len(factors) - 2, 2):
        factors.append(factors[i] * factors[i + 1])
    return factors.pop() if factors else 1


def counts_of(graph: Graph, assumed: Sequence[int], plain: list | None = None) -> list:
    """Each node's models that agree with the literals `assumed`, which must not contradict.

    `plain` has the counts without assumptions, which hold for most nodes.
    """
    nodes, start = ints(graph.nodes), longs(graph.start)
    size: cython.int = len(graph.start) - 1
    variables: cython.int = graph.variables
    is_false: vector[cython.char] = vector[cython.char](2 * variables + 2)
    is_changed: vector[cython.char] = vector[cython.char](size)
    for literal in assumed:
        is_false[code_of(-literal)] = True
    counts: list = list(plain) if plain else [0] * size
    for n in range(size):
        if n & 0xFFFF == 0:
            PyErr_CheckSignals()
        head = nodes[start[n]]
        children = start[n] + 1 + max(head, 0)
        changed: cython.bint = not plain
        is_excluded: cython.bint = False
        free: cython.int = 0
        for j in range(start[n] + 1, children):
            if nodes[j] > 0:
                is_excluded |= is_false[nodes[j]]
            elif is_false[-2 * nodes[j]] or is_false[1 - 2 * nodes[j]]:
                changed = True
            else:
                free += 1
        for j in range(children, start[n + 1]):
            changed |= is_changed[nodes[j]]
        is_changed[n] = changed or is_excluded
        if is_excluded:
            counts[n] = 0
        elif changed and head < 0:
            counts[n] = counts[nodes[children]] + counts[nodes[children + 1]]
        elif changed:
            product = product_of([counts[nodes[j]] for j in range(children, start[n + 1])])
            counts[n] = product << free if free else product
    return counts


def counts_if_true(graph: Graph, counts: list) -> list:
    """For each variable, from 0, the models in which it is true.

    The result says nothing about the variables that were assumed for the `counts`.
    """
    nodes, start = ints(graph.nodes), longs(graph.start)
    size: cython.int = len(counts)
    passing: list = [0] * size  # the models of the whole that pass through each node
    passing[size - 1] = counts[size - 1]
    found: list = [0] * (graph.variables + 1)
    for n in range(size - 1, -1, -1):
        if n & 0xFFFF == 0:
            PyErr_CheckSignals()
        models, passing[n] = passing[n], None
        if not models:
            continue
        head = nodes[start[n]]
        children = start[n] + 1 + max(head, 0)
        if head < 0:
            share = models * counts[nodes[children]] // counts[n]
            passing[nodes[children]] += share
            passing[nodes[children + 1]] += models - share
            continue
        half = models >> 1
        for j in range(start[n] + 1, children):
            if nodes[j] < 0:
                found[-nodes[j]] += half
            elif not nodes[j] & 1:
                found[nodes[j] >> 1] += models
        for j in range(children, start[n + 1]):
            passing[nodes[j]] += models
    return found
