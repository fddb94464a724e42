"""``partition-solve submit``: solve on a service, with the command line's output."""

from __future__ import annotations

import io
import json
import signal
import sys
import tempfile
from contextlib import closing, suppress
from typing import Any

from partition_solve.commands.arguments import SOLVING, Arguments, Parser
from partition_solve.commands.files import check_report, keep_input, note_earlier_proof, place_files
from partition_solve.engines.base import Status
from partition_solve.errors import UserError
from partition_solve.formats.files import Pipe, atomic_file, check_output
from partition_solve.formats.packing import packed
from partition_solve.queries.questions import Question, question_of
from partition_solve.queries.watchdog import INTERRUPTED
from partition_solve.report import output
from partition_solve.report.document import REPORT
from partition_solve.service.client import Client
from partition_solve.solving.evidence.proof import PROOF
from partition_solve.solving.options import LOCAL_ONLY, Options
from partition_solve.solving.result import Progress, Result, RunSummary


def run(words: list[str], _: float) -> int:
    names = [name for name in SOLVING if name not in LOCAL_ONLY or name == "proof"]
    parser = Parser("submit", "Solve on a service; its token is in PARTITION_SOLVE_TOKEN.", names)
    parser.add_output_flags()
    parser.add_argument("--server", metavar="URL", required=True)
    parser.add_options(Question)
    parser.add_argument("--name", help="the job's name (default: the file's)")
    parser.add_argument("--priority", type=int, default=0, help="higher runs first (default: 0)")
    arguments = parser.read(words, more := list[str]())
    place_files(parser, arguments, more)
    keep_input(arguments, proof := Options(**arguments.given()).proof)
    check_report(arguments, proof)
    options = arguments.given() | arguments.given(Question)
    if question := question_of(options):
        arguments.statistics = arguments.no_witness = arguments.no_status = False
    arguments.verbose = False  # no log is printed here, so the progress need not make way for one
    code = _submit(arguments, options)
    return 0 if question else code


def _submit(arguments: Arguments, options: dict[str, Any]) -> int:
    """Returns the exit code. Ctrl-C and SIGTERM cancel the job."""
    proof = options.pop("proof", None)
    if proof:
        check_output(proof, PROOF)
    pipe = Pipe(proof or "")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)

    warned = 0

    def watch(job: dict[str, Any]) -> None:
        nonlocal warned
        for warning in job["warnings"][warned:]:
            arguments.warn(warning)
            warned += 1
        if printer and job["progress"] and job["state"] == "running":
            printer.report(Progress(**job["progress"], account=_run_summary(client, job["id"])))

    with closing(pipe), Client(arguments.server) as client:
        id = None
        try:
            options |= {"name": arguments.name, "priority": arguments.priority}
            with arguments.progress() as printer:
                id = client.submit(arguments.file, **options, proof=bool(proof))
                job = client.follow(id, watch)
        except KeyboardInterrupt:
            if id:
                client.cancel(id)
            return arguments.write(Result(reason=INTERRUPTED))
        if job["state"] == "cancelled":
            return arguments.write(Result(reason="the job was cancelled"))
        if job["state"] == "done":
            _print_answer(client, job["id"], arguments)
        if job["error"]:
            raise UserError(job["error"])
        if proof and job["status"] == "UNSAT":
            with atomic_file(proof, kind=PROOF) as file, packed(file, proof) as out:
                client.download(job["id"], "proof", out)
            pipe.close(written=True)
        else:
            note_earlier_proof(arguments)
        if arguments.html:
            with atomic_file(arguments.html, kind=REPORT) as file:
                client.download(job["id"], "report", file)
    return output.EXIT_CODES[Status(job["status"])]


def _run_summary(client: Client, id: str) -> RunSummary | None:
    """Fetch the run's summary, or None if the server provides none."""
    with suppress(UserError, ValueError):
        client.download(id, "run", text := io.BytesIO())
        if (run := json.loads(text.getvalue())) and "activities" in run:
            return run
    return None


def _print_answer(client: Client, id: str, arguments: Arguments) -> None:
    if arguments.json:
        sys.set_int_max_str_digits(0)  # a count can be longer than Python reads by default
        print(json.dumps(client.job(id)["result"]))
    else:
        route = "solution" + "?quiet=true" * arguments.quiet
        kinds = f"c{arguments.line_kinds}".encode()
        if arguments.no_witness or arguments.no_status:
            with tempfile.TemporaryFile() as file:
                client.download(id, route, file)
                file.seek(0)
                sys.stdout.buffer.writelines(line for line in file if line[0] in kinds)
        else:
            client.download(id, route, sys.stdout.buffer)
        if arguments.statistics and not arguments.quiet:
            found = client.job(id)["result"]
            result = Result(seconds=found["seconds"], statistics=found["statistics"])
            output.write_statistics(result, sys.stdout)
    sys.stdout.flush()
