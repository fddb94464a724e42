import json
from array import array
from collections import Counter
from itertools import product
from random import Random

import pytest
from pysat.solvers import Minisat22

from benchmarks.circuits import adders_miter, commuted_miter
from benchmarks.generators import modular, random_ksat
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import dimacs_text, shuffled
from partition_solve import Formula, InputError, solve
from partition_solve.engines.host import Host
from partition_solve.engines.lemmas import shortest
from partition_solve.engines.library import internals, native
from partition_solve.queries.solver import solve_with
from partition_solve.solving.options import Options
from partition_solve.solving.planning.loop import run_to_answer
from partition_solve.solving.planning.planner import Planner
from partition_solve.solving.problem import Problem
from partition_solve.solving.run import Run
from partition_solve.solving.sharing.cubes import CubeAssignment
from partition_solve.solving.sharing.exchange import Exchange
from partition_solve.techniques.whole.sharing import SharingHost, SharingKissat
from partition_solve.workers.pool import Event
from tests import reference
from tests.formulas import colouring
from tests.techniques.plugin import keep_all_but, keep_only


class Unreliable(SimulatedPool):
    """Replies cross, and some are lost with their workers."""

    def __init__(self, rng):
        super().__init__(rng.choice((2, 3, 5)), duration=lambda *_: rng.expovariate(100))
        self.rng, self.deaths = rng, rng.choice((0, 3))

    def wait(self, seconds):
        events = super().wait(seconds)
        if events and self.deaths and self.rng.random() < 0.15:
            self.deaths -= 1
            events[0] = Event(events[0].worker, failure="was killed")
        return events


@pytest.fixture(autouse=True)
def short_rounds(monkeypatch):
    monkeypatch.setattr("partition_solve.techniques.whole.sharing.FIRST_BUDGET", 10)
    monkeypatch.setattr("partition_solve.solving.sharing.exchange.BACKLOG", 600)
    monkeypatch.setattr("partition_solve.workers.scheduler.RECENT_SECONDS", 0.001)


def drawn(seed, size):
    rng = Random(seed)
    clauses = (
        colouring(rng, size // 5, 5 + size // 150)
        if seed % 2
        else random_ksat(size, int(4.27 * size), seed)
    )
    return rng, [[x + 7 if x > 0 else x - 7 for x in clause] for clause in clauses]


@pytest.mark.parametrize("strategy", ["whole", "auto"])
def test_answers_agree_with_minisat(strategy):
    answers, totals = set(), Counter()
    for seed in range(40 if strategy == "whole" else 10):
        rng, clauses = drawn(seed, 150)
        assume = [rng.choice((v, -v)) for v in rng.sample(range(8, 150), seed % 3)]
        formula, options = Formula.from_clauses(clauses), Options(strategy=strategy, assume=assume)
        result = solve_with(formula, options, pool=Unreliable(rng))
        assert result.status == solve(formula, engine="minisat", assume=assume).status, seed
        answers.add(result.status)
        totals.update(result.statistics)
    assert answers == {"SAT", "UNSAT"}
    assert totals["adopted_clauses"] and totals["workers_replaced"]
    assert totals["cubes_closed"] or strategy == "auto"


def test_whatever_any_strategy_publishes_follows_from_the_input(monkeypatch):
    """On satisfiable formulas, where a clause that holds only in a cube would show."""
    published, publish, checked = [], Exchange.publish, Counter()

    def record(exchange, clauses, source=None):
        published.append(clauses)
        return publish(exchange, clauses, source)

    monkeypatch.setattr(Exchange, "publish", record)
    for seed in range(12):
        rng, clauses = drawn(seed, 150)
        miter = shuffled(adders_miter(6), seed, flip=True)
        sources = {"whole": clauses, "cubes": clauses, "blocking": modular(4, 40, 4.2, 8, seed)}
        for strategy, source in {**sources, "sweep": miter}.items():
            published.clear()
            formula = Formula.from_clauses(source)
            solve_with(formula, Options(strategy=strategy), pool=Unreliable(rng))
            # The miter's gates, without the one long clause that makes it unsatisfiable.
            with Minisat22(bootstrap_with=[c for c in source if len(c) < 10]) as plain:
                for flat in published * plain.solve():
                    flat = shortest(flat, formula.variables, 5, 100).tolist()
                    while flat:
                        assert not plain.solve([-x for x in flat[: flat.index(0)]]), seed
                        del flat[: flat.index(0) + 1]
                        checked[strategy] += 1
    assert checked.keys() == {"whole", "cubes", "blocking", "sweep"}


def test_the_cubes_never_overlap_and_those_not_refuted_cover_all():
    rng, division, refuted = Random(1), CubeAssignment(), []
    lemmas = array("i", [x for v in range(1, 11) for x in (v, 0, -v, 0) * v])
    for member in range(4):
        division.note(member, lemmas)
    assert [division.cube_for(member) for member in range(4)] == [(), (10,), (-10, 9), (10, 9)]
    for _ in range(5):
        refuted.append(division.cube_for(member := rng.randrange(4)))
        division.close(refuted[-1])
        division.cube_for(member)
        cubes = [*refuted, *map(division.cube_for, range(4))]
        for model in product(*((v, -v) for v in range(1, 11))):
            assert sum(set(cube) <= set(model) for cube in cubes) == 1
    division.avoid(10)
    assert [division.cube_for(member) for member in range(2)] == [(), (9,)]


def test_only_as_many_members_start_as_the_memory_holds(monkeypatch, caplog):
    class Weighed(SimulatedPool):
        def memory(self):
            return dict.fromkeys(range(100), 2**30)

    monkeypatch.setattr("partition_solve.solving.run.available_memory", lambda: 3 * 2**30)
    formula = Formula.from_clauses(random_ksat(190, 870, seed=2))
    with caplog.at_level("INFO", "solve"):
        result = solve_with(formula, Options(strategy="whole"), pool=Weighed(8))
    assert result.status == "UNSAT" and caplog.text.count("no more of its kind than 3") == 5


@pytest.mark.parametrize("strategy", ["whole", "auto"])
def test_over_the_memory_limit_the_first_member_is_the_last_to_go(strategy, monkeypatch, caplog):
    class Weighed(SimulatedPool):
        def memory(self):
            """The first is the largest, and fits only if it is alone."""
            return {worker: (3 + (worker == 0)) << 40 for worker in self._targets}

    monkeypatch.setattr("partition_solve.solving.run.Run.copies_that_fit", lambda *_: 100)
    monkeypatch.setattr("partition_solve.solving.run.MEMORY_CHECK_SECONDS", 0)
    monkeypatch.setattr("partition_solve.partition.facts.looks_random", lambda _: False)
    keep_all_but(monkeypatch, "eliminate")
    formula = Formula.from_clauses(random_ksat(190, 870, seed=2))
    options = Options(strategy=strategy, memory_limit=6 << 40)
    with caplog.at_level("INFO", "solve"):
        result = solve_with(formula, options, pool=Weighed(6))
    assert "dropping whole (kissat, seed" in caplog.text
    assert result.status == "UNSAT" and "dropping whole (kissat):" not in caplog.text
    assert ("going on without the analysis" in caplog.text) == (strategy == "auto")

    caplog.clear()
    with caplog.at_level("INFO", "solve"):
        result = solve_with(formula, options.replace(memory_limit=1 << 40), pool=Weighed(6))
    assert "memory limit" in result.reason and caplog.text.count("solving the whole") == 1


def test_a_snapshot_is_handed_over_while_no_other_member_holds_memory(monkeypatch):
    set_snapshot, pool, alive = Exchange.set_snapshot, SimulatedPool(3), []

    def count_workers(*arguments):
        alive.append(len(run.scheduler._workers))
        set_snapshot(*arguments)

    monkeypatch.setattr(Exchange, "set_snapshot", count_workers)
    monkeypatch.setattr("partition_solve.techniques.whole.sharing.SAME_VARIABLES", 2)
    formula = Formula.from_clauses(random_ksat(190, 870, seed=2))
    with Run(formula, Options(strategy="whole"), pool) as run:
        run_to_answer(Planner(Problem(run)))
    assert len(alive) > 1 and set(alive) == {1} and pool.most_running == 3


def test_the_members_write_one_proof_with_deletions(tmp_path):
    seen = set()
    for seed in range(24):
        rng, clauses = drawn(seed, 100)
        formula, options = (
            Formula.from_clauses(clauses),
            Options(strategy="whole", proof=tmp_path / "p"),
        )
        result = solve_with(formula, options, pool=Unreliable(rng))
        if result.status == "UNSAT":
            proof = (tmp_path / "p").read_text()
            assert reference.proof_holds(dimacs_text(clauses), proof), seed
            facts = {
                "deletes": "\nd " in proof,
                "invents": f" {formula.variables + 1} " in proof,
                "adopts": result.statistics["adopted_clauses"],
                "closes cubes": result.statistics.get("cubes_closed"),
                "replaces": result.statistics["workers_replaced"],
            }
            seen.add(tuple(name for name, holds in facts.items() if holds))
    assert ("deletes", "invents", "adopts", "closes cubes", "replaces") in seen


def test_a_checkpoint_keeps_lemmas_over_the_input_and_they_save_work(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "partition_solve.solving.evidence.checkpoint.Checkpoint.set_refuted", lambda *_: None
    )
    formula = Formula.from_clauses(random_ksat(190, 870, seed=2))
    options = Options(strategy="whole", checkpoint=tmp_path / "c")
    first, second = (solve_with(formula, options, pool=SimulatedPool(2)) for _ in range(2))
    assert first.status == second.status == "UNSAT"
    assert second.statistics["conflicts"] < first.statistics["conflicts"] / 1.5

    formula = Formula.from_clauses(colouring(Random(5), 36, 6), variables=1000)
    solve_with(formula, options.replace(checkpoint=tmp_path / "d"), pool=SimulatedPool(2))
    document = json.loads((tmp_path / "d").read_text())
    assert 0 < max(map(abs, document["shared"])) <= max(formula.literals)
    document["shared"][0] *= -1
    (tmp_path / "d").write_text(json.dumps(document))
    with pytest.raises(InputError, match="damaged"):
        solve(formula, checkpoint=tmp_path / "d")


def test_each_clause_reaches_the_others_once():
    exchange = Exchange(None, None)
    a, b, c = (exchange.join() for _ in range(3))
    assert exchange.publish(array("i", [1, 2, 0, 3, 0]), a) == 2
    assert exchange.publish(array("i", [2, 1, 0, -3, 4, 0]), b) == 1
    assert [exchange.collect(inbox).tolist() for inbox in (a, b, c, c)] == [
        [-3, 4, 0],
        [1, 2, 0, 3, 0],
        [1, 2, 0, 3, 0, -3, 4, 0],
        [],
    ]
    for variable in range(10, 1000):
        exchange.publish(array("i", [variable, 0]), a)
    assert exchange.collect(b)[::2].tolist() == list(range(700, 1000))


def test_the_shortest_are_chosen():
    clauses = array("i", [1, 2, 3, 4, 0, 1, 0, 9, 0, 2, 3, 4, 0, 1, 2, 0, 1, 3, 4, 0])
    assert shortest(clauses, 8, 1, 100).tolist() == [1, 0, 2, 3, 4, 0, 1, 2, 0]
    assert shortest(clauses, 8, 9, 8).tolist() == [1, 0, 1, 2, 0]


def test_a_member_that_inherits_the_lead_before_there_is_a_snapshot_simplifies(monkeypatch):
    dispatch, configure, variants = SharingKissat.dispatch, SharingHost.__init__, []

    def first_gives_up(member):
        if member._settings.variant:
            dispatch(member)
        else:
            member.given_up = "as over the memory limit"

    def record(host, snapshot, variables, settings, noun):
        variants.append(settings.variant)
        configure(host, snapshot, variables, settings, noun)

    monkeypatch.setattr(SharingKissat, "dispatch", first_gives_up)
    monkeypatch.setattr(SharingHost, "__init__", record)
    formula = Formula.from_clauses(random_ksat(190, 870, seed=2))
    result = solve_with(formula, Options(strategy="whole"), pool=SimulatedPool(3))
    assert (result.status, variants[0], set(variants[1:])) == ("UNSAT", 0, {2})


@pytest.mark.parametrize("cores", [2, 4])
def test_the_lead_searches_as_kissat_does_alone(cores, monkeypatch):
    formula = Formula.from_clauses(commuted_miter(6))
    assert native.load()
    alone = native.NativeKissat()
    alone.add(formula.literals, formula.offsets)
    is_satisfiable = alone.solve(0)
    expected = internals.Search(alone, False).counters()["conflicts"]
    kissats, start = [], SharingKissat.__init__
    monkeypatch.setattr(
        SharingKissat, "__init__", lambda k, *a, **b: (kissats.append(k), start(k, *a, **b))[1]
    )
    keep_only(monkeypatch, "whole")

    def duration(worker, _):
        """The others take part, but too slowly to answer."""
        is_other = isinstance(worker, Host) and (
            worker._settings.variant or worker._settings.engine != "kissat"
        )
        return 0.15 if is_other else 0.04 if isinstance(worker, Host) else 0.001

    result = solve_with(formula, Options(), pool=SimulatedPool(cores, duration=duration))
    assert result.satisfiable == is_satisfiable and kissats[0].conflicts == expected > 5000
    assert result.statistics["adopted_clauses"] > 50 and len(kissats) >= cores
