"""Partitions a formula's clauses into clusters, and arranges the clusters in a tree."""
