"""A pool on the machines of a Ray cluster. May import the rest of `workers`."""
