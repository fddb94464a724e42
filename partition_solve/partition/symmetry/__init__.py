"""Symmetries, which permute the literals and map the clauses to themselves; and breaking them."""
