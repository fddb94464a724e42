"""What input may be, at most. docs/formats.md gives the reasons."""

MAX_VARIABLE = 2**28 - 1
MAX_CLAUSES = 2**30 - 1
MAX_LITERALS = 2**31 - 2
MAX_TEXT_BYTES = 64 * 2**30

# Real formulas pack some 5 to 150 times; a file built to exhaust memory packs far better.
MAX_EXPANSION = 1000
EXPANSION_GRACE_BYTES = 32 * 2**20
MAX_XZ_MEMORY = 512 * 2**20
MAX_COMMENT_BYTES = 16 * 2**20
MAX_MULTIPLIER_DIGITS = 10**6
