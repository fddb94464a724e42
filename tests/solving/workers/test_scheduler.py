import pytest

from partition_solve.solving.workers.scheduler import Crew, Scheduler
from partition_solve.solving.workers.simulated import SimulatedPool


def busy_crew(scheduler, share, workers):
    crew = Crew(scheduler)
    crew.share = share
    for _ in range(workers):
        crew.hire(list).call("copy", then=print)
    return crew


@pytest.mark.parametrize(
    ("cores", "crews", "expected"),
    [
        (1, [(3, 1), (1, 1)], [0.75, 0.25]),
        (2, [(100, 1), (3, 1), (1, 1)], [1, 0.75, 0.25]),
        (8, [(1, 2), (1, 20)], [2, 6]),
        (64, [(3, 64), (1, 64)], [48, 16]),
    ],
)
def test_cores_are_shared_in_ratio(cores, crews, expected):
    pool = SimulatedPool(cores, duration=lambda *_: 1e9)
    scheduler = Scheduler(pool)
    crews = [busy_crew(scheduler, *crew) for crew in crews]
    while pool.now() < 20:
        scheduler.step()
    assert [crew.served / pool.now() for crew in crews] == pytest.approx(expected, rel=0.05)
    assert pool.most_running == cores


def test_a_crew_without_a_share_gets_only_idle_cores():
    for cores, expected in ((1, 0), (2, 20)):
        scheduler = Scheduler(pool := SimulatedPool(cores, duration=lambda *_: 1e9))
        idle, _ = busy_crew(scheduler, 0, 1), busy_crew(scheduler, 1, 1)
        while pool.now() < 20:
            scheduler.step()
        assert idle.served == pytest.approx(expected, abs=0.1)


def test_a_late_crew_has_not_saved_up_turns():
    pool = SimulatedPool(1, duration=lambda *_: 1e9)
    scheduler = Scheduler(pool)
    busy_crew(scheduler, 1, 1)
    while pool.now() < 20:
        scheduler.step()
    late = busy_crew(scheduler, 1, 1)
    while pool.now() < 24:
        scheduler.step()
    assert late.served == pytest.approx(2, rel=0.1)
