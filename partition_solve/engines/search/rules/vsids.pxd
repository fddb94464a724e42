from partition_solve.engines.search.rules.rule cimport ScoreRule


cdef class Vsids(ScoreRule):
    cdef double increment
