import ctypes
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from array import array
from contextlib import closing
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import pytest

from benchmarks.generators import pigeonhole, random_ksat
from benchmarks.suite import dimacs_text, read_clauses
from partition_solve import Formula, UserError, solve
from partition_solve.workers.remote.ray_pool import connect
from partition_solve.workers.remote.ray_signals import aside
from tests import ray_cluster, reference
from tests.conftest import DATA, ROOT, eventually, start_cli
from tests.servers import Server

ENDLESS = dimacs_text(random_ksat(1500, 7500, seed=1))


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr("partition_solve.workers.remote.ray_pool.find_spec", lambda _: None)
    with pytest.raises(UserError, match=r"\.\[ray\]"):
        solve(Formula.from_clauses([[1]]), ray="auto")


def test_two_nodes():
    if not find_spec("ray") or not ray_cluster.can_isolate():
        assert find_spec("ray") or not os.environ.get("CI")
        pytest.skip("needs the ray extra, and the right to make namespaces")
    command = [*ray_cluster.ISOLATED, sys.executable, "-m", "tests.workers.remote.test_ray"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stderr[-3000:]


def test_a_call_into_ray_leaves_the_handlers_and_can_be_interrupted():
    before, over = signal.signal(signal.SIGTERM, signal.default_int_handler), threading.Event()
    try:
        aside(lambda: ctypes.CDLL(None).signal(signal.SIGTERM, int(signal.SIG_IGN)))
        with pytest.raises(KeyboardInterrupt):
            main = threading.get_ident()
            aside(lambda: signal.pthread_kill(main, signal.SIGTERM) or over.wait(60))
    finally:
        over.set()
        signal.signal(signal.SIGTERM, before)


def handlers():
    status = Path("/proc/self/status").read_text()
    masks = [int(mask, 16) & 0x7FFFFFFF for mask in re.findall(r"Sig(?:Ign|Cgt):\s(\w+)", status)]
    return masks, list(map(signal.getsignal, signal.valid_signals()))


def replies(pool, count):
    events = []
    eventually(lambda: events.extend(pool.wait(0.03)) or len(events) >= count)
    return sorted(events, key=lambda event: event.worker)


def pools_share_the_cpus():
    import ray

    def free():
        return ray.available_resources().get("CPU", 0)

    before, limit = handlers(), 1
    with closing(connect(ray_cluster.ADDRESS, lambda: limit)) as pool:
        assert handlers() == before
        with closing(connect(ray_cluster.ADDRESS, None)) as other:
            assert len(pool.capacity) == len(other.capacity) == 1
            assert pool.capacity != other.capacity
            eventually(lambda: free() == 0)
            with closing(connect(ray_cluster.ADDRESS, None)) as third:
                assert sum(third.capacity.values()) == 1

        limit = 2
        eventually(lambda: pool.wait(0.03) or pool.cores == 2)
        numbers = array("i", range(1000))
        for worker in range(2):
            pool.start(worker, partial(list, numbers))
            pool.send(worker, [("index", (worker + 500,))])
        assert [event.value for event in replies(pool, 2)] == [500, 501]

        limit = 1
        (moved,) = replies(pool, 1)
        assert "given back" in moved.failure
        eventually(lambda: free() == 1)
        held = weakref.ref(numbers)
        del numbers
        pool.kill(0), pool.kill(1)
        eventually(lambda: pool.wait(0.03) or held() is None)
        pool.start(2, partial(list, array("i", range(1000))))
        pool.send(2, [("index", (7,))])
        assert replies(pool, 1)[0].value == 7

        for machine in list(pool.reservation.machines):
            pool.reservation.shun(machine)
        assert pool.capacity
    assert handlers() == before


def the_service_runs_its_jobs_there(folder):
    with Server(folder / "jobs", "--ray", ray_cluster.ADDRESS) as server:
        assert "partition_solve_cores 2\n" in server.http.get("/metrics").text
        endless = server.submit(ENDLESS)
        eventually(lambda: server.job(endless)["progress"])
        job = server.wait(server.submit((DATA / "modules.cnf").read_bytes(), strategy="blocking"))
        assert reference.satisfies(job["result"]["model"], read_clauses(DATA / "modules.cnf"))
        assert server.http.post(f"/jobs/{endless}/cancel").json()["state"] == "cancelled"


def kissats_share_across_the_nodes(folder):
    clauses = random_ksat(280, 1276, seed=2)
    (folder / "random.cnf").write_text(dimacs_text(clauses))
    remote = ("--ray", ray_cluster.ADDRESS, "--json", "--strategy", "whole")
    with start_cli(folder / "random.cnf", *remote) as process:
        result = json.loads(process.communicate()[0])
    assert result["status"] == solve(Formula.from_clauses(clauses), engine="cadical").status
    assert result["statistics"]["adopted_clauses"] > 0


def start_on_two_nodes(path):
    remote = ("--ray", ray_cluster.ADDRESS, "--json")
    process, workers = start_cli(path, *remote, "--strategy", "cubes", "-v"), set()
    while len(workers) < 2:
        line = process.stderr.readline()
        assert line
        workers.update(re.findall(r"pid (\d+)\] solving cubes", line))
    return process


def inside_the_namespace(folder):
    (folder / "endless.cnf").write_text(ENDLESS)
    (folder / "pigeons.cnf").write_text(dimacs_text(pigeonhole(9)))
    with ray_cluster.two_nodes() as second:
        pools_share_the_cpus()
        the_service_runs_its_jobs_there(folder)
        kissats_share_across_the_nodes(folder)

        with start_on_two_nodes(folder / "endless.cnf") as process:
            process.terminate()
            assert json.loads(process.communicate()[0])["reason"] == "interrupted"
            assert process.returncode == 0

        with start_on_two_nodes(folder / "pigeons.cnf") as process:
            ray_cluster.kill_node(second)
            output, errors = process.communicate()
        assert output, errors
        result = json.loads(output)
        assert result["status"] == "UNSAT" and result["statistics"]["workers_replaced"] > 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        inside_the_namespace(Path(scratch))
