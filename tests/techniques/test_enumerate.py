import json
import logging
import re
from random import Random

import pytest

from benchmarks.circuits import commuted_miter, factoring
from benchmarks.generators import random_ksat
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import shuffled
from partition_solve import Formula, count, models, solve
from partition_solve.formula.reduction import propagate
from partition_solve.partition.circuit.circuit import recover
from partition_solve.queries.solver import solve_with
from partition_solve.solving.options import Options
from partition_solve.techniques.enumerate.enumerator import Enumerator, blocks_of, exhaust
from partition_solve.techniques.enumerate.program import LANES, widths
from tests import reference
from tests.conftest import run_cli, start_cli
from tests.formulas import random_circuit


def drawn(seed):
    """The open clauses of a circuit, that as recovered, and its number of models by brute force."""
    rng = Random(seed)
    inputs = rng.choice((3, 7, 12, 13, 14, 16, 18))
    gates, constraints = random_circuit(rng, inputs, rng.randint(5, 150), seed % 3, seed % 3 == 2)
    expected = reference.circuit_table(gates, constraints, inputs).bit_count()
    clauses = shuffled(gates + constraints, seed, flip=True)
    reduction = propagate(Formula.from_clauses(clauses))
    if not reduction:
        assert not expected
        return drawn(seed + 3000)
    circuit = recover(reduction.formula)
    free = reduction.formula.variables - len(reduction.fixed) - circuit.nodes
    return reduction.formula, circuit, expected >> free


def first_model(enumerator, inputs):
    block, end = 0, 1 << max(len(inputs) - LANES, 0)
    while block < end:
        found = enumerator.search(inputs, range(block, end))
        if found.model is not None:
            return found.model
        block = found.reached
    return None


def counted(enumerator, blocks):
    total = 0
    while blocks:
        found = enumerator.count(blocks)
        total, blocks = total + found.count, range(found.reached, blocks.stop)
    return total


@pytest.mark.parametrize("width", widths())
def test_answers_and_counts_agree_with_brute_force(width):
    satisfiable = set()
    for seed in range(150):
        formula, circuit, expected = drawn(seed)
        enumerator = Enumerator(circuit, width)
        blocks = 1 << max(circuit.inputs - LANES, 0)
        cut = Random(seed).randint(0, blocks)
        parts = range(cut, blocks), range(cut)
        assert sum(counted(enumerator, part) for part in parts) == expected, seed
        model = first_model(enumerator, enumerator.all_inputs().inputs)
        assert (model is not None) == bool(expected)
        assert model is None or reference.satisfies(circuit.numbering.outward(model), formula)
        satisfiable.add((seed % 3, bool(expected)))
    assert len(satisfiable) == 5  # all but a model of a faultless miter


def test_exhaust_gives_a_model_or_refutes():
    for seed in range(60):
        formula, _, expected = drawn(seed)
        answer = exhaust(formula, 30)
        assert answer.status == ("SAT" if expected else "UNSAT")
        assert not expected or reference.satisfies(answer.model, formula)


def test_a_call_stops_short_of_a_long_range_but_passes_all_that_is_ruled_out():
    hard = recover(propagate(Formula.from_clauses(commuted_miter(18))).formula)
    assert 0 < Enumerator(hard).count(range(blocks_of(hard))).reached < blocks_of(hard) // 100
    rising = recover(Formula.from_clauses([[-v, v + 1] for v in range(1, 36)]))
    assert counted(Enumerator(rising), range(blocks_of(rising))) == 37


def test_any_part_of_the_inputs_gives_the_same_answer():
    for seed in range(150):
        formula, circuit, expected = drawn(seed)
        rng = Random(seed)
        inputs = rng.sample(range(1, circuit.inputs + 1), rng.randint(0, min(circuit.inputs, 9)))
        model = first_model(Enumerator(circuit), tuple(inputs))
        assert (model is not None) == bool(expected), seed
        assert model is None or reference.satisfies(circuit.numbering.outward(model), formula)


def test_undefined_variables_are_left_to_propagation(caplog):
    caplog.set_level(logging.INFO, "solve")
    *gates, differences = commuted_miter(10, 1)
    # As a tool would write it that encodes a gate in the direction that matters, three times over.
    clauses, top = [c for c in gates if not set(c) & set(differences)], differences[-1]
    for level in range(3):
        above = [top + 1 + level * len(differences) + i for i in range(len(differences))]
        clauses += [[-a, b] for a, b in zip(above, differences, strict=True)]
        differences = above
    result = solve(Formula.from_clauses([*clauses, differences]), strategy="enumerate", timeout=300)
    assert result.status == "UNSAT" and "enumerating 20 inputs" in caplog.text


def spin(*_):
    while True:
        pass


def test_counts_and_lists_factors(monkeypatch, forked_here):
    # The compiler never replies, so the count is the enumeration's.
    monkeypatch.setattr("partition_solve.queries.compiling.compiler.Compiler.advance", spin)
    number = 2**4 * 3**3 * 5 * 7 * 11
    pairs = sorted((a, number // a) for a in range(1, 4096) if number % a == 0 and number < a << 12)
    formula = Formula.from_clauses(factoring(number, 12))
    assert count(formula) == len(pairs)
    found = [sum(1 << i for i in range(24) if model[i] > 0) for model in models(formula)]
    assert sorted((bits % 4096, bits >> 12) for bits in found) == pairs


def test_auto_enumerates_but_not_under_proof(write, tmp_path):
    path = write(shuffled(commuted_miter(12), 1, flip=True))
    assert json.loads(run_cli(path, "--json").stdout)["decided_by"] == "enumerate"
    with start_cli(path, "-v", "--proof", tmp_path / "p", "--timeout", 120) as process:
        said = next((line for line in process.stderr if "enumerate" in line), "")
        process.terminate()
    assert "enumerate does not apply: it cannot write a proof" in said


def test_it_says_why_it_does_not_apply():
    result = solve(Formula.from_clauses(random_ksat(4000, 17000, seed=1)), strategy="enumerate")
    assert result.status == "UNKNOWN" and "inputs" in result.reason


def test_a_checkpoint_saves_the_finished_blocks_and_the_bar_shows_them(tmp_path, monkeypatch):
    monkeypatch.setattr("partition_solve.techniques.enumerate.ranges.GROWTH", 1)
    formula, shown = Formula.from_clauses(commuted_miter(10)), []

    def run(timeout):
        pool = SimulatedPool(2, duration=lambda *_: 1)
        options = Options(strategy="enumerate", checkpoint=tmp_path / "c", timeout=timeout)
        return solve_with(formula, options, shown.append, pool).status, pool.work_seconds

    assert run(50)[0] == "UNKNOWN"
    percent = int(re.fullmatch(r"enumerate \[#+-+\] (\d+)% .*", shown[-1].strategies[0])[1])
    status, calls = run(1000)
    assert status == "UNSAT" and 60 < percent < 80
    assert calls == pytest.approx(128 * (100 - percent) / 100, abs=8)
