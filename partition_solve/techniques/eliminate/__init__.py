"""``eliminate``: `strategy` runs in the coordinator, the rest, on oxidd's BDDs, in the workers."""
