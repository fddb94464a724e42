"""All models of a formula: their number, and their list."""
