"""Our own complete engines: CDCL, DPLL and look-ahead, with their branching `rules`.

May import `local`, for the hybrid.
"""
