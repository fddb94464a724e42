"""All models of a formula: their number, and their list.

May import `solve.solver`, and all that it does.
"""
