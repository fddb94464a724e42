"""The client behind a proxy that fails now and then."""

import io

import pytest

from benchmarks.generators import random_ksat
from partition_solve import Client, ServiceError
from partition_solve.service.config import Config
from partition_solve.service.web.uploads import Uploads, _Query
from tests.conftest import DATA, complaints, growing_limits, run_cli, start_cli
from tests.servers import Proxy, Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data")) as server:
        yield server


@pytest.fixture
def proxy(server, monkeypatch):
    monkeypatch.setattr("partition_solve.service.client.LONGEST_PAUSE", 0.01)
    monkeypatch.setattr("partition_solve.service.client.CANCEL_SECONDS", 60)
    with Proxy(server) as proxy:
        yield proxy


@pytest.fixture
def client(proxy):
    with Client(proxy.url) as client:
        yield client


def test_safe_requests_ride_out_an_outage(server, proxy, client):
    id = client.submit(DATA / "modules.cnf")
    job = server.wait(id)
    outage = [502, "cut", 503, "drop", "cut", 504, "late"]

    proxy.faults += [*outage, "end"]
    assert client.follow(id)["state"] == "done" and not proxy.faults
    proxy.faults += outage
    assert client.job(id) == job and not proxy.faults
    proxy.faults += outage
    client.download(id, "solution", file := io.BytesIO())
    assert file.getvalue() == server.http.get(f"/jobs/{id}/solution").content and not proxy.faults
    proxy.faults += outage
    client.cancel(id)
    proxy.faults += [503, "late"]
    client.delete(id)
    assert server.http.get(f"/jobs/{id}").status_code == 404


@pytest.mark.parametrize("fault", ["late", "drop", "cut"])
def test_a_job_is_never_submitted_twice(server, proxy, client, fault):
    before = server.http.get("/jobs").json()["total"]
    proxy.faults.append(fault)
    with pytest.raises(ServiceError):
        client.submit(DATA / "small.cnf")
    assert server.http.get("/jobs").json()["total"] == before + 1


def test_refusals_are_not_repeated(proxy, client):
    proxy.faults += [500, 502]
    with pytest.raises(ServiceError, match="500"):
        client.job("any")
    assert proxy.faults.pop() == 502
    with pytest.raises(ServiceError, match="no such job"):
        client.delete("any")


def test_a_lasting_outage_is_reported(proxy, client, monkeypatch):
    monkeypatch.setattr("partition_solve.service.client.RECONNECT_SECONDS", 0.05)
    proxy.faults += [502] * 1000
    with pytest.raises(ServiceError, match=r"unavailable \(status 502\)") as caught:
        client.wait("any")
    assert caught.value.status == 502


def test_submit_tells_the_run_and_names_the_server_s_limit(write, tmp_path):
    path, report = write(random_ksat(1500, 7500, seed=1)), tmp_path / "r.html"
    for limit in growing_limits(3):
        with Server(tmp_path / "jobs", "--timeout", limit) as server:
            done = run_cli("submit", path, "--server", server.url, "-t", "1h", "--html", report)
        if "1,500 variables" in done.stdout:
            break
    assert f"a server with a --timeout above {limit}" in done.stdout
    assert all(" worker" in line for line in done.stderr.splitlines())
    assert "There is no answer: the time limit" in report.read_text()


def test_submit_takes_other_solvers_spellings_and_names(server):
    words = "-t", "1e2", "-n", "-s", "--no-binary", "--assume", "cargo -lights"
    done = run_cli("submit", DATA / "bikes.cnf", "--server", server.url, *words)
    assert (done.returncode, complaints(done)) == (10, "")
    assert "\nv " not in done.stdout and "c conflicts: " in done.stdout
    done = run_cli("submit", DATA / "bikes.cnf", "--server", server.url, "--assume", "kargo")
    assert done.returncode == 1 and "did you mean cargo?" in done.stderr


def test_submit_warns_of_a_long_model_while_the_job_can_still_be_cancelled(server, write):
    path = write([*random_ksat(1500, 7500, seed=1), [1, 200_000_000]])
    with start_cli("submit", path, "--server", server.url) as process:
        warning = process.stderr.readline()
        process.terminate()
        assert "s UNKNOWN" in process.communicate()[0]
    assert "warning: a model has 200,000,000 variables" in warning


def test_only_unused_variables_make_a_model_too_long(monkeypatch, tmp_path):
    monkeypatch.setattr("partition_solve.report.output.MAX_UNUSED", 2)
    uploads, query = Uploads(Config(), None), _Query("formula", 0, {})
    for clause, warnings in (("1 2 3 4 5 0", 0), ("5 0", 1)):
        (tmp_path / "formula").write_text(f"p cnf 5 1\n{clause}\n")
        assert len(uploads._check(query, tmp_path)) == warnings


@pytest.mark.parametrize(
    "words",
    ["count --per-variable", "sample --samples 70 --seed 3", "backbone", "explain --assume belt"],
)
@pytest.mark.parametrize("form", [[], ["--json"]])
def test_a_submitted_question_prints_what_the_command_does(server, words, form):
    task, *more = words.split()
    here = run_cli(task, DATA / "bikes.cnf", *more, *form)
    there = run_cli(
        "submit", DATA / "bikes.cnf", "--server", server.url, "--task", task, *more, *form
    )
    assert (there.returncode, there.stdout, complaints(there)) == (0, here.stdout, "")


def test_a_question_refuses_the_options_of_solving(server):
    refused = server.http.post("/jobs", content=b"1 0", params={"task": "count", "proof": "true"})
    assert refused.json() == {"detail": "--proof goes only with --task solve"}


def test_the_service_reads_and_assumes_as_the_command_does(server, write):
    def submit(content, *words):
        return run_cli("submit", write(content), "--server", server.url, *words)

    assert "--relaxed" in submit(b"p cnf 2 2\n1 0\n").stderr
    assert submit(b"p cnf 2 2\n1 0\n", "--relaxed", "--no-status", "-q").stdout == "v 1 -2 0\n"
    named = b"c 1 2\nc 2 b\np cnf 2 1\n-1 -2 0\n"
    assert "no variable 5" in submit(named, "--assume", 5).stderr
    assert "no variable 5" in submit(named, "--assume", 5, "--models", "all").stderr
    assert "for the name" in submit(named, "--assume", 2).stderr
    done = submit(named, "--assume", "b", "--assume", 1, "--task", "count")
    assert "c assuming  b 2#1\n" in done.stdout and done.stdout.endswith(" 0\n")
    with Client(server.url) as client:
        job = client.wait(client.submit(write(named), task="backbone", assume=[2], only=[1]))
    assert job["result"]["backbone"] == [-1]
    id = server.http.post("/jobs?assume=1&assume=b", content=named).json()["id"]
    assert server.wait(id)["status"] == "UNSAT"
