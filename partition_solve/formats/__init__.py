"""Files: DIMACS and solutions in, exports out, and writing that destroys nothing."""
