"""The run's loop: analyse the formula, collect the strategies' offers, and share the cores.

It knows strategies only by their table and their interface. May import all that they do.
"""
