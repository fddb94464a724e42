"""Choosing what runs: the `policy` makes offers, and a `planner` shares the cores among them."""
