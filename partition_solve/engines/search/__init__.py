"""Our own complete engines: CDCL, DPLL and look-ahead, with their branching `rules`."""
