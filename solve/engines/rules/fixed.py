"""The variables in their fixed order: the baseline for DPLL."""

from solve.engines.rules.rule import Rule

Fixed = Rule
