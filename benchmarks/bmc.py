"""Large bounded model checking formulas: ``python -m benchmarks.bmc CLAUSES > FILE``.

A small processor is free to choose each instruction. Can its registers end on given values?
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from itertools import product
from random import Random

from benchmarks.circuits import Builder

REGISTERS, BITS = 8, 12
Word = Sequence[int]


def _chosen(builder: Builder, words: Sequence[Word]) -> Word:
    while len(words) > 1:
        (bit,) = builder.inputs(1)
        words = [
            [builder.if_then_else(bit, x, y) for x, y in zip(a, b, strict=True)]
            for a, b in zip(words[::2], words[1::2], strict=True)
        ]
    return words[0]


def _sum(builder: Builder, a: Word, b: Word) -> Word:
    total, carry = [builder.xor(a[0], b[0])], builder.all_of(a[0], b[0])
    for x, y in zip(a[1:], b[1:], strict=True):
        total.append(builder.xor(builder.xor(x, y), carry))
        carry = builder.majority(x, y, carry)
    return total


def step() -> Builder:
    """The state before it is its first variables, and the state after it its last."""
    builder = Builder()
    registers = [builder.inputs(BITS) for _ in range(REGISTERS)]
    a, b = _chosen(builder, registers), _chosen(builder, registers)
    results = [
        _sum(builder, a, b),
        builder.multiply(a, b, plain=True)[BITS // 2 :][:BITS],
        [builder.xor(x, y) for x, y in zip(a, b, strict=True)],
        [*a[1:], a[0]],
    ]
    result, address = _chosen(builder, results), builder.inputs(REGISTERS.bit_length() - 1)
    targets = [builder.all_of(*signs) for signs in product(*((x, -x) for x in address))]
    for is_target, register in zip(targets, registers, strict=True):
        for new, old in zip(result, register, strict=True):
            builder.if_then_else(is_target, new, old)
    return builder


def unrolled(clauses: int, seed: int = 0) -> Iterator[str]:
    """DIMACS text of about so many clauses, a step at a time."""
    frame, state, rng = step(), REGISTERS * BITS, Random(seed)
    steps, stride = max(1, clauses // len(frame.clauses)), frame.variables - state
    yield f"p cnf {steps * stride + state} {steps * len(frame.clauses) + 2 * state}\n"
    for first in (1, 1 + steps * stride):
        yield "".join(f"{rng.choice((v, -v))} 0\n" for v in range(first, first + state))
    pattern = "".join("%d " * len(clause) + "0\n" for clause in frame.clauses)
    literals = [x for clause in frame.clauses for x in clause]
    for shift in range(0, steps * stride, stride):
        yield pattern % tuple([x + shift if x > 0 else x - shift for x in literals])


if __name__ == "__main__":
    sys.stdout.writelines(unrolled(int(float(sys.argv[1]))))
