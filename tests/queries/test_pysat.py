"""`Solver` against PySAT's default solver, and under PySAT's own algorithms."""

from itertools import combinations
from random import Random

import pytest
from pysat import solvers
from pysat.examples import hitman, lbx, mcsls, models, musx, optux, rc2
from pysat.formula import WCNF, CNFPlus

from benchmarks.generators import pigeonhole, random_ksat
from partition_solve import Solver, solve
from tests import reference

VARIABLES = 9


class Pair:
    """Makes each call on both solvers. Where several results are right, brute force judges ours."""

    def __init__(self, rng):
        self.rng, self.clauses, self.phases = rng, [], {}
        self.both = self.ours, self.theirs = Solver(), solvers.Solver()

    def literals(self, *sizes):
        chosen = self.rng.sample(range(1, VARIABLES + 1), self.rng.choice(sizes))
        return [self.rng.choice((v, -v)) for v in chosen]

    def holds(self, literals):
        return bool(reference.truth_table(self.clauses + [[x] for x in literals], VARIABLES))

    def same(self, method, *arguments):
        ours, theirs = (getattr(solver, method)(*arguments) for solver in self.both)
        assert ours == theirs, method
        return ours

    def add_clause(self):
        self.clauses.append(self.literals(1, 2, 2, 3, 3, 3, 3, 3))
        self.same("add_clause", self.clauses[-1])

    def append_formula(self):
        self.clauses += (more := [self.literals(2, 3, 3) for _ in range(3)])
        if self.ours.append_formula(more, no_return=False) is False:
            assert not self.holds([])
        else:
            assert reference.propagate(self.clauses) is not None
        self.theirs.append_formula(more)

    def set_phases(self):
        wishes = self.literals(1, 4, VARIABLES)
        self.phases.update((abs(x), x) for x in wishes)
        self.same("set_phases", wishes, self.rng.random() < 0.5)

    def solve(self, method="solve"):
        assumed = self.literals(0, 1, 3)
        if self.same(method, assumed):
            model = self.ours.get_model()
            assert list(map(abs, model)) == list(map(abs, self.theirs.get_model()))
            assert reference.satisfies(model, self.clauses + [[x] for x in assumed])
            # No model has all the wishes that this one has, and one more.
            if len(self.phases) == len(model):
                met = [x for x in self.phases.values() if x in model]
                missed = set(self.phases.values()).difference(met)
                assert not any(self.holds([*assumed, *met, x]) for x in missed)
            self.same("get_core")
        else:
            core = self.ours.get_core() or []
            assert set(core) <= set(assumed) and not self.holds(core)
            self.same("get_model")
        self.same("get_status")

    def solve_limited(self):
        self.same("conf_budget", 10**6)
        self.solve("solve_limited")
        self.same("conf_budget", -1)

    def propagate(self):
        assumed = self.literals(1, 2)
        self.theirs.propagate(assumed)
        is_consistent, implied = self.ours.propagate(assumed)
        fixed = reference.propagate(self.clauses) or set()
        expected = reference.propagate(self.clauses + [[x] for x in assumed])
        if not is_consistent:
            assert not self.holds(assumed)
        elif self.holds([]):
            assert expected is not None and not any(self.holds([*assumed, -x]) for x in implied)
            assert expected - fixed == set(implied)

    def enum_models(self):
        assumed = self.literals(2, 3)
        self.same("add_clause", [VARIABLES, -VARIABLES])
        shown = [abs(x) for x in self.literals(1, 3)]
        ours, theirs = (sorted(solver.enum_models(assumed, shown)) for solver in self.both)
        assert ours == theirs
        self.clauses += [[-x for x in model] for model in ours]

    def ask(self):
        assert self.ours.nof_vars() == max(0, self.theirs.nof_vars())  # it starts at -1
        self.same("supports_atmost")
        self.same("configure", {"rnd-freq": 0.0, "seed": 1}), self.same("start_mode", False)
        assert self.ours.accum_stats().keys() == self.theirs.accum_stats().keys()


STEPS = [*["add_clause"] * 4, *["solve"] * 3, "append_formula", "set_phases", "solve_limited"]
STEPS += ["propagate", "enum_models", "ask"]


def play(seed, steps, before=lambda pair: None):
    pair = Pair(Random(seed))
    before(pair)
    for step in pair.rng.choices(STEPS, k=steps):
        try:
            getattr(pair, step)()
        except AssertionError as error:
            error.add_note(f"seed {seed}, {step}, {pair.clauses}")
            raise


def test_calls_agree_with_the_default_solver():
    for seed in range(400):
        play(seed, 25)


@pytest.mark.parametrize("way", ["budgeted", "parallel"])
def test_calls_agree_after_a_hard_one(way, monkeypatch):
    search = Solver._search_here

    def get_nowhere(solver, literals, conflicts):
        search(solver, literals, 1)
        solver._status = solver._model = solver._core = None

    def before(pair):
        pair.append_formula()
        with monkeypatch.context() as patch:
            patch.setattr(Solver, "_search_here", get_nowhere)
            patch.setattr("partition_solve.queries.incremental.solver.JOIN_SECONDS", 0)
            if way == "parallel":
                return pair.solve()
            pair.ours.conf_budget(5)
            assert pair.ours.solve_limited() is None
            pair.ours.conf_budget(-1)

    for seed in range(10 if way == "parallel" else 100):
        play(seed, 25, before)


def test_it_has_every_method_and_refuses_the_same():
    ours, theirs = Solver(), solvers.Solver()
    assert all(callable(getattr(ours, name)) for name in dir(solvers.Solver) if name[0] != "_")
    calls = [("get_proof",), ("add_atmost", [1, 2], 1), ("dec_budget", 1), ("activate_atmost",)]
    for solver in (ours, theirs):
        for name, *arguments in calls:
            with pytest.raises(NotImplementedError):
                getattr(solver, name)(*arguments)
        for projection in ([1, 1], [-1], [7]):
            with pytest.raises(ValueError, match=r"[Pp]rojection"):
                next(solver.enum_models(projection=projection))
    assert not hasattr(ours, "slove")


def test_a_contradiction_is_seen_at_once_and_new_starts_again():
    for solver in (Solver(), solvers.Solver()):
        assert solver.append_formula(pigeonhole(4), no_return=False) is True  # it does not search
        assert solver.add_clause([1], no_return=False) is True
        assert solver.add_clause([-1], no_return=False) is False
        solver.delete()
        solver.set_phases([1])
        solver.new(bootstrap_with=[[-1]])
        assert solver.solve() and solver.get_model() == [-1]


def test_propagation_after_a_search():
    with Solver(bootstrap_with=[[-7, -5], [-1, -7], [-7, 1]]) as solver:
        assert solver.solve([-5]) and solver.propagate([-1, 4]) == (True, [-1, -7, 4])
    with Solver(bootstrap_with=pigeonhole(3)) as solver:
        assert not solver.solve() and solver.propagate([1]) == (False, [])


def test_the_advice_on_proofs_works(tmp_path):
    with pytest.raises(NotImplementedError, match=r"solve\(clauses, proof=PATH\)"):
        Solver(with_proof=True)
    assert solve(pigeonhole(2), proof=tmp_path / "proof").status == "UNSAT"


@pytest.fixture
def ours(monkeypatch):
    """Points PySAT's algorithms at our solver, and checks that they have used it."""
    made = []

    def make(*arguments, **options):
        made.append(Solver(*arguments, **options))
        return made[-1]

    for module in (hitman, lbx, mcsls, models, musx, optux, rc2):
        monkeypatch.setattr(module, "Solver", make)
    yield
    assert made


SOFT = [[1], [2], [-1, -2], [3, 1], [-3], [-1, 4], [-4, -2], [3, -4], [2, 4], [-1]]
PLACES = range(1, len(SOFT) + 1)
SUBSETS = [set(s) for size in range(len(SOFT) + 1) for s in combinations(PLACES, size)]


def holds(subset):
    return reference.truth_table([SOFT[place - 1] for place in subset], 4)


def minimal(sets):
    return sorted(sorted(a) for a in sets if not any(b < a for b in sets))


def weighted(clauses, weight=lambda index: 1):
    formula = WCNF()
    for index, clause in enumerate(clauses):
        formula.append(clause, weight=weight(index))
    return formula


@pytest.mark.parametrize("options", [{}, {"adapt": True, "exhaust": True, "minz": True, "trim": 2}])
def test_rc2(ours, options):
    soft = random_ksat(10, 70, seed=1)
    assignments = ({v if bits >> v - 1 & 1 else -v for v in range(1, 11)} for bits in range(1024))
    best = min(sum(1 + k % 3 for k, c in enumerate(soft) if a.isdisjoint(c)) for a in assignments)
    solver = rc2.RC2(weighted(soft, lambda index: 1 + index % 3), **options)
    assert solver.compute() and solver.cost == best > 0


def test_musx_and_optux(ours):
    expected = minimal([subset for subset in SUBSETS if not holds(subset)])
    assert sorted(musx.MUSX(weighted(SOFT), verbosity=0).compute()) in expected
    for options in ({}, {"unsorted": True}, {"unsorted": True, "puresat": "mgh"}):
        assert sorted(map(sorted, optux.OptUx(weighted(SOFT), **options).enumerate())) == expected


@pytest.mark.parametrize("algorithm", [lbx.LBX, mcsls.MCSls])
def test_correction_sets(ours, algorithm):
    found, solver = [], algorithm(weighted(SOFT))
    for correction in solver.enumerate():
        solver.block(correction)
        found.append(sorted(correction))
    assert sorted(found) == minimal([s for s in SUBSETS if holds(set(PLACES) - s)])


@pytest.mark.parametrize(
    ("kind", "name"), [("sorted", "g3"), ("lbx", "g3"), ("sat", "mgh"), ("sat", "cd19")]
)
def test_hitman(ours, kind, name):
    for seed in range(10):
        rng = Random(seed)
        sets = [rng.sample(PLACES, rng.randint(2, 4)) for _ in range(7)]
        found = hitman.Hitman(sets, htype=kind, solver=name).enumerate()
        assert sorted(map(sorted, found)) == minimal(
            [s for s in SUBSETS if all(map(s.intersection, sets))]
        )


def test_enumerate_models(ours, capsys):
    formula = CNFPlus()
    formula.extend([[1, 2, 3], [-1, -2]])
    models.enumerate_models(formula, 0, "g3", projection=[1, 2])
    assert "c nof models: 3\n" in capsys.readouterr().out
