"""``cardinality``: a weighted sum of linear constraints refutes the formula."""
