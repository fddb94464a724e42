"""Deciding one formula: the run, its problems, the strategies and the planner."""
