from partition_solve.engines.search.rules.rule cimport ScoreRule


cdef class RewardRule(ScoreRule):
    cdef void reward(self, int variable, double amount) noexcept
