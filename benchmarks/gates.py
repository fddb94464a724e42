"""The speed of the enumeration kernel in one worker, in billions of gates a second.

python -m benchmarks.gates FILE...
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.tables import print_head, print_row, rounded
from partition_solve import read_dimacs
from partition_solve.formula.reduction import propagate
from partition_solve.partition.circuit.circuit import recover
from partition_solve.partition.circuit.lowering import lower
from partition_solve.techniques.enumerate.program import LANES, Program, widths

SECONDS = 0.3
# One gate of two inputs, again and again in the first-level cache: nothing that keeps its signals
# in memory can be faster.
BARE_LOOP = """
#include <cstdio>
#include <ctime>
typedef unsigned long V __attribute__((vector_size(BITS / 8)));
constexpr int COUNT = 32768 / BITS, ROUNDS = 4000000;
V a[COUNT], b[COUNT], c[COUNT];
int main() {
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < COUNT; i++) c[i] = a[i] ^ b[i];
        asm volatile("" : : "r"(a), "r"(b), "r"(c) : "memory");
    }
    printf("%g", 32768.0 * ROUNDS * CLOCKS_PER_SEC / clock());
}
"""


def machine_limit(bits: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "loop")
        flags = ["-O2", "-march=native", "-funroll-loops", f"-DBITS={bits}"]
        command = ["c++", *flags, "-x", "c++", "-", "-o", str(program)]
        subprocess.run(command, input=BARE_LOOP, text=True, check=True)
        return float(subprocess.check_output([program]))


def assignments_per_second(program: Program) -> float:
    blocks, done, start = 1 << program.bits, 0, time.process_time()
    while (seconds := time.process_time() - start) < SECONDS:
        first = done % blocks
        done += program.count(first, blocks)[1] - first
    return (done << LANES) / seconds


def main(paths: list[str]) -> None:
    print_head("formula", "inputs", "gates", *(f"{bits} bits" for bits in widths()))
    print_row("a bare loop", "", "", *(rounded(machine_limit(bits) / 1e9) for bits in widths()))
    for path in paths:
        reduction = propagate(read_dimacs(path))
        assert reduction is not None
        circuit = recover(reduction.formula)
        network = lower(circuit, tuple(range(1, circuit.inputs + 1)))
        speeds = (assignments_per_second(Program(network, bits)) for bits in widths())
        cells = (rounded(speed * circuit.gates / 1e9) for speed in speeds)
        print_row(Path(path).name.split(".")[0], circuit.inputs, f"{circuit.gates:,}", *cells)


if __name__ == "__main__":
    main(sys.argv[1:])
