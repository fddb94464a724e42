"""Survey and belief propagation, for large random formulas."""
