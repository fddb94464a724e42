"""The CDCL solvers that python-sat ships."""
