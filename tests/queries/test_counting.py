import csv
import json
import math
import sys
from itertools import islice
from random import Random

import pytest
from pysat.solvers import Glucose42

from benchmarks.generators import chain, chain_count, pigeonhole, random_ksat
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import shuffled
from partition_solve import Formula, count, models, read_dimacs
from partition_solve.queries.counting.listing import Listing
from partition_solve.queries.counting.total import count_with
from partition_solve.solving.options import Options
from tests import reference
from tests.conftest import BENCH, printed_models, run_cli
from tests.formulas import random_circuit
from tests.fuzz import differential


@pytest.mark.parametrize("task", ["count", "list"])
def test_agrees_with_brute_force(task):
    differential.run(range(250), task=task, real=False)
    differential.run(range(250, 270), task=task, real=True)


def test_two_hundred_chained_modules():
    assert chain_count(3, 5) == reference.count_models(chain(3, 5), 13)
    assert count(Formula.from_clauses(shuffled(chain(200, 12), 1))) == chain_count(200, 12)


class CrowdedPool(SimulatedPool):
    """Every call takes several time slices, so workers pile up if anything lets them."""

    def __init__(self, cores):
        super().__init__(cores, duration=lambda *_: 0.1)
        self.alive, self.most_alive = set(), 0

    def start(self, worker, factory):
        self.alive.add(worker)
        self.most_alive = max(self.most_alive, len(self.alive))
        return super().start(worker, factory)

    def kill(self, worker):
        self.alive.discard(worker)
        super().kill(worker)


@pytest.mark.parametrize("cores", [1, 2, 8])
def test_workers_are_a_small_multiple_of_the_cores(monkeypatch, cores):
    monkeypatch.setattr("partition_solve.queries.compiling.compiler.SLICE_WORK", 50)
    one = chain(6, 5)
    size = max(abs(x) for clause in one for x in clause)
    shifts = range(0, 8 * size, size)
    clauses = [[x + s if x > 0 else x - s for x in clause] for s in shifts for clause in one]
    formula, pool = Formula.from_clauses(clauses), CrowdedPool(cores)
    assert count_with(formula, Options(), pool=pool) == chain_count(6, 5) ** 8
    assert cores <= pool.most_alive <= 4 * cores


@pytest.mark.parametrize("cores", [1, 8])
def test_listing_has_few_workers_too(monkeypatch, cores):
    monkeypatch.setattr("partition_solve.queries.counting.listing.REGION_MODELS", 3)
    clauses, pool = chain(3, 4), CrowdedPool(cores)
    listed = list(Listing(Formula.from_clauses(clauses), Options(models="all"), pool=pool))
    assert len(listed) == chain_count(3, 4)
    assert pool.most_alive <= 4 * cores


@pytest.mark.parametrize(
    "name", ["features/busybox_1_28_0", "features/ecos-icse11", "lines/automotive01", "lines/erp"]
)
def test_feature_model(bench, name):
    rows = csv.DictReader((BENCH / "SUITES.tsv").read_text().splitlines(), delimiter="\t")
    expected = next(int(row["models"]) for row in rows if name.endswith(row["name"]))
    assert count(read_dimacs(bench(name))) == expected


def test_a_long_clause():
    assert count([range(1, 1001)]) == 2**1000 - 1


def test_a_circuit_projected_on_its_inputs():
    gates, constraints = random_circuit(Random(1), 22, 300)
    expected = reference.circuit_table(gates, constraints, 22).bit_count()
    assert count(Formula.from_clauses(gates + constraints, projection=range(1, 23))) == expected > 0


def test_a_formula_that_only_a_strategy_refutes():
    assert count(pigeonhole(30)) == 0


def test_counts_that_take_many_conflicts():
    # Placing the pigeons of 7 holes less one is a permutation.
    assert count(pigeonhole(7)[1:], jobs=2) == math.factorial(7)
    for seed in range(4):
        clauses = random_ksat(170, 715, seed)
        with Glucose42(bootstrap_with=clauses) as solver:
            listed = sum(1 for _ in islice(solver.enum_models(), 5000))
        assert min(count(clauses), 5000) == listed


def test_command_line(write):
    path = write(b"c p show 1 0\np cnf 4 1\nc ind 2 4 0\n1 2 3 0\n")
    assert run_cli("count", path).stdout.splitlines()[-1] == "c s exact arb int 8"
    assert json.loads(run_cli("count", path, "--assume", "-3", "--json").stdout)["count"] == 6
    listed = printed_models(run_cli(path, "--models", "all").stdout)
    assert len({(m[0], m[1], m[3]) for m in listed}) == len(listed) == 8
    assert len(json.loads(run_cli(path, "--models", 3, "--json").stdout)["models"]) == 3


def test_counts_of_any_size_are_printed(write):
    digits = run_cli("count", write(b"p cnf 20000 0\n")).stdout.split()[-1]
    assert len(digits) == 6021 and int(digits[-50:]) == pow(2, 20000, 10**50)


def test_counts_go_past_the_limit_on_digits_and_leave_it_alone():
    clauses = [[1, *range(first, first + 4)] for first in range(2, 2202, 4)]
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        assert count(Formula.from_clauses(clauses, projection=range(2, 2202))) == 2**2200
        assert sys.get_int_max_str_digits() == 640
    finally:
        sys.set_int_max_str_digits(before)


def test_models_are_streamed():
    assert len(set(map(tuple, islice(models(Formula.from_clauses([[1, 2]], 100)), 50)))) == 50


def test_weights_and_limits(write):
    done = run_cli("count", write(b"p cnf 1 0\nc p weight 1 0.3 0\n"))
    assert done.returncode == 1 and "weight" in done.stderr
    done = run_cli("count", write(random_ksat(400, 1000, seed=1)), "--timeout", 0.5)
    assert "out of reach" in done.stdout and "exact" not in done.stdout
    assert "c try       a --timeout above 0.5 s" in done.stdout


def test_a_small_cache_only_costs_time(write):
    path = write(random_ksat(52, 110, seed=1))
    limited = run_cli("count", path, "--memory-limit", "60M", "--json")
    assert json.loads(limited.stdout)["count"] == count(path)
