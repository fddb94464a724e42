"""Local search, which finds models and never refutes. Imports no other family of engines."""
