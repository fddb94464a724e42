"""One system call that `os` lacks. Importing `ctypes` for it would slow every start."""

import cython
from cython.cimports.partition_solve.system.prctl import PR_SET_PDEATHSIG, prctl


def set_death_signal(number: cython.ulong) -> None:
    prctl(PR_SET_PDEATHSIG, number)
