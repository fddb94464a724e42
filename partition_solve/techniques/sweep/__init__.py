"""``sweep``: prove the equal signals of a circuit from its inputs up, and merge them.

`strategy` hands out the outputs. In a worker's `prover`, the `sweeper` takes candidates from the
`classes` that simulation leaves, and proves each on a `window` of the gates below it.
"""
