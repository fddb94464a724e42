"""The comments that mean something: names, and what to count."""
