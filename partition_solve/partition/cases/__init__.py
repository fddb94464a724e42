"""The cases of a formula that says "one of these holds", and the clauses that each one needs."""
