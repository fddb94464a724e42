"""The CDCL solvers that python-sat ships. Imports no other family of engines."""
