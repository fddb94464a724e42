"""Compiling a component into a BDD, and that into a count or a graph."""
