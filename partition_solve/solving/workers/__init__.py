"""Where work runs: pools of worker processes, and the scheduler that shares the cores.

They do not know what a task does, and import nothing else of `solve`.
"""
