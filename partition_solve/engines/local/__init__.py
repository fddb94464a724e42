"""Local search, which finds models and never refutes."""
