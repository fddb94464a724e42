import os
import signal
import subprocess
import sys

import psutil
import pytest

from benchmarks.generators import random_ksat
from tests.conftest import COMMAND, ROOT, all_ended, descendants, eventually, start_cli

ENDLESS = random_ksat(1500, 7500, seed=1)
SWALLOWED = """
import signal, time
from partition_solve.queries.watchdog import Watchdog
from partition_solve.solving.options import Options
from partition_solve.workers.pool import Stopped

class Swallows:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

watch = Watchdog(Options(), time.monotonic())
try:
    with watch.installed(), watch.armed():
        Swallows()
        time.sleep(1000)
except Stopped as stop:
    print(stop)
"""


def stopped(process):
    def is_stopped(worker):
        try:
            return worker.status() == psutil.STATUS_STOPPED
        except psutil.Error:
            return False

    return list(filter(is_stopped, descendants(process)))


def test_a_swallowed_signal_comes_again():
    done = subprocess.run(
        [sys.executable, "-c", SWALLOWED], cwd=ROOT, capture_output=True, text=True, timeout=60
    )
    assert (done.stdout, done.stderr) == ("interrupted\n", "")


@pytest.mark.parametrize("words", [[], ["count"]])
def test_sigterm_to_the_whole_group_is_no_error(write, words):
    with start_cli(*words, write(ENDLESS), start_new_session=True) as process:
        workers = eventually(lambda: descendants(process))
        os.killpg(process.pid, signal.SIGTERM)
        out, errors = process.communicate(timeout=60)
    assert (process.returncode, out.splitlines()[-1], errors) == (0, "s UNKNOWN", "")
    assert all_ended(workers)


def test_a_signal_ends_a_run_whose_reader_has_stopped_reading(write):
    with start_cli(write(b"p cnf 9000000 0\n")) as process:
        process.stdout.readline()
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM


def test_a_run_with_paused_workers_survives_its_shell(write, tmp_path):
    script = 'set -m; "$@" >out 2>&1 </dev/null & echo $!; read _'
    command = ["bash", "-c", script, "bash", *COMMAND, write(ENDLESS), "--jobs", "1"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **pipes) as shell:
        solver = psutil.Process(int(shell.stdout.readline()))
        eventually(lambda: len(stopped(solver)) > 1)
        shell.kill()
    solver.terminate()
    eventually(lambda: all_ended([solver]))
    assert (tmp_path / "out").read_text().endswith("s UNKNOWN\n")


def test_stopping_the_group_stops_every_worker(write):
    with start_cli(write(ENDLESS), start_new_session=True) as process:
        eventually(lambda: len(descendants(process)) > 1)

        def all_stop():
            os.killpg(process.pid, signal.SIGSTOP)
            alive = [worker for worker in descendants(process) if not all_ended([worker])]
            return len(stopped(process)) == len(alive)

        try:
            eventually(all_stop)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
