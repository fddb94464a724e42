"""``symmetry``: the `worker` breaks symmetries, with a `proof`. What is left is a child problem."""
