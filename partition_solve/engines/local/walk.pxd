from libcpp.vector cimport vector


cdef struct ClauseState:
    int true_count
    int true_mix
    int place


cdef class Walk:
    cdef int variables, clauses
    cdef vector[int] codes, start, occurrence_start, occurrences
    cdef vector[ClauseState] states
    cdef vector[int] falsified, breaks, makes
    cdef bint counts_makes
    cdef vector[char] truth, best
    cdef vector[int] since_best
    cdef readonly int fewest
    cdef long long flips, idle_steps
    cdef unsigned long long random

    cdef void restart(self)
    cdef void randomise(self)
    cdef void _falsify(self, int clause, int change)
    cdef void flip(self, int variable)
    cdef void note_flip(self, int variable)
    cdef int random_falsified(self) noexcept
    cdef void step(self)
