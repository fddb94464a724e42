import csv
import json
import sys
from itertools import islice

import pytest

from benchmarks.generators import chain, chain_count, modular, random_ksat
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import shuffled
from partition_solve import Formula, count, models, read_dimacs
from partition_solve.queries.counting import counter
from partition_solve.queries.counting.listing import Listing
from partition_solve.queries.counting.total import count_with, sum_over_tree
from partition_solve.solving.options import Options
from tests import reference
from tests.conftest import BENCH, printed_models, run_cli
from tests.fuzz import differential


@pytest.mark.parametrize("task", ["count", "list"])
def test_agrees_with_brute_force(task):
    differential.run(range(250), task=task, real=False)
    differential.run(range(250, 270), task=task, real=True)


@pytest.mark.parametrize("nodes", [counter.LEAF_NODES, 1])
def test_sum_over_the_tree_with_bdds_or_ganak_in_the_leaves(monkeypatch, nodes):
    monkeypatch.setattr(counter, "LEAF_NODES", nodes)
    monkeypatch.setattr("partition_solve.partition.clustering.automatic.MAX_CUT_SHARE", 1)
    for seed in range(6):
        clauses = modular(3, 7, 2.5, 1, seed)
        used = {abs(x) for clause in clauses for x in clause}
        tally = counter.ComponentCounter(Formula.from_clauses(clauses), used)
        tree = tally.tree()
        tables = {i: tally.table(node.clauses, tree.bag(i)) for i, node in enumerate(tree.nodes)}
        assert sum_over_tree(tree, tables) == reference.count_models(clauses, 21, used)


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
    monkeypatch.setattr("partition_solve.partition.clustering.automatic.MAX_CUT_SHARE", 1)
    one = chain(6, 5)
    size = max(abs(x) for clause in one for x in clause)
    shifts = range(0, 8 * size, size)
    clauses = [[x + s if x > 0 else x - s for x in clause] for s in shifts for clause in one]
    formula, pool = Formula.from_clauses(clauses), CrowdedPool(cores)
    assert count_with(formula, Options(), pool) == chain_count(6, 5) ** 8
    assert cores <= pool.most_alive <= 4 * cores


@pytest.mark.parametrize("cores", [1, 8])
def test_listing_has_few_workers_too(monkeypatch, cores):
    monkeypatch.setattr("partition_solve.queries.counting.lister.REGION_MODELS", 3)
    clauses, pool = chain(3, 4), CrowdedPool(cores)
    listed = list(Listing(Formula.from_clauses(clauses), Options(models="all"), pool=pool))
    assert len(listed) == chain_count(3, 4)
    assert pool.most_alive <= 4 * cores


def test_feature_model(bench):
    rows = csv.DictReader((BENCH / "SUITES.tsv").read_text().splitlines(), delimiter="\t")
    expected = next(int(row["models"]) for row in rows if row["name"] == "busybox_1_28_0")
    assert count(read_dimacs(bench("features/busybox_1_28_0"))) == expected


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


def test_ganak_counts_past_the_limit_on_digits_and_leaves_it_alone():
    # Variable 1 is hidden and joins the clauses, so only Ganak can count them.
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
