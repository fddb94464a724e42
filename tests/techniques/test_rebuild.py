import json
from random import Random

import pytest
from pysat.solvers import Minisat22

from benchmarks.circuits import Builder, commuted_miter
from benchmarks.generators import clique_colouring, pigeonhole
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import dimacs_text, highest_variable, shuffled
from partition_solve import Formula, backbone, count
from partition_solve.queries.solver import solve_with
from partition_solve.solving.options import Options
from partition_solve.techniques.rebuild.groups import with_groups_named
from partition_solve.techniques.rebuild.products import factors
from tests import reference
from tests.conftest import run_cli
from tests.encodings import ENCODINGS, eliminated, one_sided, wired
from tests.formulas import random_circuit


def rebuilt(clauses, **options):
    options = Options(strategy="rebuild", **options)
    return solve_with(Formula.from_clauses(clauses), options, pool=SimulatedPool(2))


def drawn(encode, seed, inputs=10, gates=60):
    rng = Random(seed)
    shape = rng.randint(2, inputs), rng.randint(2, gates), seed % 3 > 0, seed % 3 > 1
    return shuffled(encode(*random_circuit(rng, *shape), rng), seed, flip=True)


def is_satisfiable(clauses):
    with Minisat22(bootstrap_with=clauses) as solver:
        return solver.solve()


@pytest.mark.parametrize("encode", ENCODINGS)
def test_answers_agree_with_minisat(encode):
    answers = set()
    for seed in range(120):
        result = rebuilt(clauses := drawn(encode, seed))
        assert result.status == ("SAT" if is_satisfiable(clauses) else "UNSAT"), seed
        assert not result or reference.satisfies(result.model, clauses)
        answers.add((result.status, result.decided_by))
    assert answers >= {("SAT", "rebuild"), ("UNSAT", "rebuild")}


@pytest.mark.parametrize("encode", ENCODINGS)
def test_proofs_hold(encode, tmp_path):
    deciders = set()
    for seed in range(1, 45, 3):
        result = rebuilt(clauses := drawn(encode, seed, 6, 15), proof=tmp_path / "proof")
        assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "proof").read_text()), seed
        deciders.add(result.decided_by)
    assert "rebuild" in deciders


@pytest.mark.parametrize("encode", ENCODINGS)
def test_no_model_is_lost_to_a_count_a_backbone_or_a_core(encode):
    for seed in range(0, 45, 3):
        clauses = drawn(encode, seed, 4, 4)
        if (top := highest_variable(clauses)) > 20 or not is_satisfiable(clauses):
            continue
        assert count(clauses, jobs=1) == reference.count_models(clauses, top)
        literals = [x for v in range(1, top + 1) for x in (v, -v)]
        forced = [x for x in literals if not is_satisfiable([*clauses, [-x]])]
        assert sorted(backbone(clauses, jobs=1)) == sorted(forced)
        for assumed in (Random(seed).sample(literals, min(3, top)), *([x] for x in literals[:6])):
            result = rebuilt(clauses, assume=assumed)
            assert bool(result) == is_satisfiable(clauses + [[x] for x in assumed]), seed
            assert result or not is_satisfiable(clauses + [[x] for x in result.core])


@pytest.mark.parametrize("encode", ENCODINGS)
def test_a_miter_that_differs_on_one_input_is_found(encode):
    for seed in range(4):
        builder, rng = Builder(), Random(seed)
        a, b = builder.inputs(5), builder.inputs(5)
        right = builder.multiply(b, a, plain=True)
        right[4] = builder.xor(right[4], builder.all_of(*(rng.choice((v, -v)) for v in a + b)))
        *gates, differs = builder.miter(builder.multiply(a, b), right)
        result = rebuilt(clauses := shuffled(encode(gates, [differs], rng), seed, flip=True))
        assert result.decided_by == "rebuild" and reference.satisfies(result.model, clauses)


@pytest.mark.parametrize("encode", [one_sided, wired, eliminated])
def test_the_inputs_are_found_and_used_by_default(encode, write):
    *gates, differs = commuted_miter(12)
    path = write(shuffled(encode(gates, [differs], Random(1)), 1, flip=True))
    assert json.loads(run_cli("stats", path, "--json").stdout)["inputs"] <= 28
    assert run_cli(path, "--timeout", 60, "--jobs", 2).returncode == 20


def test_a_proof_holds_if_the_highest_variables_are_merged_away(tmp_path):
    """Kissat invents variables for a pigeonhole formula, and must not take those numbers."""
    clauses, top = pigeonhole(7), 56
    for copy in range(top + 1, top + 9):
        clauses += [[copy - top, -copy], [top - copy, copy]]
    assert rebuilt(clauses, proof=tmp_path / "proof").decided_by == "rebuild"
    assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "proof").read_text())


def test_an_or_that_was_multiplied_out_is_factored():
    parts = [[{1}, {2, 3}], [{4}, {-5}], [{6, 7}]]
    clauses = {frozenset(a | b | c) for a in parts[0] for b in parts[1] for c in parts[2]}
    found = [list(map(set, factor)) for factor in factors(clauses)]
    assert [{4}, {-5}] in found or [{-5}, {4}] in found
    assert len(factors(clauses - {frozenset({1, 4, 6, 7})})) < len(found)


def test_variables_that_are_brought_back_change_no_answer():
    brought_back = 0
    for seed in range(12):
        colours = 4 + seed % 2
        clauses = clique_colouring(6, 5, colours)
        named = with_groups_named(Formula.from_clauses(eliminated(clauses, [], Random(seed))))
        assert not named or is_satisfiable(list(named)) == (colours == 5)
        brought_back += bool(named)
    assert brought_back
