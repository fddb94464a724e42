"""Recovering linear constraints from the clauses that encode them."""
