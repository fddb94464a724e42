"""A hash table from three numbers to one that is not negative. `get` gives -1 for none."""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import refill

FIRST_SLOTS = cython.declare(cython.int, 64)


@cython.final
@cython.cclass
class Triples:
    def __init__(self) -> None:
        self.used = self.mask = 0
        self.clear()

    @cython.cfunc
    def put(self, a: cython.int, b: cython.int, c: cython.int, value: cython.int) -> cython.int:
        """Insert a key that is not in the table yet, and return the value."""
        if 2 * self.used > self.mask:
            old: vector[cython.int] = vector[cython.int]()
            old.swap(self.slots)
            refill(self.slots, 2 * old.size(), -1)
            self.used, self.mask = 0, 2 * self.mask + 1
            for i in range(0, old.size(), 4):
                if old[i + 3] >= 0:
                    self.put(old[i], old[i + 1], old[i + 2], old[i + 3])
        entry = self.slot(a, b, c)
        entry[0], entry[1], entry[2], entry[3] = a, b, c, value
        self.used += 1
        return value

    @cython.cfunc
    def clear(self) -> cython.void:
        refill(self.slots, 4 * FIRST_SLOTS, -1)
        self.used, self.mask = 0, FIRST_SLOTS - 1
