"""Each branching rule on a small case, worked out here."""

from pytest import approx, fixture

from partition_solve import Formula
from partition_solve.engines.base import Settings
from partition_solve.engines.search.rules import make_rule

# Variable 1 is in the first conflict, 2 in both, 3 in the second; the values are LBDs of reasons.
CONFLICTS = [("conflict", {1: 1, 2: 3}, []), ("conflict", {2: 3, 3: 0}, [])]
COUNTED = [[1, 2], [-1, 3], [-1, 4], [5, 2, 3], [5, -2, 4], [5, -3, -4], [5, 2, -4], [-6, 2, 3]]


@fixture
def played(probes):
    def play(name, events, clauses=([1, 2, 3],), **settings):
        rule = make_rule(name, Formula.from_clauses(clauses), Settings("cdcl", **settings))
        return probes.replay(rule, events), getattr(rule, "scores", [])[1:]

    return play


def test_vsids(played):
    assert played("vsids", CONFLICTS) == (2, approx([1, 1 + 1 / 0.95, 1 / 0.95]))


def test_mfbs(played):
    first = [0.4 / 2, 0.4 / 4]
    second = [(0.6 * 1 / 2 + 0.4 / 4) / 0.95, 0.4 / 1 / 0.95]
    expected = [first[0], first[1] + second[0], second[1]]
    assert played("mfbs", CONFLICTS, alpha=0.6) == (2, approx(expected))


def test_acids(played):
    assert played("acids", CONFLICTS) == (2, approx([1 / 2, (1 / 2 + 2) / 2, 2 / 2]))


def test_chb(played):
    events = [*CONFLICTS, ("assign", [1, 2], False), ("assign", [3], True), ("unassign", [1, 2, 3])]
    step = 0.4 - 2e-6
    assert played("chb", events) == (3, approx([step * 0.9 / 2, step * 0.9 / 1, step * 1 / 1]))


def test_lrb(played):
    events = [
        ("assign", [1, 2, 3], False),
        ("conflict", {1: 1, 2: 1}, []),
        ("conflict", {2: 1}, [3]),
        ("unassign", [2]),
        ("conflict", {}, []),
        ("conflict", {}, []),
        ("unassign", [1, 3]),
    ]
    # Variable 2 took part in 2 of 2 conflicts, then waited for two; the others in 1 of 4.
    expected = [(0.4 - 4e-6) / 4, (0.4 - 2e-6) * 0.95**2, (0.4 - 4e-6) / 4]
    assert played("lrb", events) == (2, approx(expected))


def test_moms(played):
    # Variables 1 and 2 are each in two of the shortest clauses, but only 2 with both signs.
    assert played("moms", [], [[1, 3], [1, 4], [2, 5], [-2, 6], [7, 1, 3]])[0] == 2


def test_dlis(played):
    assert played("dlis", [], [*COUNTED, [5, 6, 1]])[0] == 5
    # With 5 true, four clauses are open, and -1 is the first literal that is in two of them.
    assert played("dlis", [("assign", [5], False)], COUNTED)[0] == -1


def test_grouped(played):
    assert played("grouped", [], COUNTED)[0] == -1
    # Now (1 2) has length one, which comes before all the binary clauses.
    assert played("grouped", [("assign", [-1], False)], COUNTED)[0] == 2
    assert played("grouped", [], [[1, -2, 3], [-2, 4, 5, 6], [2, 7, 8]])[0] == -2


def test_fixed(played):
    assert played("fixed", [("assign", [-1], False)])[0] == 2
