import os
import shutil
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import psutil
import pytest

from benchmarks.suite import dimacs_text

ROOT = Path(__file__).parents[1]
DATA = ROOT / "data"
BENCH = ROOT.parent / "shared" / "bench"
COMMAND = [sys.executable, str(ROOT / "cli.py")]


def run_cli(*words, **details):
    details.setdefault("stdout", subprocess.PIPE)
    return subprocess.run(
        [*COMMAND, *map(str, words)], stderr=subprocess.PIPE, text=True, timeout=120, **details
    )


def start_cli(*words, **details):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **details}
    return subprocess.Popen([*COMMAND, *map(str, words)], text=True, **pipes)


def complaints(done):
    """Standard error without the progress, which appears only if the machine is slow."""
    return "".join(line for line in done.stderr.splitlines(True) if not line.startswith("c "))


def printed_models(output):
    models = [[]]
    for literal in (
        int(x) for line in output.splitlines() if line[0] == "v" for x in line.split()[1:]
    ):
        models[-1].append(literal) if literal else models.append([])
    return models[:-1]


def eventually(condition, seconds=180):
    """The condition's first true value. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


def growing_limits(seconds):
    """Time limits for a run that must get somewhere first, which on a busy machine takes long.

    Leave the loop once it has got there.
    """
    yield from (seconds * factor for factor in (1, 3, 9, 27))
    pytest.fail("the run never got far enough")


def descendants(process):
    try:
        return psutil.Process(process.pid).children(recursive=True)
    except psutil.Error:
        return []


def all_ended(processes):
    def ended(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.Error:
            return True

    return all(map(ended, processes))


@pytest.fixture
def write(tmp_path):
    def write(clauses, name="formula.cnf"):
        content = clauses if isinstance(clauses, bytes) else dimacs_text(clauses).encode()
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return write


@pytest.fixture
def forked_here(monkeypatch):
    """Workers inherit the test's patches, although the test runner has a thread."""
    monkeypatch.setattr("partition_solve.workers.local.has_threads", lambda: False)


@pytest.fixture
def bench():
    if not BENCH.exists():
        pytest.skip("the shared benchmark formulas are absent")
    return lambda name: BENCH / f"{name}.cnf.xz"


@pytest.fixture(params=[(1400, "light"), (360, "dark")], ids=["wide", "phone"])
def page(request):
    """It fails a test that raises, writes an error, opens an alert, or asks another host."""
    import os
    import shutil

    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        assert not os.environ.get("CI"), "CI must have a browser"
        pytest.skip("chromium is not installed")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        width, scheme = request.param
        page = browser.new_page(viewport={"width": width, "height": 850}, color_scheme=scheme)
        problems, page.expected_refusals = [], []

        def hear(message):
            # The browser itself reports each refusal by the server.
            expected = any(f"status of {code}" in message.text for code in page.expected_refusals)
            if message.type in ("error", "warning") and not expected:
                problems.append(message.text)

        def check(sent):
            if sent.is_navigation_request() and sent.frame is page.main_frame:
                return
            home = "/".join(page.url.split("/")[:3]) + "/"
            if not sent.url.removeprefix("blob:").startswith((home, "data:")):
                problems.append(sent.url)

        page.on("console", hear)
        page.on("request", check)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: problems.append(dialog.message))
        yield page
        browser.close()
        assert not problems


@pytest.fixture(scope="session")
def probes(tmp_path_factory):
    source = shutil.copy(ROOT / "tests" / "probes.pyx", folder := tmp_path_factory.mktemp("probes"))
    command = [sys.executable, "-m", "Cython.Build.Cythonize", "--inplace", source]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "CXXFLAGS": "-O0", "CFLAGS": "-O0"}
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    sys.path.append(str(folder))
    return import_module("probes")
