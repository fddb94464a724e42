"""The commands. Each takes its arguments and returns an exit code."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from importlib import import_module

from partition_solve.commands import files
from partition_solve.commands.arguments import CLUSTERING, LIMITS, SOLVING, Arguments, Parser
from partition_solve.commands.dialects import nearest
from partition_solve.commands.long_models import model_stream
from partition_solve.engines import ENGINES
from partition_solve.engines.base import Status
from partition_solve.errors import UsageError, UserError, printable
from partition_solve.formula.formula import Formula
from partition_solve.formula.naming.names import assumption_warning
from partition_solve.queries.supervised import run_command
from partition_solve.queries.watchdog import INTERRUPTED, Watchdog
from partition_solve.report import output
from partition_solve.report.output import complain
from partition_solve.report.progress import record
from partition_solve.solving.options import Options
from partition_solve.solving.result import Model, Result
from partition_solve.solving.run import local_cores
from partition_solve.wording import counted

Command = Callable[[list[str], float], int]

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
    files.place_files(parser, arguments, more)
    if not arguments.proof:
        return _solve(arguments, started)
    from partition_solve.formats.files import Pipe

    pipe, code = Pipe(arguments.proof), None
    try:
        return (code := _solve(arguments, started))
    finally:
        pipe.close(written=code == output.EXIT_CODES[Status.UNSAT])


def _solve(arguments: Arguments, started: float) -> int:
    options = Options(**arguments.given())
    files.keep_input(arguments, options.proof, options.checkpoint)
    files.check_report(arguments, options.proof, options.checkpoint)
    cores = options.jobs and not (options.ray or arguments.quiet) and local_cores(options)
    if cores and cores != options.jobs:
        cause = f"this process may use only {counted(cores, 'processor core')}"
        complain("note", f"running --jobs {cores}, not {options.jobs}: {cause}")
    # A proof may go to standard output too, and then it comes first.
    early = None if options.proof and _is_standard_output(options.proof) else sys.stdout
    kept: list[Formula] = []

    def read_and_keep() -> Formula:
        kept.append(files.read(arguments))
        if not options.models and (cause := assumption_warning(kept[0], options.assume)):
            arguments.warn(cause)
        return kept[0]

    def write(result: Result, models: Iterator[Model] | None) -> None:
        printer.make_way()
        if not (arguments.json or arguments.quiet):
            printer.finish(result.run, sys.stdout)
        out = sys.stdout
        if result.satisfiable and (arguments.json or not arguments.no_witness):
            remedy = f"-n{', without --json,' * arguments.json} leaves it out"
            out = model_stream(kept[0], arguments, watchdog, remedy)
        arguments.write(result, models, out)
        if arguments.statistics and not (arguments.json or arguments.quiet):
            output.write_statistics(result, sys.stdout)
        sys.stdout.flush()

    watchdog = Watchdog(options, started)
    with arguments.progress(early) as printer:
        result = run_command(read_and_keep, watchdog, write, printer.report)
    if arguments.html and kept and result.reason != INTERRUPTED:
        from partition_solve.report.inspection import Inspection

        files.announce(arguments, "making the report", kept[0])
        inspection = Inspection(kept[0], options, result)
        inspection.write(files.title(arguments), arguments.html, record(result, options))
    elif arguments.html:
        arguments.warn(f"no report was written: {result.reason}")
    if result.status is not Status.UNSAT:
        files.note_earlier_proof(arguments)
    if result.error:
        raise UserError(result.error)
    return output.EXIT_CODES[result.status]


def export_command(words: list[str], started: float) -> int:
    from partition_solve.formats import export
    from partition_solve.partition.clustering import methods as clustering
    from partition_solve.techniques.cubes.splitting import cubes_of

    description = "Write the clusters, cubes or the compiled formula."
    parser = Parser("export", description, [*CLUSTERING, *LIMITS])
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
    options = Options(**arguments.given())
    if arguments.format == "nnf":
        return _export_compiled(arguments, Watchdog(options, started))
    if options.timeout or options.memory_limit:
        parser.error("--timeout and --memory-limit go only with --format nnf")
    partition = clustering.cluster_with(files.read(arguments), options)
    count = arguments.cubes or 2**arguments.depth
    cubes = cubes_of(partition, count, insist=bool(arguments.cubes)) if has_cubes else []
    layout = arguments.out, arguments.format, arguments.renumber
    if moved := export.export(partition, *layout, cubes, files.input_of(arguments)):
        first = printable(str(moved[0]))
        arguments.warn(f"renamed {len(moved)} outputs of another export, the first to {first}")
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

    try:
        with arguments.progress() as printer, watchdog.installed(), watchdog.armed():
            formula = files.read(arguments)
            text, variables = compile_with(formula, watchdog.remaining(), printer.report)._nnf()
    except Stopped as stop:
        raise UserError(f"nothing was written: {stop}") from None
    path = export_compiled(formula, text, variables, arguments.out, files.input_of(arguments))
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
    return arguments.write(result)


def verify_command(words: list[str], _: float) -> int:
    from partition_solve.formats.solution import verify

    parser = Parser("verify", "Check a solver's s and v lines against a formula.")
    parser.add_argument("solution", metavar="SOLUTION", help="the solver's output, or -")
    arguments = parser.read(words)
    if arguments.file == arguments.solution == "-":
        parser.error("only one of FILE and SOLUTION can be standard input")
    if flaw := verify(files.read(arguments), arguments.solution):
        print("s NOT VERIFIED")
        raise UserError(flaw)
    print("s VERIFIED")
    return 0


def serve_command(words: list[str], _: float) -> int:
    from partition_solve.service.config import Config

    parser = Parser("serve", "The solving service. Its token is in PARTITION_SOLVE_TOKEN.")
    parser.add_options(Config)
    config = Config(**parser.read(words).given(Config))
    from partition_solve.service.server import serve

    serve(config)
    return 0


def _in_module(name: str, *first: str) -> Command:
    """The function ``run`` of a module, which is imported only if its command is given."""
    return lambda *rest: import_module(f"{__package__}.{name}").run(*first, *rest)


COMMANDS: dict[str, Command] = {
    "solve": solve_command,
    "stats": _in_module("stats"),
    "export": export_command,
    "join": join_command,
    "verify": verify_command,
    **{kind: _in_module("questions", kind) for kind in ("count", "sample", "backbone", "explain")},
    "serve": serve_command,
    "submit": _in_module("submit"),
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
