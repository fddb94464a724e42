"""Benchmarks and formula generators. Run from the checkout: ``python -m benchmarks.run``."""
