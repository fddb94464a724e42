"""Where work runs: pools of worker processes, and the scheduler that shares the cores."""
