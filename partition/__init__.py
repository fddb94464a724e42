"""Formulas, DIMACS, and the clustering of clauses by the variables that they share."""

from partition.clustering import cluster
from partition.dimacs import read_dimacs
from partition.errors import InputError, InputWarning, UsageError, UserError
from partition.formula import Formula
from partition.partition import Partition

__all__ = [
    "Formula",
    "InputError",
    "InputWarning",
    "Partition",
    "UsageError",
    "UserError",
    "cluster",
    "read_dimacs",
]
