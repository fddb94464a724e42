import json
import os
import pty
import re
import select
import subprocess
import termios
from collections import Counter

import pytest

from benchmarks.generators import modular, pigeonhole, random_ksat
from partition_solve import solve
from partition_solve.queries.advice import advice
from partition_solve.report.progress import ProgressPrinter
from partition_solve.solving.options import Options
from partition_solve.solving.result import Progress
from partition_solve.solving.run import Run
from tests.conftest import DATA, growing_limits, run_cli, start_cli

ENDLESS = random_ksat(1500, 7500, seed=1)
HARD_MODULES = modular(3, 600, 5, 2, seed=1, planted=False)


def comments(output):
    """Each label's text, unwrapped."""
    joined = re.sub(r"\nc {11}", " ", output)
    return re.findall(r"^c (formula|found|plan|workers|CPU time|memory|try) +(.*)", joined, re.M)


def screen(text):
    """What a terminal is left with, for the few controls that we use."""
    rows, row, column = [""], 0, 0
    for up, token in re.findall(r"\x1b\[(\d+)A|(\x1b\[[JK]|.)", text, re.S):
        if up:
            row -= int(up)
        elif token == "\r":
            column = 0
        elif token == "\n":
            row += 1
            rows += [""] * (row == len(rows))
        elif token[0] == "\x1b":
            rows[row] = rows[row][:column]
            rows = rows[: row + 1] if token[-1] == "J" else rows
        else:
            rows[row] = rows[row][:column] + token + rows[row][column + 1 :]
            column += 1
    return "\n".join(rows)


def test_a_run_says_what_it_found_and_did():
    words = DATA / "modules.cnf", "--strategy", "blocking", "--jobs", 1
    done = run_cli(*words)
    said = dict(comments(done.stdout))
    assert said["formula"] == "840 variables, 3,528 clauses" and said["workers"] == "1 at once"
    assert said["found"] == "7 clusters with 18 cut variables, widest interface 3"
    assert "blocking" in said["plan"] and "blocking" in said["CPU time"]
    assert 5 < int(said["memory"].split()[0]) < 500 and "c decided by blocking" in done.stdout
    assert not re.search("^c", run_cli(*words, "-q").stdout, re.M)
    assert "c decided by whole (minisat)," in run_cli(words[0], "--engine", "minisat").stdout


@pytest.mark.parametrize(
    ("words", "limit", "way"),
    [
        ("--timeout 1", "time limit", "--timeout above 1 s"),
        ("--conflicts 10 --engine cdcl", "conflict limit", "--conflicts above 10"),
        ("--memory-limit 5M", "memory limit", "--memory-limit above 5M"),
        ("--strategy enumerate", "no part of the inputs", "no --strategy"),
    ],
)
def test_unknown_names_the_limit_and_a_way_on(write, words, limit, way):
    output = run_cli(write(ENDLESS), *words.split()).stdout
    assert limit in output and output.endswith("s UNKNOWN\n")
    assert any(way in text for label, text in comments(output) if label == "try")
    assert way in str(json.loads(run_cli(write(ENDLESS), *words.split(), "--json").stdout))


def test_work_that_memory_prevents_is_not_passed_off_as_nothing_found(monkeypatch):
    monkeypatch.setattr(Run, "step", short_of_memory(Run.step))
    for limit in growing_limits(1):
        if (result := solve(ENDLESS, timeout=limit, memory_limit="8G")).run["is_analysed"]:
            break
    assert result.run["findings"][-1].startswith("no analysis for circuit")
    assert "--memory-limit above 8,192M" in advice(result, Options(timeout=3, memory_limit="8G"))[0]


def short_of_memory(step):
    def evicting(run, evict):
        for group in run.scheduler.groups[:]:
            if group.name == "analyses":
                return evict(Counter({group: 1}))
        return step(run, evict)

    return evicting


def test_a_terminal_shows_each_strategy_and_is_left_clean(write):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    environment = {**os.environ, "TERM": "xterm"}
    with start_cli(write(HARD_MODULES), stdout=theirs, stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = ""
        while not re.search(r"blocking +running.* 0/3 clusters done", screen(shown)):
            shown += os.read(ours, 4096).decode()
        assert re.search(r"whole \(kissat\) +\w+ +\d", shown)
        process.terminate()
        while "s UNKNOWN" not in shown:
            shown += os.read(ours, 4096).decode()
    os.close(ours)
    left = screen(shown)
    labels = [label for label, _ in comments(left)]
    assert labels == ["formula", "found", "plan", "workers", "CPU time", "memory"]
    assert "clusters done" not in left and "waiting" not in left


def test_a_log_gets_plain_lines(write):
    with start_cli(write(ENDLESS)) as process:
        first, line = process.stdout.readline(), process.stderr.readline()
        process.terminate()
    assert "1,500 variables" in first and re.fullmatch(r"c \d+ s, \d+ worker[ -~]+\n", line)


@pytest.mark.parametrize("quiet", [False, True])
def test_the_lines_of_an_hour_grow_apart(capsys, quiet):
    printer = ProgressPrinter.of_command(None, quiet, False, False)
    for second in range(3600):
        printer.report(Progress(second, ["whole"], "", 0, 0))
    times = [int(x.replace(",", "")) for x in re.findall(r"c (\S+) s", capsys.readouterr().err)]
    assert times == ([] if quiet else [*(2**n for n in range(1, 11)), *range(1624, 3600, 600)])


def test_a_resumed_run_says_what_it_loaded(write, tmp_path):
    words = write(pigeonhole(5)), "--checkpoint", tmp_path / "saved.json"
    assert "resumed" not in run_cli(*words).stdout
    assert "resumed from the checkpoint, with the refutation by" in run_cli(*words).stdout


def test_slow_reading_shows_its_progress():
    with start_cli("-n", stdin=subprocess.PIPE) as process:
        process.stdin.write("p cnf 1 1\n")
        while not select.select([process.stderr], [], [], 0.1)[0]:
            process.stdin.write("c\n" * 100_000)
        assert "reading, 0 clauses so far" in process.stderr.readline()
        process.communicate("1 0\n")
    assert process.returncode == 10
