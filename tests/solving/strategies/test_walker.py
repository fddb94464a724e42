from array import array

import pytest

from benchmarks.generators import pigeonhole, random_ksat
from partition_solve import Formula, solve
from partition_solve.engines.base import Settings, Snapshot
from partition_solve.engines.library import kissat
from partition_solve.solving.strategies.whole.sharing import SharingHost
from partition_solve.solving.strategies.whole.walker import WalkerHost


def test_it_reports_an_assignment_only_when_it_has_improved():
    clauses = pigeonhole(6)
    host = WalkerHost(Formula.from_clauses(clauses), Settings("ddfw"))
    best = set(host.solve(0, (), 100).answer.model)
    assert sum(map(best.isdisjoint, clauses)) == 1  # no assignment does better
    assert not host.solve(0, (), 100).answer.model


@pytest.mark.skipif(not kissat.IS_STEPPED, reason="this build of Kissat cannot be stepped")
def test_kissat_follows_the_phases():
    formula = Formula.from_clauses(random_ksat(1000, 4100, seed=1))
    model = solve(formula, engine="ddfw", timeout=200).model
    for phases, status in ((model, "SAT"), ((), "UNKNOWN")):
        basis = Snapshot(formula, array("i"), array("i"))
        host = SharingHost(basis, formula.variables, Settings("kissat", variant=1))
        assert host.search(array("i"), (), 1, 0, False, phases).reply.answer.status == status
