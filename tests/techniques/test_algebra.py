import json
from random import Random

import pytest

from benchmarks.datapaths import ADDERS, Datapath, bit_counts, distributed, multipliers
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import shuffled
from partition_solve import Formula, solve
from partition_solve.partition.circuit.circuit import recover
from partition_solve.queries.solver import solve_with
from partition_solve.solving.options import Options
from partition_solve.techniques.algebra import prover
from partition_solve.techniques.algebra.checker import Checker
from tests import reference
from tests.conftest import run_cli
from tests.encodings import one_sided, wired

DESIGNS = [
    f"{products}-{shape}-{adder}"
    for adder in ADDERS
    for products, shape in (("plain", "array"), ("booth", "tree"))
]


def by_algebra(clauses, seed=0):
    options = Options(strategy="algebra", seed=seed)
    return solve_with(Formula.from_clauses(clauses), options, pool=SimulatedPool(1))


def is_proved(clauses):
    """By the equations alone: no search could end on what they leave."""
    worker = prover.Prover(recover(Formula.from_clauses(clauses)), 0)
    while worker.advance().left:
        pass
    return [] in worker.remainder()[0].formula


class Faulty(Datapath):
    """One AND or XOR of two inputs is negated: always, or if all of the `trigger` holds."""

    countdown, trigger = -1, ()

    def _spoilt(self, signal):
        self.countdown -= 1
        if self.countdown:
            return signal
        return self.xor(signal, self.all_of(*self.trigger)) if self.trigger else -signal

    def both(self, x, y):
        signal = super().both(x, y)
        return self._spoilt(signal) if abs(signal) == self.variables else signal

    def differ(self, x, y):
        signal = super().differ(x, y)
        return self._spoilt(signal) if abs(signal) == self.variables else signal


def mutant(bits, design, seed, is_rare):
    path, rng = Faulty(), Random(seed)
    a, b = path.inputs(bits), path.inputs(bits)
    left = path.times(a, b, "plain-tree-ripple", 2 * bits, is_signed=seed % 2)
    path.countdown = rng.randint(1, 4 * bits * bits)
    path.trigger = [rng.choice((v, -v)) for v in a + b] * is_rare
    right = path.times(a, b, design, 2 * bits, is_signed=seed % 2)
    path.countdown = -1
    return path.compared(left, right)


@pytest.mark.parametrize("design", DESIGNS)
def test_the_generator_multiplies(design):
    for is_signed, x, y in ((False, 29, 27), (True, -13, 11), (True, -16, -16)):
        path = Datapath()
        a, b = path.inputs(5), path.inputs(5)
        bits = path.times(a, b, design, 10, is_signed)
        given = [v if n >> i & 1 else -v for w, n in ((a, x), (b, y)) for i, v in enumerate(w)]
        model = solve(path.clauses, assume=given, jobs=1).model
        assert sum((bit in model) << i for i, bit in enumerate(bits)) == x * y % 1024


@pytest.mark.parametrize("design", DESIGNS)
def test_each_design_is_proved_equal_to_another(design):
    for seed, (is_signed, width) in enumerate(((False, 40), (True, 40), (False, 24))):
        clauses = multipliers(20, ("plain-tree-ripple", design), is_signed, width)
        assert is_proved(shuffled(clauses, seed, flip=True)), seed


def test_one_asserted_difference_is_seen_through():
    path = Datapath()
    a, b = path.inputs(20), path.inputs(20)
    x, y = (
        path.times(a, b, design, 40)[20] for design in ("plain-array-ripple", "booth-tree-ripple")
    )
    differs = path.differ(x, y)
    assert solve([*path.clauses, [differs]], timeout=100).status == "UNSAT"


def test_inner_words_and_counts_of_bits():
    assert is_proved(shuffled(distributed(20), 1, flip=True))
    assert is_proved(shuffled(bit_counts(200), 1, flip=True))


@pytest.mark.parametrize("design", DESIGNS)
def test_one_mutated_gate_agrees_with_enumeration(design):
    answers = set()
    for seed in range(10):
        clauses = shuffled(mutant(6, design, seed, is_rare=seed > 2), seed, flip=True)
        result = by_algebra(clauses, seed)
        assert result.status == solve(clauses, strategy="enumerate", jobs=1).status, seed
        assert not result or reference.satisfies(result.model, clauses)
        answers.add(result.status)
    assert "SAT" in answers


@pytest.mark.parametrize("seed", range(4))
def test_a_fault_on_one_pair_of_wide_factors_is_found(seed):
    clauses = mutant(20, "booth-tree-prefix", seed, is_rare=True)
    worker = prover.Prover(circuit := recover(Formula.from_clauses(clauses)), 0)
    while (report := worker.advance()).left and not report.model:
        pass
    assert reference.satisfies(circuit.numbering.outward(report.model), clauses)


def half_adder():
    """Node 3 is the XOR of the inputs 1 and 2, and node 4 is their AND."""
    return Checker((2, [0, 0, 0, 2, 2], [0, 0, 0, 4, 4], [0, 0, 0, 1, 0]))


def test_the_checker_refuses_a_corrupted_equation():
    true = {(3,): 1, (4,): 2, (1,): -1, (2,): -1}
    checker = half_adder()
    assert None not in (checker.by_table(true, [1, 2]), checker.by_search(true))
    assert checker.by_table(true, [1]) is None
    for monomial in (*true, ()):
        false = {**true, monomial: true.get(monomial, 0) + 1}
        assert (checker.by_table(false, [1, 2]), checker.by_search(false)) == (None, None)


def test_the_checker_refuses_a_sum_with_an_odd_term():
    checker = half_adder()
    fact = checker.by_table({(3,): 1, (4,): 2, (1,): -1, (2,): -1}, [1, 2])
    assert checker.equal(6, 2, [(fact, (), 1)]) is None
    assert checker.equal(6, 7, []) is None


def test_a_corrupted_elimination_gives_no_answer(monkeypatch):
    class Forgetful:
        def __init__(self, define):
            pass

        def reduce(self, terms, *_):
            terms.clear()
            return True

    monkeypatch.setattr(prover, "Elimination", Forgetful)
    with pytest.raises(AssertionError, match="checker has refused"):
        is_proved(multipliers(8))


@pytest.mark.parametrize("encode", [one_sided, wired])
def test_it_runs_by_default_on_what_tools_write(encode, write):
    *gates, differs = multipliers(24)
    path = write(shuffled(encode(gates, [differs], Random(1)), 1, flip=True))
    result = json.loads(run_cli(path, "--json", "--jobs", 2, "--timeout", 100).stdout)
    assert result["status"] == "UNSAT" and "algebra" in json.dumps(result["run"])


def test_it_says_what_it_found(write):
    result = json.loads(run_cli(write(multipliers(20)), "--json", "--timeout", 100).stdout)
    assert result["equal_words"]["bits"] == 40 and result["equal_words"]["adders"] > 400


def test_a_side_constraint_is_not_taken_for_a_part_of_the_words(write):
    done = run_cli(write([*multipliers(20), list(range(1, 41))]), "--json", "--timeout", 100)
    assert json.loads(done.stdout)["equal_words"]["bits"] is None


def test_it_does_not_run_with_a_proof(write, tmp_path):
    done = run_cli(write(multipliers(20)), "-v", "--timeout", 1, "--proof", tmp_path / "proof")
    assert "algebra does not apply: it cannot write a proof" in done.stderr
