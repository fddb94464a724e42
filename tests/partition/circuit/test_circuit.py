import json
from array import array
from itertools import product
from random import Random

import pytest

from benchmarks.circuits import Builder, adders_miter, commuted_miter
from benchmarks.generators import pigeonhole
from benchmarks.suite import shuffled
from partition_solve import Formula, read_dimacs
from partition_solve.formula.reduction import propagate
from partition_solve.partition.circuit.circuit import recover
from partition_solve.partition.circuit.lowering import lower
from tests import reference
from tests.conftest import run_cli
from tests.formulas import planted_modules, random_circuit, small_circuit

GATES = {
    "equivalence": ("all_of", 1),
    "and": ("all_of", 2),
    "wide or": ("any_of", 20),
    "xor": ("xor", 2),
    "wide xor": ("xor", 6),
    "if-then-else": ("if_then_else", 3),
    "majority": ("majority", 3),
}


def circuit_of(clauses):
    return recover(propagate(Formula.from_clauses(clauses)).formula)


@pytest.mark.parametrize(("method", "size"), GATES.values(), ids=GATES)
def test_a_gate_is_found_but_not_without_any_of_its_clauses(method, size):
    builder = Builder()
    getattr(builder, method)(*builder.inputs(size))
    for seed in range(5):
        clauses = shuffled(builder.clauses, seed, flip=True)
        circuit = circuit_of(clauses)
        assert (circuit.inputs, circuit.gates, len(circuit.constraints)) == (size, 1, 0)
        for index in range(len(clauses)):
            assert not circuit_of(clauses[:index] + clauses[index + 1 :]).gates


@pytest.mark.parametrize("draw", [small_circuit, planted_modules])
def test_the_models_are_the_values_of_the_inputs_that_meet_the_constraints(draw):
    for seed in range(300):
        clauses, variables = draw(Random(seed), 12)
        if reduction := propagate(Formula.from_clauses(clauses, variables)):
            circuit = recover(reduction.formula)
            constraints = [circuit.clauses[c] for c in circuit.constraints]
            found = 0
            for inputs in product(*((v, -v) for v in range(1, circuit.inputs + 1))):
                model = lower(circuit).evaluate(array("i", inputs))
                if reference.satisfies(model, constraints):
                    assert reference.satisfies(circuit.numbering.outward(model), reduction.formula)
                    found += 1
            free = variables - circuit.nodes - len(reduction.fixed)
            assert found << free == reference.count_models(clauses, variables), seed


@pytest.mark.parametrize("seed", range(5))
def test_order_names_and_signs_do_not_matter(seed):
    assert circuit_of(shuffled(commuted_miter(14), seed, flip=True)).inputs == 28
    assert circuit_of(shuffled(adders_miter(60), seed, flip=True)).inputs == 120
    # Tables over neighbouring signals define each other by chance, which can cost a few more.
    gates, _ = random_circuit(Random(seed), 24, 300)
    assert circuit_of(shuffled(gates, seed, flip=True)).inputs <= 27


@pytest.mark.parametrize(
    ("name", "inputs"),
    [("general/gss-13-s100", 13), ("beyond/mdp-32-10-sat", 32), ("miters/b21-dc2", 522)],
)
def test_real_circuits(bench, name, inputs):
    clauses = list(read_dimacs(bench(name)))
    assert circuit_of(shuffled(clauses, 1, flip=True)).inputs == inputs


def test_stats_shows_gates_and_inputs(write):
    clauses = commuted_miter(6)
    facts = json.loads(run_cli("stats", write(clauses), "--json").stdout)
    assert (facts["gates"], facts["inputs"]) == (facts["variables"] - 12, 12)
    assert facts["recommended"] == "enumerate"
    assert "\ninputs         12\n" in run_cli("stats", write(clauses)).stdout
    facts = json.loads(run_cli("stats", write(pigeonhole(4)), "--json").stdout)
    assert (facts["gates"], facts["inputs"]) == (0, None)
