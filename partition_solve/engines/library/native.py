"""Kissat's own C interface, which python-sat's shared library exports without promising to.

It loads a formula straight from our arrays, with no Python list for each clause.
"""

from array import array
from importlib.machinery import PathFinder
from os import fsencode

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, ints, longs
from cython.cimports.partition_solve.engines.library.native import (
    Act,
    Give,
    Init,
    SetOption,
    Solve,
    Value,
)
from cython.cimports.posix.dlfcn import RTLD_LAZY, dlopen, dlsym

_FUNCTIONS = ("init", "release", "add", "solve", "value", "set_option", "set_conflict_limit")
_library = cython.declare(cython.p_void, cython.NULL)


@cython.cfunc
def function(name: str) -> cython.p_void:
    symbol: bytes = f"kissat_{name}".encode()
    return dlsym(_library, symbol)


def load() -> bool:
    """Load the library, and return whether it exports the interface."""
    global _library
    spec = PathFinder.find_spec("pysolvers")
    path: bytes = fsencode(spec.origin) if spec and spec.origin else b"pysolvers"
    _library = dlopen(path, RTLD_LAZY)
    return _library != cython.NULL and all([function(f) != cython.NULL for f in _FUNCTIONS])  # noqa: C419


@cython.cclass
class NativeKissat:
    """Serves one call of `solve`, after `load`. Kissat ends the process if memory runs out."""

    def __cinit__(self) -> None:
        self.solver = cython.cast(Init, function("init"))()
        self.set_option(b"quiet", 1)

    def __dealloc__(self) -> None:
        cython.cast(Act, dlsym(_library, b"kissat_release"))(self.solver)

    def set_option(self, name: bytes, value: cython.int) -> None:
        cython.cast(SetOption, function("set_option"))(self.solver, name, value)

    def add(self, literals: array, offsets: array) -> None:
        add = cython.cast(Give, function("add"))
        lits, start = ints(literals), longs(offsets)
        for c in range(len(offsets) - 1):
            for j in range(start[c], start[c + 1]):
                add(self.solver, lits[j])
            add(self.solver, 0)

    def solve(self, budget: cython.uint) -> bool | None:
        """Returns None after `budget` conflicts. A budget of 0 means no limit."""
        if budget:
            cython.cast(Give, function("set_conflict_limit"))(self.solver, budget)
        return {10: True, 20: False}.get(cython.cast(Solve, function("solve"))(self.solver))

    def model(self, variables: cython.int) -> array:
        value = cython.cast(Value, function("value"))
        model: vector[cython.int] = vector[cython.int]()
        for v in range(1, variables + 1):
            literal: cython.int = v if value(self.solver, v) > 0 else -v
            model.push_back(literal)
        return int_array(model)
