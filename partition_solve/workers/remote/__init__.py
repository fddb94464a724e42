"""A pool on the machines of a Ray cluster."""
