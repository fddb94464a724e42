"""Pools of worker processes, and their scheduler. They do not know what a task does."""
