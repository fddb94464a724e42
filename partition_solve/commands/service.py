"""The arguments of ``serve`` and ``submit``."""

from __future__ import annotations

from functools import partial

from partition_solve.commands.arguments import SOLVING, Parser, given
from partition_solve.commands.files import check_report, keep_input, place_files
from partition_solve.report.output import complain
from partition_solve.report.progress import ProgressPrinter
from partition_solve.solving.options import LOCAL_ONLY, Options


def serve_command(words: list[str], _: float) -> int:
    from partition_solve.service.config import Config, add_arguments

    parser = Parser("serve", "The solving service. Its token is in PARTITION_SOLVE_TOKEN.")
    add_arguments(parser)
    config = Config.from_arguments(parser.read(words))
    from partition_solve.service.server import serve

    serve(config)
    return 0


def submit_command(words: list[str], _: float) -> int:
    from partition_solve.commands.submit import submit
    from partition_solve.service.jobs.tasks import TASK_OPTIONS, TASKS, question_of

    names = [name for name in SOLVING if name not in LOCAL_ONLY or name == "proof"]
    parser = Parser("submit", "Solve on a service; its token is in PARTITION_SOLVE_TOKEN.", names)
    parser.add_output_flags()
    parser.add_argument("--server", metavar="URL", required=True)
    parser.add_argument("--task", choices=TASKS, help="what to find out (default: solve)")
    parser.add_argument("--samples", metavar="N", help=TASK_OPTIONS["samples"])
    help = TASK_OPTIONS["per_variable"]
    parser.add_argument("--per-variable", action="store_const", const=True, help=help)
    parser.add_list("--only", "'A B …'", TASK_OPTIONS["only"])
    parser.add_argument("--name", help="the job's name (default: the file's)")
    parser.add_argument("--priority", type=int, default=0, help="higher runs first (default: 0)")
    arguments = parser.read(words, more := list[str]())
    place_files(parser, arguments, more)
    keep_input(arguments, proof := Options(**given(arguments)).proof)
    check_report(arguments, proof)
    printer = ProgressPrinter.of_command(None, arguments.quiet, False, arguments.json)
    warn = (lambda _: None) if arguments.quiet else partial(complain, "warning")
    options = given(arguments) | {
        n: v for n in TASK_OPTIONS if (v := getattr(arguments, n)) is not None
    }
    is_question = question_of(options) is not None
    if is_question:
        arguments.statistics = arguments.no_witness = arguments.no_status = False
    code = submit(arguments, options, warn, printer)
    return 0 if is_question else code
