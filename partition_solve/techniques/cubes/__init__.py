"""``cubes``: `strategy` runs in the coordinator, `splitter` and `splitting` in the workers."""
