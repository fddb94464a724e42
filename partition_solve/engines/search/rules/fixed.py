"""The variables in their fixed order: the baseline for DPLL."""

from partition_solve.engines.search.rules.rule import Rule

Fixed = Rule
