from partition_solve.solving.engines.search.rules.rule cimport ScoreRule


cdef class Vsids(ScoreRule):
    cdef double increment
