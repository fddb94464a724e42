import json
import math
from random import Random

import pytest

from benchmarks.generators import modular, random_ksat, tseitin_grid, with_hub
from benchmarks.suite import read_clauses, shuffled
from partition_solve import Formula, UsageError, cluster, read_dimacs
from partition_solve.partition.clustering import agglomeration
from partition_solve.partition.clustering.tree import build_tree
from tests import reference
from tests.conftest import DATA, run_cli
from tests.formulas import planted_modules

EXAMPLE_A = [[-1, 2, -3], [1, -2, -3], [2, 3, 4], [3, 5, 6], [5, -6, -7], [-5, 6, -7]]
EXAMPLE_B = [
    [-1, -2, 5],
    [1, -5],
    [2, -5],
    [-3, -4, 6],
    [3, -6],
    [4, -6],
    [-5, -6, 7],
    [5, -7],
    [6, -7],
]


def some_formula(seed):
    rng = Random(seed)
    if seed % 3:
        return planted_modules(rng, 60)[0]
    clauses = modular(rng.randint(1, 6), rng.randint(8, 40), 3, 2, seed)
    return clauses + [[v] for v in rng.sample(range(1, 9), rng.randrange(3))]


def assert_true_partition(partition, clauses):
    assert sorted(c for members in partition.clusters for c in members) == list(range(len(clauses)))
    assert all(partition.clusters)
    groups = [[clauses[c] for c in members] for members in partition.clusters]
    fixed = set(map(abs, partition.fixed))
    assert partition.cut_variables == sorted(reference.shared_variables(groups) - fixed)


@pytest.mark.parametrize(("clauses", "count", "cut"), [(EXAMPLE_A, 2, [3]), (EXAMPLE_B, 3, [5, 6])])
def test_worked_examples(clauses, count, cut):
    partition = cluster(Formula.from_clauses(clauses), 0.5, refine=False)
    assert (len(partition.clusters), partition.cut_variables) == (count, cut)


@pytest.mark.parametrize(
    ("name", "threshold", "count", "cut"),
    [("logistics.b", 0.15, 5, 0), ("ctl_3791_556_unsat", 0.1, 39, 0), ("3blocks", 0.2, 2, 16)],
)
def test_published_results(bench, name, threshold, count, cut):
    partition = cluster(read_dimacs(bench(f"paper/{name}")), threshold, refine=False)
    assert (len(partition), len(partition.cut_variables)) == (count, cut)


def test_plain_agglomeration_equals_the_cubic_reference():
    for seed in range(150):
        rng = Random(seed)
        clauses = some_formula(seed)[:90]
        threshold, least = rng.choice((0.1, 0.2, 0.34, 0.5, 0.7, 1)), rng.choice((1, 2, 5))
        partition = cluster(
            Formula.from_clauses(clauses), threshold, min_clusters=least, refine=False
        )
        assert partition.clusters == reference.agglomerate(clauses, threshold, least), seed


@pytest.mark.parametrize("shortcut", ["SEARCH_WORK", "ORDERED_PASSES"])
def test_shortcuts_for_large_formulas_still_reach_a_fixed_point(monkeypatch, shortcut):
    monkeypatch.setattr(agglomeration, shortcut, 1)
    clauses = with_hub(random_ksat(900, 400, seed=1))
    partition = cluster(Formula.from_clauses(clauses), 0.45, refine=False)
    sets = [{abs(x) for c in members for x in clauses[c]} for members in partition.clusters]
    assert 2 < len(sets) < len(clauses)
    assert all(
        len(a & b) / min(len(a), len(b)) < 0.45 for i, a in enumerate(sets) for b in sets[:i]
    )


def test_refined_partitions_are_true_and_no_worse():
    for seed in range(200):
        clauses = some_formula(seed)
        formula = Formula.from_clauses(clauses)
        threshold = Random(seed).choice((0.2, 0.4, 0.5, 0.8))
        plain, refined = (cluster(formula, threshold, refine=refine) for refine in (False, True))
        for partition in (plain, refined, cluster(formula), cluster(formula, refine=False)):
            assert_true_partition(partition, clauses)
        assert set(refined.fixed) == (reference.propagate(clauses) or set()) or any(
            -x in clause for clause in clauses for x in clause
        )
        assert len(refined.cut_variables) <= len(plain.cut_variables), seed


def test_exactly_k_balanced_clusters():
    for seed in range(200):
        clauses, rng = some_formula(seed), Random(seed)
        if not clauses:
            continue
        k = rng.randint(1, min(len(clauses), 12))
        partition = cluster(
            Formula.from_clauses(clauses), 0.5 if seed % 10 == 0 else "auto", clusters=k
        )
        assert_true_partition(partition, clauses)
        assert len(partition) == k, seed
        fixed = set(partition.fixed)
        is_open = [fixed.isdisjoint(c) and not any(-x in c for x in c) for c in clauses]
        if reference.propagate(clauses) is not None and (total := sum(is_open)) >= k:
            bound = max(1.5 * total / k, math.ceil(total / k))
            assert max(sum(is_open[c] for c in own) for own in partition.clusters) <= bound, seed


@pytest.mark.parametrize("seed", range(4))
def test_auto_finds_planted_modules(seed):
    partition = cluster(Formula.from_clauses(shuffled(modular(7, 150, 4, 3, seed), seed)))
    assert len(partition) == 7 and len(partition.cut_variables) <= 18
    assert partition.verdict.startswith("Splitting is likely to pay")


@pytest.mark.parametrize(
    ("name", "modules", "cut"),
    [
        ("factor8-links3", 8, 21),
        ("hanoi6-links4", 6, 20),
        ("mixed8-links0", 8, 0),
        ("mixed8-links4", 8, 28),
        ("needle7-links3-unsat", 7, 18),
    ],
)
def test_auto_finds_real_modules_after_shuffling(bench, name, modules, cut):
    partition = cluster(Formula.from_clauses(shuffled(read_clauses(bench(f"modular/{name}")), 7)))
    assert len(partition) >= modules and len(partition.cut_variables) <= 1.2 * cut


def test_bisection_finds_the_known_minimum_cut():
    # A torus falls apart only when it is cut twice around.
    partition = cluster(Formula.from_clauses(shuffled(tseitin_grid(5, 60), 1)), clusters=2)
    assert len(partition.cut_variables) == 10


def test_random_formula_has_no_useful_cut_and_the_seed_decides():
    formula = Formula.from_clauses(random_ksat(300, 1260, seed=1))
    first, again, other = (cluster(formula, seed=seed) for seed in (1, 1, 2))
    assert first.verdict.startswith("No useful cut")
    assert first.clusters == again.clusters != other.clusters


def test_holders_of_each_variable_are_connected_in_the_tree():
    for seed in range(100):
        clauses = some_formula(seed)
        formula = Formula.from_clauses(clauses)
        nodes = build_tree(formula, cluster(formula, 0.7, refine=False).labels, 4 + seed).nodes
        below = [set(node.clauses) for node in nodes]
        for index in reversed(range(len(nodes))):
            below[index].update(*(below[child] for child in nodes[index].children))
            sides = [
                [c for i, c in enumerate(clauses) if (i in below[index]) == side] for side in (0, 1)
            ]
            assert nodes[index].interface == sorted(reference.shared_variables(sides)), seed


@pytest.mark.parametrize(
    "options", [{"threshold": 0}, {"threshold": "x"}, {"clusters": 99}, {"seed": -1}]
)
def test_bad_options(options):
    with pytest.raises(UsageError):
        cluster(Formula.from_clauses(EXAMPLE_A), **options)


@pytest.mark.parametrize("words", ["", "--no-refine", "--clusters 3", "--seed 2 --min-clusters 9"])
def test_the_printed_options_repeat_the_partition(words):
    first = json.loads(run_cli("stats", DATA / "modules.cnf", "--json", *words.split()).stdout)
    repeat = first["repeat_with"].split()
    assert "--clusters" in repeat or repeat[:2] == ["--threshold", str(first["threshold"])]
    again = json.loads(run_cli("stats", DATA / "modules.cnf", "--json", *repeat).stdout)
    assert all(again[key] == first[key] for key in ("clusters", "cut_variables"))


def test_top_down_merges_below_the_automatic_threshold():
    formula = Formula.from_clauses(modular(6, 100, 4, 3, seed=1))
    assert [len(cluster(formula, t, top_down=True)) for t in (0.04, 0.01)] == [6, 2]


def test_modules_of_very_unlike_sizes():
    rng, clauses, modules = Random(1), [], []
    for index, size in enumerate([1500, 80, 300, 100, 450, 230, 400, 90, 250]):
        own = list(range(2000 * index + 1, 2000 * index + size + 1))
        own[: 5 * bool(index)] = rng.sample(modules[(index - 1) // 2][5:], 5) if index else []
        modules.append(own)
        clauses += [[rng.choice((v, -v)) for v in rng.sample(own, 3)] for _ in range(4 * size)]
    assert len(cluster(Formula.from_clauses(clauses))) == 9
