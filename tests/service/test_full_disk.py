"""A disk that fills up: a real one where the tests may mount it, and a file size limit anywhere."""

import resource
import subprocess
import sys
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import psutil
import pytest

from benchmarks.generators import pigeonhole, random_ksat
from benchmarks.suite import dimacs_text
from partition_solve.service.jobs.store import Store
from tests import reference
from tests.conftest import DATA, ROOT, descendants, eventually
from tests.servers import Server

SMALL = (DATA / "small.cnf").read_bytes()
PIGEONS = dimacs_text(pigeonhole(6))
ENDLESS = dimacs_text(random_ksat(1500, 7500, seed=1))
OWN_MOUNTS = ["unshare", "--map-root-user", "--mount"]
MOUNT = ["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs"]


@contextmanager
def size_limit(server, processes=None):
    def limit(size):
        for process in processes or [
            psutil.Process(server.process.pid),
            *descendants(server.process),
        ]:
            with suppress(psutil.NoSuchProcess):
                process.rlimit(psutil.RLIMIT_FSIZE, (size, hard))

    soft, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
    limit(0)
    try:
        yield
    finally:
        limit(soft)


@contextmanager
def filled(server):
    filler = server.data / "filler"
    with filler.open("wb", buffering=0) as file, suppress(OSError):
        while True:
            file.write(bytes(4096))
    try:
        yield
    finally:
        filler.unlink()


def held_job(server, content, **options):
    """A job that waits to read its formula, its process, and the call that lets it go on."""
    supervisor = descendants(server.process)[0]
    supervisor.suspend()
    eventually(lambda: supervisor.status() == psutil.STATUS_STOPPED)
    others = supervisor.children()
    id = server.submit(content, **options)
    formula = server.data / "jobs" / id / "formula"
    formula.rename(kept := formula.with_name("kept"))
    subprocess.run(["mkfifo", formula], check=True)
    supervisor.resume()
    pipe = formula.open("w")
    kept.rename(formula)

    def release():
        with pipe:
            pipe.write(content)

    return id, next(child for child in supervisor.children() if child not in others), release


def waits_for_room(process):
    """Nothing else in a job sleeps."""
    return "nanosleep" in Path(f"/proc/{process.pid}/wchan").read_text()


def outlasts(server, full):
    done = server.submit(SMALL)
    answer = server.wait(done)
    starting, starter, release = held_job(server, PIGEONS, proof=True)
    queued = server.submit(SMALL)
    with full(server):
        refusal = server.http.post("/jobs", content=SMALL)
        assert refusal.status_code == 507 and "\n" not in refusal.json()["detail"]
        assert server.http.get(f"/jobs/{done}/clusters.zip").status_code == 507
        release()
        eventually(partial(waits_for_room, starter))
        assert server.job(done) == answer and server.http.get("/jobs").json()["total"] == 3
        assert server.http.get(f"/jobs/{done}/solution").is_success
        assert server.job(starting)["state"] == "running"
    assert server.wait(starting)["error"] is None
    assert reference.proof_holds(PIGEONS, server.http.get(f"/jobs/{starting}/proof").text)
    assert server.wait(queued)["status"] == server.wait(server.submit(SMALL))["status"] == "SAT"
    assert server.http.get(f"/jobs/{done}/clusters.zip").is_success
    assert len(list((server.data / "jobs").iterdir())) == 4

    ending = server.submit(ENDLESS, timeout=5, engine="kissat")
    eventually(lambda: server.job(ending)["progress"] or server.job(ending)["finished"])
    processes = descendants(server.process)[0].children()
    with full(server), suppress(OSError):  # on a crowded machine it may have ended already
        eventually(lambda: all(map(waits_for_room, processes)))
    job = server.wait(ending)
    assert job["error"] is None and job["result"]["reason"] == "the time limit was reached"
    assert Store(server.data).get(ending).crashes == 0


def test_a_file_size_limit(tmp_path):
    with Server(tmp_path, "--jobs", 1) as server:
        outlasts(server, size_limit)


def test_an_ending_that_the_database_refuses_is_recorded_later(tmp_path):
    with Server(tmp_path, "--jobs", 1) as server:
        id, process, release = held_job(server, PIGEONS)
        queued = server.submit(SMALL)
        with size_limit(server, [psutil.Process(server.process.pid), process.parent()]):
            release()
            eventually(lambda: not process.is_running())
            assert server.http.post("/jobs", content=SMALL).status_code == 507
            assert server.http.post(f"/jobs/{queued}/cancel").status_code == 507
            assert server.job(id)["state"] == "running"
        assert server.wait(id)["status"] == "UNSAT" and server.wait(queued)["status"] == "SAT"


def test_the_output_limit_is_no_full_disk(tmp_path):
    with Server(tmp_path, "--max-output", "4K") as server:
        job = server.wait(server.submit(PIGEONS, proof=True))
        assert job["status"] == "UNSAT" and "File too large" in job["error"]


def test_a_real_disk(tmp_path):
    if subprocess.run([*OWN_MOUNTS, *MOUNT, tmp_path], capture_output=True).returncode:
        pytest.skip("needs the right to make namespaces")
    command = [*OWN_MOUNTS, sys.executable, "-m", "tests.service.test_full_disk", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stderr[-3000:]


def inside_the_namespace(folder):
    subprocess.run([*MOUNT, folder], check=True)
    with Server(folder, "--jobs", 1) as server:
        outlasts(server, filled)

        never_fits = server.submit("p cnf 1000000 1\n1 0\n")
        assert "No space left" in server.wait(never_fits, "failed")["error"]

        large = server.submit(b"c filler\n" * 50_000 + SMALL)
        server.wait(large)
        with filled(server):
            assert server.http.delete(f"/jobs/{large}").status_code == 204
            assert server.wait(server.submit(SMALL))["status"] == "SAT"


if __name__ == "__main__":
    inside_the_namespace(Path(sys.argv[1]))
