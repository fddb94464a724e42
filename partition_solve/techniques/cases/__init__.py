"""``cases``: one of several things holds, and each case keeps only the clauses that it needs."""
