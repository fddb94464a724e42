"""``enumerate``: try every value of a circuit's inputs, thousands at a time.

`strategy` hands out `ranges` of blocks. A worker's `enumerator` lowers the circuit to a `network`,
maps that to `lookups`, makes a `program` of those, and runs it on the vector `machine`.
"""
