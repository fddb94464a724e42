"""Each write of an output fails in turn, or the process dies there. The earlier file must stay."""

import builtins
import errno
import io
import os
import resource
import shutil
import signal
from itertools import count

import pytest

from benchmarks.generators import pigeonhole
from partition_solve import cli
from partition_solve.formats.staging import HIDDEN
from tests.conftest import DATA, run_cli

CALLS = ("link", "mkdir", "rename", "replace", "fsync", "open")
PIGEONS, MODULES = DATA / "pigeons.cnf", DATA / "modules.cnf"
EXPORT = ["export", MODULES, "--out", "ex"]


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


class Saboteur:
    """Calls `fail` in place of the write with this number, in this process only."""

    def __init__(self, patch, number, fail):
        self.left, self._fail, self._pid = number, fail, os.getpid()
        for name in CALLS:
            patch.setattr(os, name, self._guarded(getattr(os, name)))
        saboteur, plain_open = self, io.open

        class File(io.FileIO):
            def write(self, data):
                saboteur.count()
                return super().write(data)

        def opened(file, mode="r", buffering=-1, *more, **named):
            if "b" not in mode or mode == "rb":
                return plain_open(file, mode, buffering, *more, **named)
            raw = File(file, mode, opener=named.get("opener"))
            return (
                (io.BufferedRandom if "+" in mode else io.BufferedWriter)(raw) if buffering else raw
            )

        patch.setattr(builtins, "open", opened)
        patch.setattr(io, "open", opened)

    def count(self):
        self.left -= os.getpid() == self._pid
        if self.left == -1:
            self._fail()

    def _guarded(self, function):
        def guarded(*arguments, **named):
            self.count()
            return function(*arguments, **named)

        return guarded


def fill_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def sabotaged(words, folder, fail):
    """Yields the exit code after each run, which begins with the folder as it is now."""
    shutil.copytree(folder, before := folder.with_name("before"))
    for number in count():
        if not (pid := os.fork()):
            code = 99
            try:
                os.chdir(folder)
                saboteur = Saboteur(pytest.MonkeyPatch(), number, fail)
                code = cli.main([*map(str, words), "-q"])
                code = 100 if saboteur.left >= 0 else code
            finally:
                os._exit(code)
        if (code := os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])) == 100:
            assert number > 3
            return
        assert code != 99
        yield code
        shutil.rmtree(folder)
        shutil.copytree(before, folder)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "work").mkdir()
    return tmp_path / "work"


@pytest.fixture
def exports(folder):
    """The files of an export with its outputs, and those after another export in its place."""
    run_cli(*EXPORT, cwd=folder)
    for path in (folder / "ex").glob("*.cnf"):
        path.with_suffix(".out").write_text(f"c for {path.name}\n")
    shutil.copytree(folder, other := folder.with_name("other"))
    run_cli(*EXPORT, "--clusters", 2, cwd=other)
    return contents(folder), contents(other)


pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def test_a_failed_export_leaves_the_earlier_one(folder, exports):
    earlier, later = exports
    codes = []
    for code in sabotaged([*EXPORT, "--clusters", 2], folder, fill_disk):
        if (found := contents(folder)) != earlier:  # only the tidying up has failed
            assert found["ex/manifest.json"] == later["ex/manifest.json"]
            assert set(later.values()) <= set(found.values())
        codes.append((code, found == earlier))
    assert codes.count((1, True)) > 15


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_export_loses_nothing(folder, exports, number):
    earlier, later = exports
    for _ in sabotaged([*EXPORT, "--clusters", 2], folder, lambda: os.kill(os.getpid(), number)):
        found = contents(folder)
        assert number == signal.SIGKILL or found in (earlier, later)
        if found.get("ex/manifest.json") != later["ex/manifest.json"]:
            assert cli.main(["export", str(MODULES), "--out", str(folder / "ex"), "-q"]) == 0
            assert contents(folder) == earlier and not (folder / "ex" / HIDDEN).exists()


def test_an_export_under_a_limit_on_file_size(folder, exports):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20 << 10, 20 << 10))

    done = run_cli(*EXPORT, "--clusters", 2, cwd=folder, preexec_fn=limit)
    assert done.returncode == 1 and "File too large" in done.stderr
    assert contents(folder) == exports[0]


@pytest.mark.parametrize(
    ("words", "is_whole"),
    [
        ([PIGEONS, "--engine=cadical", "--proof"], lambda text: text.endswith(b"\n0\n")),
        ([PIGEONS, "--engine=cadical", "--checkpoint"], lambda text: text.endswith(b'"}')),
        (["stats", PIGEONS, "--html"], lambda text: text.endswith(b"</html>\n")),
    ],
    ids=["proof", "checkpoint", "report"],
)
def test_a_failed_write_leaves_the_earlier_file(folder, write, words, is_whole):
    first = [write(pigeonhole(2)) if word == PIGEONS else word for word in words]
    run_cli(*(words if "--checkpoint" in words else first), "output", cwd=folder)
    earlier, kept = contents(folder), 0
    if "--html" in words:  # each run would import the same libraries
        cli.main(["stats", str(PIGEONS), "--html", str(folder.with_name("warm.html"))])
    for code in sabotaged([*words, "output"], folder, fill_disk):
        found = contents(folder)
        assert list(found) == ["output"]
        assert (
            found == earlier or (code != 1 and is_whole(found["output"])) or "--checkpoint" in words
        )
        assert is_whole(found["output"])
        kept += code == 1 and found == earlier
    assert kept > 1
