import json
from random import Random

import pytest

from benchmarks.circuits import commuted_miter
from benchmarks.generators import pigeonhole, random_ksat, tseitin_grid
from benchmarks.schedules import roster
from benchmarks.suite import dimacs_text, highest_variable, shuffled
from partition_solve import Formula, cluster, solve
from partition_solve.formula.reduction import propagate
from partition_solve.partition.clustering.modules import RegionSearch, find_modules
from partition_solve.partition.parities import find_parities
from partition_solve.partition.parts import as_written
from tests import reference
from tests.conftest import run_cli

HOST = random_ksat(12_000, 30_000, seed=1)
MODULES = {
    "enumerate": commuted_miter(12),
    "gauss": tseitin_grid(12, 12),
    "cardinality": roster(12, 7, "totalizer"),
}


def hosted(module, seed, host=HOST, shared=10):
    """The module has a few variables in common with the host, with either sign."""
    rng, top = Random(seed), highest_variable(host)
    names = list(range(top, top + highest_variable(module) + 1))
    for v, other in zip(*(rng.sample(range(1, n), shared) for n in (len(names), top)), strict=True):
        names[v] = rng.choice((other, -other))
    return host + [[names[x] if x > 0 else -names[-x] for x in clause] for clause in module]


@pytest.mark.parametrize("technique", MODULES)
def test_a_small_module_in_a_large_host_is_found_solved_and_shown(technique, write):
    clauses = hosted(MODULES[technique], 1)
    path = write(shuffled(clauses, 1, flip=True))
    result = json.loads(run_cli(path, "--json", "--jobs", 2, "--timeout", 100).stdout)
    assert result["status"] == "UNSAT"
    facts = json.loads(run_cli("stats", path, "--json").stdout)
    assert technique in {part["favoured"] for part in facts["parts"]}
    own = set(range(len(HOST), len(clauses)))
    groups = [set(group) for group in cluster(clauses).clusters]
    assert any(len(group ^ own) < len(own) / 4 for group in groups)


def test_near_the_lemmas_a_module_is_found_without_a_look_at_the_whole_host(monkeypatch):
    monkeypatch.setattr("partition_solve.partition.clustering.modules.REGION_CLAUSES", 5000)
    formula = Formula.from_clauses(hosted(MODULES["gauss"], 1))
    lemmas = formula.literals[formula.offsets[len(HOST)] :]
    (module,) = RegionSearch(formula, 0, []).round((), lemmas)
    assert (list(module.clauses), module.cut) == (list(range(len(HOST), len(formula))), 10)
    assert RegionSearch(formula, 0, [module]).round((), lemmas) == []


def test_an_even_formula_has_none():
    formula = Formula.from_clauses(random_ksat(1000, 4260, seed=1))
    assert find_modules(formula, find_parities(formula), 0, 3) == []


def test_the_proof_of_a_module_is_one_of_the_whole(tmp_path):
    clauses = hosted(pigeonhole(8), 2, random_ksat(1000, 2500, seed=1), shared=4)
    result = solve(clauses, strategy="modules", timeout=60, proof=tmp_path / "proof")
    assert (result.status, result.decided_by) == ("UNSAT", "modules")
    assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "proof").read_text())


def test_a_satisfiable_module_decides_nothing():
    clauses = hosted(random_ksat(250, 1000, seed=3), 2, random_ksat(1000, 2500, seed=1), shared=4)
    assert solve(clauses).status == "SAT"
    assert solve(clauses, strategy="modules").status == "UNKNOWN"


def test_a_part_as_written_follows_from_the_formula_and_implies_its_open_clauses():
    for seed in range(60):
        rng = Random(seed)
        clauses = [*random_ksat(10, 18, seed), [rng.randint(1, 10)], [-rng.randint(1, 10)]]
        formula = Formula.from_clauses(clauses, 10)
        if (reduction := propagate(formula)) and len(reduction.formula) > 3:
            chosen = reduction.clauses[:0]
            chosen.extend(range(3))
            part = list(as_written("", chosen, formula, reduction).rewritten)
            whole, own = (reference.truth_table(c, 10) for c in (clauses, part))
            assert not whole & ~own
            assert not own & ~reference.truth_table(list(reduction.formula)[:3], 10)
