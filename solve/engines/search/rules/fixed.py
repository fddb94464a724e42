"""The variables in their fixed order: the baseline for DPLL."""

from solve.engines.search.rules.rule import Rule

Fixed = Rule
