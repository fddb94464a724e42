"""A multilevel hypergraph partitioner, in which clauses are vertices and variables are nets."""
