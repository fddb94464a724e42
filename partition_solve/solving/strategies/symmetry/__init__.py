"""``symmetry``: `strategy` makes the offer, and a `racer` breaks the symmetries and then solves."""
