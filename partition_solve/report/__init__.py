"""What was found, for people: as lines, as tables, and as one self-contained page."""
