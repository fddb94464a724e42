"""The variables in their fixed order: the baseline for DPLL."""

from partition_solve.solving.engines.search.rules.rule import Rule

Fixed = Rule
