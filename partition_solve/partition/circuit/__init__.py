"""Recovers the circuit behind a formula: its gates, and the inputs that determine them."""
