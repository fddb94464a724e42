"""A job's report and cluster archive. Each is made on first request, in a process of its own."""

from __future__ import annotations

import asyncio
import errno
import json
import os
import resource
import shutil
import sys
import zipfile
import zlib
from pathlib import Path

from partition_solve.errors import UserError
from partition_solve.formats.export import export
from partition_solve.formats.files import atomic_file
from partition_solve.partition.clustering.methods import cluster_with
from partition_solve.partition.options import ClusterOptions
from partition_solve.report.document import script_hash
from partition_solve.service.config import Config
from partition_solve.service.jobs import store
from partition_solve.service.jobs.disk_space import lacks_room
from partition_solve.service.jobs.files import stored_formula
from partition_solve.service.jobs.store import Job
from partition_solve.solving.options import Options
from partition_solve.system.process import die_with_parent

# The numerical libraries reserve this much memory beyond what they use.
LIBRARY_BYTES = 1 << 30


def report_name(job: Job) -> str:
    """The name varies with the script, which the page checks by hash, and with the job's end."""
    return f"report-{zlib.crc32(script_hash().encode()):08x}{'-run' * (job.state == 'done')}.html"


class Artifacts:
    """Makes one file at a time, outside the job queue, since a user is waiting for each."""

    def __init__(self, config: Config) -> None:
        self._config, self._turn = config, asyncio.Lock()

    async def ensure(self, job: Job, path: Path) -> None:
        if path.exists():
            return
        async with self._turn:
            if not path.exists():
                await self._make(job, path)

    async def _make(self, job: Job, path: Path) -> None:
        names = {entry.name for entry in ClusterOptions.fields()}
        options = {name: value for name, value in job.options.items() if name in names}
        order = [os.getpid(), self._config.memory_limit, str(path), job.name, options]
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", __name__),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
        try:
            talk = process.communicate(json.dumps(order).encode())
            complaint, _ = await asyncio.wait_for(talk, max(self._config.timeout, 60))
        except TimeoutError:
            complaint = b""
        finally:
            if process.returncode is None:
                process.kill()
        if not path.exists():
            too_large = f"the {path.suffix[1:]} file is beyond the job's limits"
            cause = complaint.decode().strip() or too_large
            raise OSError(errno.ENOSPC, cause) if lacks_room(cause) else UserError(cause)


def _write(path: Path, name: str, options: Options) -> None:
    formula = stored_formula(path.parent, name)
    if path.suffix == ".html":
        from partition_solve.report.inspection import Inspection

        run = store.stored_json(path.parent / store.RUN)
        Inspection(formula, options).write(name, path, run if run and "winner" in run else None)
        return
    folder = path.with_suffix("")
    try:
        export(cluster_with(formula, options), folder)
        with atomic_file(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in sorted(folder.iterdir()):
                archive.write(member, member.name)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _main() -> None:
    parent, memory, path, name, options = json.load(sys.stdin)
    die_with_parent(parent)
    resource.setrlimit(resource.RLIMIT_DATA, (memory + LIBRARY_BYTES,) * 2)
    try:
        _write(Path(path), name, Options(**options))
    except UserError as error:
        print(str(error).replace(f"{Path(path).parent}{os.sep}", ""))


if __name__ == "__main__":
    _main()
