"""``gauss``: Gaussian elimination on parity constraints."""
