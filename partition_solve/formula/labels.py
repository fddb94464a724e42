"""Kernels over labels: arrays that give each clause, or each vertex, its cluster."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, ints, longs, random_below, variable_of
from cython.cimports.partition_solve.formula.containers import transpose


def lookup(table: array, indices: array) -> array:
    """``table[i]`` for each i of `indices`; for a negative one, ``-table[-i]``."""
    result: array = array("i", indices)
    out, entry = ints(result), ints(table)
    for i in range(len(result)):
        out[i] = entry[out[i]] if out[i] >= 0 else -entry[-out[i]]
    return result


def scatter(target: array, indices: array, values: array) -> None:
    """``target[indices[i]] = values[i]``."""
    out, index, value = ints(target), ints(indices), ints(values)
    for i in range(len(indices)):
        out[index[i]] = value[i]


def fill(target: array, indices: array, value: cython.int) -> None:
    out, index = ints(target), ints(indices)
    for i in range(len(indices)):
        out[index[i]] = value


def identity(size: cython.int) -> array:
    values: vector[cython.int] = vector[cython.int](size)
    for i in range(size):
        values[i] = i
    return int_array(values)


def permutation(size: cython.int, seed: cython.ulonglong) -> array:
    values: array = identity(size)
    value = ints(values)
    for i in range(1, size):
        j = random_below(cython.address(seed), i + 1)
        value[i], value[j] = value[j], value[i]
    return values


def in_order(labels: array) -> tuple[array, int]:
    """The labels renamed 0, 1, … in order of first use, and how many there are."""
    result: array = array("i", labels)
    out = ints(result)
    name: vector[cython.int] = vector[cython.int]()
    count: cython.int = 0
    for i in range(len(result)):
        if out[i] >= cython.cast(cython.int, name.size()):
            name.resize(out[i] + 1, -1)
        if name[out[i]] < 0:
            name[out[i]] = count
            count += 1
        out[i] = name[out[i]]
    return result, count


def _sorted_by_label(labels: array, count: cython.int) -> tuple[array, array]:
    start: vector[cython.int] = vector[cython.int]()
    order: vector[cython.int] = vector[cython.int]()
    transpose(ints(labels), cython.NULL, len(labels), count, start, order)
    return int_array(order), int_array(start)


def members(labels: array, count: int) -> list[array]:
    """For each label, the positions that have it, ascending."""
    order, start = _sorted_by_label(labels, count)
    return [order[start[k] : start[k + 1]] for k in range(count)]


def cluster_variables(
    literals: array, offsets: array, top: cython.int, labels: array, count: cython.int, fixed: array
) -> tuple[list[int], list[list[int]]]:
    """For each cluster, how many variables it has, and which of them are cut variables."""
    lits, offset = ints(literals), longs(offsets)
    order_array, start_array = _sorted_by_label(labels, count)
    order, start = ints(order_array), ints(start_array)
    last: vector[cython.int] = vector[cython.int](top + 1, -1)
    holders: vector[cython.int] = vector[cython.int](top + 1)
    used: vector[cython.int] = vector[cython.int]()
    end: vector[cython.int] = vector[cython.int](1)
    for k in range(count):
        for i in range(start[k], start[k + 1]):
            for j in range(offset[order[i]], offset[order[i] + 1]):
                v = variable_of(lits[j])
                if last[v] != k:
                    last[v] = k
                    holders[v] += 1
                    used.push_back(v)
        end.push_back(used.size())
    for i in range(len(fixed)):
        holders[variable_of(ints(fixed)[i])] = 0
    sizes = [end[k + 1] - end[k] for k in range(count)]
    cuts = [
        [used[i] for i in range(end[k], end[k + 1]) if holders[used[i]] > 1] for k in range(count)
    ]
    return sizes, cuts
