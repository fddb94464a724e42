import json
from random import Random

import pytest

from benchmarks.circuits import Builder, adders_miter, commuted_miter
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import dimacs_text, shuffled
from partition_solve import Formula, solve
from partition_solve.partition.circuit.circuit import recover
from partition_solve.queries.solver import solve_with
from partition_solve.solving.options import Options
from partition_solve.techniques.enumerate import enumerator
from partition_solve.techniques.sweep.prover import Job, Prover
from tests import reference
from tests.conftest import run_cli
from tests.formulas import random_circuit


def swept(clauses, seed, **options):
    """In turns so short that the workers' merges cross."""
    rng = Random(seed)
    pool = SimulatedPool(rng.choice((1, 2, 5)), duration=lambda *_: rng.uniform(0, 0.001))
    options = Options(strategy="sweep", seed=seed, **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("partition_solve.techniques.sweep.prover.CALL_SECONDS", rng.choice((0, 1)))
        return solve_with(Formula.from_clauses(clauses), options, pool=pool)


def with_rare_fault(bits, seed):
    """Multipliers that differ for just one pair of factors, which no simulation meets."""
    builder, rng = Builder(), Random(seed)
    a, b = builder.inputs(bits), builder.inputs(bits)
    trigger = [rng.choice((v, -v)) for v in a + b]
    right = builder.multiply(a, b, plain=True)
    right[bits] = builder.xor(right[bits], builder.all_of(*trigger))
    return builder.miter(builder.multiply(a, b), right), trigger


@pytest.mark.parametrize("fault", [False, True])
def test_random_miters_agree_with_brute_force(fault):
    answers = set()
    for seed in range(100):
        rng = Random(seed)
        inputs = rng.randint(4, 18)
        gates, constraints = random_circuit(rng, inputs, rng.randint(5, 300), True, fault)
        # A narrow gate at the top hides a model from random patterns.
        constraints += [[rng.choice((v, -v)), 1] for v in range(2, inputs) if seed % 2] + [[-1, 2]]
        expected = "SAT" if reference.circuit_table(gates, constraints, inputs) else "UNSAT"
        assert swept(shuffled(gates + constraints, seed, flip=True), seed).status == expected, seed
        answers.add(expected)
    assert answers == {"UNSAT", "SAT" if fault else "UNSAT"}


def test_gates_that_lack_clauses_agree_with_kissat():
    answers = set()
    for seed in range(100):
        rng = Random(seed)
        gates, constraints = random_circuit(rng, 30, rng.randint(5, 200), True)
        clauses = [clause for clause in gates if rng.random() > 0.002] + constraints
        clauses += [rng.choice(gates)[::2] for _ in range(seed % 4)]
        answers.add(expected := solve(Formula.from_clauses(clauses), engine="kissat").status)
        assert swept(clauses, seed).status == expected, seed
    assert answers == {"SAT", "UNSAT"}


def test_the_one_counterexample_is_found():
    clauses, trigger = with_rare_fault(24, 1)
    assert solve(Formula.from_clauses(clauses), strategy="sweep").model[:48] == trigger


def test_a_difference_that_enumeration_finds(monkeypatch):
    answers, plain = [], enumerator.exhaust
    monkeypatch.setattr(enumerator, "exhaust", lambda *a: answers.append(plain(*a)) or answers[-1])
    builder = Builder()
    a, b = builder.inputs(12), builder.inputs(12)
    product = builder.multiply(a, b)
    is_square = builder.all_of(*(x if 2917**2 >> i & 1 else -x for i, x in enumerate(product)))
    model = swept([*builder.clauses, [is_square, z := is_square + 1], [is_square, -z]], 1).model
    assert sum(1 << i for i in range(24) if model[i] > 0) == 2917 << 12 | 2917
    assert answers[-1].status == "SAT"


def test_proofs_are_accepted(tmp_path):
    for seed in range(30):
        rng = Random(seed)
        gates, constraints = random_circuit(rng, 12, rng.randint(5, 80), True)
        clauses = shuffled(adders_miter(6) if seed < 3 else gates + constraints, seed, flip=True)
        assert swept(clauses, seed, proof=tmp_path / "p").status == "UNSAT"
        proof = (tmp_path / "p").read_text()
        assert reference.proof_holds(dimacs_text(clauses), proof), seed
        assert reference.strict_proof_holds(clauses, proof), seed
        if seed < 3:
            rest = "".join(proof.splitlines(True)[proof.count("\n") // 2 :])
            assert not reference.proof_holds(dimacs_text(clauses), rest)


@pytest.mark.parametrize(
    ("clauses", "strategy"),
    # Under auto, the split into cases may refute the second before anything is merged.
    [(adders_miter(40), "auto"), (commuted_miter(9, 4), "sweep")],
    ids=["equal signals", "narrow cones"],
)
def test_a_miter_with_many_inputs_is_swept(write, clauses, strategy):
    path = write(shuffled(clauses, 1, flip=True))
    result = json.loads(run_cli(path, "--json", "--strategy", strategy, "--timeout", 300).stdout)
    assert result["status"] == "UNSAT" and result["statistics"]["merged_gates"] > 100


def test_a_new_worker_can_take_over_with_only_the_merges():
    circuit = recover(Formula.from_clauses(adders_miter(6)))
    first, second = (Prover(circuit, seed, False) for seed in range(2))
    while True:
        report = first.sweep(Job(None, 1000))
        second.adopt(report.merges)
        if report.is_done:
            break
    assert second.remainder()[0] is None and Prover(circuit, 0, False).remainder()[0]
