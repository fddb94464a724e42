"""``whole``: `strategy` makes the offers and runs lone engines. A `member` shares its lemmas, and
the `walker` its best assignment.
"""
