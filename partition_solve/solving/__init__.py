"""Solving formulas: one answer, all models, or their number."""
