from libcpp.vector cimport vector


cdef class Rule:
    cdef int variables
    cdef signed char* value
    cdef char* phase
    cdef bint hears_assignments, hears_reasons, uses_phases
    cdef long long conflicts

    cdef int choose(self)
    cdef void assigned(self, int* codes, int count, bint conflict) noexcept
    cdef void unassigned(self, int variable) noexcept
    cdef void met(self, int variable, int lbd) noexcept
    cdef void met_in_reason(self, int variable) noexcept
    cdef void analysed(self) noexcept


cdef class ScoreRule(Rule):
    cdef readonly vector[double] scores
    cdef vector[int] heap, place

    cdef void set_score(self, int variable, double score) noexcept
    cdef void scale_scores(self, double factor) noexcept
    cdef void _rise(self, int variable) noexcept
    cdef void _sink(self, int variable) noexcept


cdef class CountRule(Rule):
    cdef vector[int] codes, start, lengths, counts

    cdef int measure(self) noexcept
    cdef void count(self, int shortest, int longest)
    cdef int more_frequent_sign(self, int variable) noexcept
