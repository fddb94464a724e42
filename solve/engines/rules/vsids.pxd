from solve.engines.rules.rule cimport ScoreRule


cdef class Vsids(ScoreRule):
    cdef double increment
