"""Formulas, DIMACS, and the clustering of clauses by the variables that they share."""

from typing import TYPE_CHECKING

from partition.errors import InputError, InputWarning, UsageError, UserError
from partition.formats.dimacs import read_dimacs
from partition.formula.formula import Formula
from partition.lazy import on_demand

if TYPE_CHECKING:
    from partition.clustering.partition import Partition
    from partition.library import cluster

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
__getattr__ = on_demand(__name__, cluster="library", Partition="clustering.partition")
