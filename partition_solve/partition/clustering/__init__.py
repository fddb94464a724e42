"""From a formula to a `Partition` of its clauses, and on to the tree of its clusters."""
