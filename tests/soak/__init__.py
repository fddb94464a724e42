"""Long runs of the real product, under load and under faults. See docs/development.md."""
