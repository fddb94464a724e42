import pytest

from benchmarks.simulated import SimulatedPool
from partition_solve.workers.scheduler import Scheduler, WorkerGroup


def busy_group(scheduler, share, workers):
    group = WorkerGroup(scheduler)
    group.share = share
    for _ in range(workers):
        group.add_worker(list).call("copy", then=print)
    return group


@pytest.mark.parametrize(
    ("cores", "groups", "expected"),
    [
        (1, [(3, 1), (1, 1)], [0.75, 0.25]),
        (2, [(100, 1), (3, 1), (1, 1)], [1, 0.75, 0.25]),
        (8, [(1, 2), (1, 20)], [2, 6]),
        (64, [(3, 64), (1, 64)], [48, 16]),
    ],
)
def test_cores_are_shared_in_ratio(cores, groups, expected):
    pool = SimulatedPool(cores, duration=lambda *_: 1e9)
    scheduler = Scheduler(pool)
    groups = [busy_group(scheduler, *group) for group in groups]
    while pool.now() < 20:
        scheduler.step()
    assert [group.cpu_time / pool.now() for group in groups] == pytest.approx(expected, rel=0.05)
    assert pool.most_running == cores


def test_a_group_without_a_share_gets_only_idle_cores():
    for cores, expected in ((1, 0), (2, 20)):
        scheduler = Scheduler(pool := SimulatedPool(cores, duration=lambda *_: 1e9))
        idle, _ = busy_group(scheduler, 0, 1), busy_group(scheduler, 1, 1)
        while pool.now() < 20:
            scheduler.step()
        assert idle.cpu_time == pytest.approx(expected, abs=0.1)


def test_a_late_group_has_not_saved_up_turns():
    pool = SimulatedPool(1, duration=lambda *_: 1e9)
    scheduler = Scheduler(pool)
    busy_group(scheduler, 1, 1)
    while pool.now() < 20:
        scheduler.step()
    late = busy_group(scheduler, 1, 1)
    while pool.now() < 24:
        scheduler.step()
    assert late.cpu_time == pytest.approx(2, rel=0.1)
