"""Symmetries: permutations of the literals that map the clauses to themselves, and breaking them.

May import `formula`.
"""
