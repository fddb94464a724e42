"""``whole``: `strategy` makes the offers and runs lone engines; a `member` shares its lemmas."""
