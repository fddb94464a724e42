"""Finds a circuit by what its clauses mean, and hands it on in one plain encoding."""
