"""The command ``stats``."""

from __future__ import annotations

import json
from typing import Any

from partition_solve.commands.arguments import CLUSTERING, LIMITS, Arguments, Parser
from partition_solve.commands.files import announce, check_report, read, title
from partition_solve.queries.watchdog import Watchdog
from partition_solve.report import tables
from partition_solve.report.inspection import Inspection
from partition_solve.solving.options import Options
from partition_solve.workers.pool import Stopped


def run(words: list[str], started: float) -> int:
    options = [*CLUSTERING, *LIMITS]
    parser = Parser("stats", "The structure, and the strategy that it favours.", options)
    parser.add_json()
    parser.add_argument("--sweep", action="store_true", help="add a table over thresholds")
    parser.add_argument("--html", metavar="PATH", help="write a self-contained report")
    help = "with --json: list each cluster's variables, and all names"
    parser.add_argument("--variables", action="store_true", help=help)
    arguments = parser.read(words)
    if arguments.variables and not arguments.json:
        parser.error("--variables needs --json")
    watchdog = Watchdog(Options(**arguments.given()), started)
    check_report(arguments)
    try:
        if watchdog.options.timeout or watchdog.options.memory_limit:
            with watchdog.installed(), watchdog.armed():
                statistics = _statistics(arguments, watchdog)
        else:  # without handlers, Ctrl-C need not wait for a kernel
            statistics = _statistics(arguments, watchdog)
    except Stopped as stop:
        unknown = json.dumps({"status": "UNKNOWN", "reason": str(stop)})
        print(unknown if arguments.json else f"c no statistics: {stop}\ns UNKNOWN")
        return 0
    print(json.dumps(statistics) if arguments.json else tables.statistics_text(statistics))
    return 0


def _statistics(arguments: Arguments, watchdog: Watchdog) -> dict[str, Any]:
    before = watchdog.elapsed
    formula = read(arguments)
    parse_seconds = watchdog.elapsed - before
    if arguments.html or not arguments.json:
        announce(arguments, "analysing", formula)
    inspection = Inspection(formula, watchdog.options)
    statistics = inspection.statistics
    statistics["seconds"]["parse"] = parse_seconds
    if arguments.sweep:
        statistics["sweep"] = inspection.levels
    if arguments.html:
        inspection.write(title(arguments), arguments.html)
    if arguments.variables:
        statistics["names"] = formula.names
        for entry, variables in zip(statistics["clusters"], inspection.variables(), strict=True):
            entry["variable_list"] = variables
    return statistics
