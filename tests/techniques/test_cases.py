from itertools import product
from random import Random

import pytest

from benchmarks.circuits import any_differs, commuted_miter
from benchmarks.generators import pigeonhole, random_ksat, with_hub
from benchmarks.suite import shuffled
from partition_solve import Formula
from partition_solve.formula.reduction import propagate
from partition_solve.partition.circuit.circuit import recover
from partition_solve.techniques.cases import disjunction
from partition_solve.techniques.cases.disjunction import find_disjunction
from partition_solve.techniques.cases.offer import hubs
from partition_solve.techniques.cases.pruning import Pruner
from tests import reference
from tests.formulas import small_circuit
from tests.fuzz.composed import Glucose4, apart, either, is_satisfiable, piece


def open_formula(clauses):
    reduction = propagate(Formula.from_clauses(clauses))
    return reduction and reduction.formula


def plainly_pruned(clauses):
    kept = dict(enumerate(map(set, clauses)))
    while True:
        for v in {abs(x) for clause in kept.values() for x in clause}:
            sides = ([c for c in kept.values() if x in c] for x in (v, -v))
            if all(any(-x in b for x in a - {v}) for a, b in product(*sides)):
                kept = {i: c for i, c in kept.items() if not c & {v, -v}}
                break
        else:
            return list(kept)


def test_pruning_agrees_with_a_plain_version():
    formulas = filter(None, (open_formula(small_circuit(Random(s))[0]) for s in range(400)))
    removed = 0
    for formula in formulas:
        pruner = Pruner(formula.literals, formula.offsets, formula.variables)
        assert list(pruner.kept()) == plainly_pruned(formula)
        removed += len(pruner)
    assert removed > 1000


def test_the_cases_cover_the_formula_and_each_model_of_one_extends(monkeypatch):
    monkeypatch.setattr(disjunction, "MIN_SHARE", 0)
    monkeypatch.setattr(disjunction, "SIZEABLE_CLAUSES", 1)
    extended = 0
    for rng in map(Random, range(300)):
        parts = [piece(rng, rng.random() < 0.4) for _ in range(rng.randint(2, 4))]
        clauses = shuffled(either(rng, apart(rng, parts, rng.randint(0, 2))), 1, flip=True)
        if not (formula := open_formula(clauses)) or not (found := find_disjunction(formula)):
            continue
        before = extended
        for case in found.cases:
            with Glucose4(list((part := case.of(formula)).formula)) as solver:
                if solver.solve():
                    model = found.extended(formula, case, part.outward(solver.get_model()))
                    assert reference.satisfies(model, list(formula))
                    extended += 1
        assert (extended > before) == is_satisfiable(clauses)
    assert extended > 100


@pytest.mark.parametrize("seed", range(5))
def test_assertions_on_shared_inputs_are_told_apart_by_their_cones(seed):
    formula = open_formula(shuffled(any_differs([6, 5, 6, 4]), seed, flip=True))
    cases = [open_formula(case.of(formula).formula) for case in find_disjunction(formula).cases]
    inputs = sorted(recover(case).inputs for case in cases if len(case) > 100)
    assert inputs == pytest.approx([8, 10, 12, 12], abs=2)


@pytest.mark.parametrize("clauses", [commuted_miter(8), pigeonhole(5), random_ksat(50, 200, 1)])
def test_one_structure_has_no_cases_and_no_hubs(clauses):
    formula = open_formula(clauses)
    assert find_disjunction(formula) is None and hubs(formula) == []


def test_a_variable_in_every_clause_is_a_hub():
    formula = Formula.from_clauses(with_hub(random_ksat(50, 200, 1)))
    assert hubs(formula) == [51]
