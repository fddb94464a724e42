"""Filters out clauses that were shared recently."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, ints, refill
from cython.cimports.partition_solve.engines.lemmas import clause_hash

SLOTS = cython.declare(cython.int, 1 << 17)


@cython.final
@cython.cclass
class DuplicateFilter:
    """A slot remembers one clause's hash, so an old clause may pass again. That does no harm."""

    seen: vector[cython.ulonglong]

    def __init__(self) -> None:
        refill(self.seen, SLOTS, 0)

    def unseen(self, clauses: array) -> array:
        literals = ints(clauses)
        fresh: vector[cython.int] = vector[cython.int]()
        start: cython.Py_ssize_t = 0
        for end in range(len(clauses)):
            if not literals[end]:
                key = clause_hash(literals + start, end - start)
                if self.seen[key % SLOTS] != key:
                    self.seen[key % SLOTS] = key
                    for i in range(start, end + 1):
                        fresh.push_back(literals[i])
                start = end + 1
        return int_array(fresh)
