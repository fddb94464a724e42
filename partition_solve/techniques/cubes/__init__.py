"""``cubes``: `strategy` runs in the coordinator, and `splitting` in the workers."""
