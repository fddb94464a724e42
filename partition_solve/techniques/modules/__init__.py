"""Looks for a hard part with a narrow cut, and tries to refute it alone."""
