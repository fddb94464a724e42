"""Constraints that the clauses encode, and for which counting beats search: parity, at most one."""
