"""The questions that users ask: `solve`, `Solver`, `count`, `models`, `cluster` and `join`."""
