"""The commands. Each takes its arguments and returns an exit code."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

from partition_solve.commands.arguments import (
    CLUSTERING,
    SOLVING,
    Arguments,
    Parser,
    given,
    line_kinds,
)
from partition_solve.commands.dialects import nearest
from partition_solve.commands.files import (
    announce,
    check_report,
    input_of,
    keep_input,
    note_earlier_proof,
    place_files,
    read,
    title,
)
from partition_solve.commands.long_models import model_stream
from partition_solve.commands.service import serve_command, submit_command
from partition_solve.engines import ENGINES
from partition_solve.engines.base import Status
from partition_solve.errors import UsageError, UserError, printable
from partition_solve.formula.formula import Formula
from partition_solve.formula.names import assumption_warning
from partition_solve.queries.supervised import run_command
from partition_solve.queries.watchdog import INTERRUPTED, Watchdog
from partition_solve.report import output
from partition_solve.report.output import complain
from partition_solve.report.progress import ProgressPrinter, record
from partition_solve.solving.options import Options
from partition_solve.solving.result import Model, Result
from partition_solve.solving.run import local_cores
from partition_solve.wording import counted

OVERVIEW = """\
other commands (each has its own --help):
  stats FILE             the clusters and other structure, and what they favour
  export FILE --out DIR  write the clusters
  join DIR               the global answer, from other solvers' outputs on an export
  verify FILE SOLUTION   check a solver's s and v lines
  count FILE             exact number of models, also for each variable
  sample FILE            models drawn uniformly at random
  backbone FILE          the literals that are true in every model
  explain FILE           a minimal set of clauses and assumptions that cannot all hold
  serve                  the solving service
  submit FILE --server URL

A second argument is the same as --proof. As in Kissat, CaDiCaL and MiniSat: -t S, --time=S,
-j N, --threads=N, -c N, -f, --no-binary and more; their tuning flags are ignored with a warning.

exit codes: 10 SAT, 20 UNSAT, 0 UNKNOWN, 1 bad input or failure, 2 bad usage

engines, and what each suits:
"""


def _is_standard_output(path: str) -> bool:
    from partition_solve.formats.files import same_file

    return same_file(path, 1)


def solve_command(words: list[str], started: float) -> int:
    parser = Parser("", "A divide-and-conquer SAT solver.", SOLVING)
    parser.epilog = OVERVIEW + "".join(f"  {n:10} {kind.suits}\n" for n, kind in ENGINES.items())
    parser.add_output_flags()
    arguments = parser.read(words, more := list[str]())
    is_word = arguments.file and arguments.file.isalpha() and not os.path.lexists(arguments.file)
    if is_word and (guess := nearest(arguments.file, COMMANDS)):
        if guess == arguments.file:
            parser.error(f"the command {guess} must come before all options")
        parser.error(f"{arguments.file} is neither a command nor a file; did you mean {guess}?")
    place_files(parser, arguments, more)
    if not arguments.proof:
        return _solve(arguments, started)
    from partition_solve.formats.files import Pipe

    pipe, code = Pipe(arguments.proof), None
    try:
        return (code := _solve(arguments, started))
    finally:
        pipe.close(written=code == output.EXIT_CODES[Status.UNSAT])


def _note_cores(jobs: int, cores: int) -> None:
    if jobs > cores:
        cause = f"this process may use only {counted(cores, 'processor core')}"
        complain("note", f"running --jobs {cores}, not {jobs}: {cause}")


def _solve(arguments: Arguments, started: float) -> int:
    options = Options(**given(arguments))
    keep_input(arguments, options.proof, options.checkpoint)
    check_report(arguments, options.proof, options.checkpoint)
    if options.jobs and not options.ray and not arguments.quiet:
        _note_cores(options.jobs, local_cores(options))
    # A proof may go to standard output too, and then it comes first.
    early = None if options.proof and _is_standard_output(options.proof) else sys.stdout
    printer = ProgressPrinter.of_command(early, arguments.quiet, arguments.verbose, arguments.json)
    kept: list[Formula] = []

    def read_and_keep() -> Formula:
        kept.append(read(arguments))
        cause = not options.models and assumption_warning(kept[0], options.assume)
        if cause and not arguments.quiet:
            complain("warning", cause)
        return kept[0]

    def write(result: Result, models: Iterator[Model] | None) -> None:
        printer.make_way()
        if not (arguments.json or arguments.quiet):
            printer.finish(result.run, sys.stdout)
        out = sys.stdout
        if result.satisfiable and (arguments.json or not arguments.no_witness):
            remedy = f"-n{', without --json,' * arguments.json} leaves it out"
            out = model_stream(kept[0], arguments, watchdog, remedy)
        if arguments.json:
            output.write_json(result, models, out)
        else:
            output.write_text(result, models, out, line_kinds(arguments))
        if arguments.statistics and not (arguments.json or arguments.quiet):
            output.write_statistics(result, sys.stdout)
        sys.stdout.flush()

    watchdog = Watchdog(options, started)
    try:
        result = run_command(read_and_keep, watchdog, write, printer.report)
    finally:
        printer.clear()
    if arguments.html and kept and result.reason != INTERRUPTED:
        from partition_solve.report.inspection import Inspection

        announce(arguments, "making the report", kept[0])
        Inspection(kept[0], options, result).write(
            title(arguments), arguments.html, record(result, options)
        )
    elif arguments.html and not arguments.quiet:
        complain("warning", f"no report was written: {result.reason}")
    if result.status is not Status.UNSAT:
        note_earlier_proof(arguments)
    if result.error:
        raise UserError(result.error)
    return output.EXIT_CODES[result.status]


def stats_command(words: list[str], started: float) -> int:
    from partition_solve.commands.stats import show_statistics

    return show_statistics(words, started)


def export_command(words: list[str], started: float) -> int:
    from partition_solve.formats import export
    from partition_solve.partition.clustering import methods as clustering
    from partition_solve.techniques.cubes.splitting import cubes_of

    parser = Parser(
        "export",
        "Write the clusters, cubes or the compiled formula.",
        [*CLUSTERING, "jobs", "timeout", "memory_limit"],
    )
    parser.add_argument("--out", metavar="DIR", required=True, help="the folder to write to")
    parser.add_argument("--format", choices=export.FORMATS, default="cnf")
    parser.add_argument("--renumber", action="store_true", help="cnf: number each file from 1")
    parser.add_argument("--depth", type=int, default=6, metavar="D", help="or up to 2^D cubes")
    parser.add_argument("--cubes", type=int, metavar="N", help="cubes, icnf: so many cubes")
    arguments = parser.read(words)
    has_cubes = arguments.format in ("icnf", "cubes")
    if arguments.cubes is not None and not (has_cubes and 0 < arguments.cubes <= 2**20):
        parser.error(f"--cubes must be from 1 to {2**20}, and goes with --format cubes or icnf")
    if arguments.renumber and arguments.format != "cnf":
        parser.error("--renumber goes only with --format cnf")
    if not 0 <= arguments.depth <= 20:
        parser.error("--depth must be from 0 to 20")
    options = Options(**given(arguments))
    if arguments.format == "nnf":
        return _export_compiled(arguments, Watchdog(options, started))
    if options.timeout or options.memory_limit:
        parser.error("--timeout and --memory-limit go only with --format nnf")
    partition = clustering.cluster_with(read(arguments), options)
    count = arguments.cubes or 2**arguments.depth
    cubes = cubes_of(partition, count, insist=bool(arguments.cubes)) if has_cubes else []
    moved = export.export(
        partition, arguments.out, arguments.format, arguments.renumber, cubes, input_of(arguments)
    )
    if moved and not arguments.quiet:
        first = printable(str(moved[0]))
        complain("warning", f"renamed {len(moved)} outputs of another export, the first to {first}")
    if not arguments.quiet:
        cut, folder = len(partition.cut_variables), printable(arguments.out)
        what = f"{len(partition)} clusters, with {cut} cut variables,"
        if arguments.format == "cubes":
            what = f"{len(cubes)} cubes"
        print(f"wrote {what} to {folder}")
    return 0


def _export_compiled(arguments: Arguments, watchdog: Watchdog) -> int:
    from partition_solve.formats.export import export_compiled
    from partition_solve.queries.compiling.compiled import compile_with
    from partition_solve.workers.pool import Stopped

    printer = ProgressPrinter.of_command(None, arguments.quiet, arguments.verbose, False)
    try:
        with watchdog.installed(), watchdog.armed():
            formula = read(arguments)
            text, variables = compile_with(formula, watchdog.remaining(), printer.report)._nnf()
    except Stopped as stop:
        raise UserError(f"nothing was written: {stop}") from None
    finally:
        printer.clear()
    path = export_compiled(formula, text, variables, arguments.out, input_of(arguments))
    if not arguments.quiet:
        print(f"wrote {counted(int(text[4:24].split()[0]), 'node')} to {printable(str(path))}")
        if variables is not None:
            print("its variables are not the input's; variable_map in manifest.json relates them")
    return 0


def join_command(words: list[str], started: float) -> int:
    from pathlib import Path

    from partition_solve.queries.joining import join

    parser = Parser("join", "The global answer, from other solvers' outputs on an export.")
    parser.add_argument("folder", metavar="DIR", help="an export, with NAME.out for each NAME.cnf")
    parser.add_json()
    arguments = parser.read(words)
    result = join(Path(arguments.folder))
    result.seconds["total"] = time.monotonic() - started
    if arguments.json:
        output.write_json(result, None, sys.stdout)
    else:
        output.write_text(result, None, sys.stdout, line_kinds(arguments))
    return output.EXIT_CODES[result.status]


def verify_command(words: list[str], _: float) -> int:
    from partition_solve.formats.solution import verify

    parser = Parser("verify", "Check a solver's s and v lines against a formula.")
    parser.add_argument("solution", metavar="SOLUTION", help="the solver's output, or -")
    arguments = parser.read(words)
    if arguments.file == arguments.solution == "-":
        parser.error("only one of FILE and SOLUTION can be standard input")
    if flaw := verify(read(arguments), arguments.solution):
        print("s NOT VERIFIED")
        raise UserError(flaw)
    print("s VERIFIED")
    return 0


def question_command(kind: str, words: list[str], started: float) -> int:
    from partition_solve.commands.questions import ask

    return ask(kind, words, started)


COMMANDS: dict[str, Callable[[list[str], float], int]] = {
    "solve": solve_command,
    "stats": stats_command,
    "export": export_command,
    "join": join_command,
    "verify": verify_command,
    **{
        kind: partial(question_command, kind) for kind in ("count", "sample", "backbone", "explain")
    },
    "serve": serve_command,
    "submit": submit_command,
}


def dispatch(words: list[str], started: float) -> int:
    command = COMMANDS.get(words[0]) if words else None
    try:
        code = command(words[1:], started) if command else solve_command(words, started)
    except UserError as error:
        complain("error", error)
        code = 2 if isinstance(error, UsageError) else 1
    sys.stdout.flush()
    return code
