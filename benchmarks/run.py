"""Run suites of formulas with partition-solve and its peers, and check every answer."""

from __future__ import annotations

import argparse
import json
import re
import shlex
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import measure
from benchmarks.suite import Case, Clauses, dimacs_text, find_cases, read_clauses, shuffled
from benchmarks.summary import Run, load_runs, plot_cactus, print_summary, save_runs

SOLVER = shlex.quote(str(Path(sys.executable).with_name("partition-solve")))
KISSAT = shlex.join([sys.executable, str(Path(__file__).with_name("kissat.py"))]) + " {}"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.run", description=__doc__)
    add = parser.add_argument
    add("paths", nargs="*", type=Path, help="folders of formulas, or single files")
    add("--ours", action="append", metavar="[LABEL=]OPTIONS", help="a way to run partition-solve")
    add("--peer", action="append", default=[], metavar="[LABEL=]'CMD {}'", help="another solver")
    add("--only", nargs="+", metavar="LABEL", help="run just these")
    add("--limit", type=float, default=60, help="seconds for each run (default: 60)")
    add("--shuffle", type=int, metavar="SEED", help="run on shuffled copies")
    add("--results", type=Path, help="append the runs to this file, and summarise all of it")
    add("--baseline", default="kissat", help="the label that ratios refer to")
    add("--plot", type=Path, default=Path("cactus.png"), help="where the cactus plot goes")
    return parser.parse_args()


def commands(arguments: argparse.Namespace) -> dict[str, str]:
    table = {"kissat": KISSAT}
    for text in arguments.ours or [""]:
        label, options = _labelled(text, f"partition-solve {text}".strip())
        table[label] = f"{SOLVER} {{}} --json {options}"
    table.update(_labelled(text, text.split()[0]) for text in arguments.peer)
    return {k: v for k, v in table.items() if not arguments.only or k in arguments.only}


def _labelled(text: str, default: str) -> tuple[str, str]:
    match = re.fullmatch(r"(\w[\w.+-]*)=(.*)", text)
    return (match[1], match[2]) if match else (default, text)


def read_answer(output: str) -> tuple[str, list[int], dict]:
    """Status, model and details from our JSON, competition output, or MiniSat's result file."""
    if output.startswith("{"):
        details = json.loads(output)
        return details["status"], details["model"] or [], details
    status = re.search(r"^(?:s )?(UNSAT|SAT)(?:ISFIABLE)?\s*$", output, re.M | re.I)
    lines = re.findall(r"^(?:v )?([-\d ]+)$", output, re.M)
    model = [int(token) for line in lines for token in line.split()]
    counters = {name: int(n) for name, n in re.findall(r"^c (conflicts): +(\d+)", output, re.M)}
    return status[1].upper() if status else "UNKNOWN", model, {"statistics": counters}


def is_model(model: list[int], clauses: Clauses) -> bool:
    true = set(model) - {0}
    return not any(-x in true for x in true) and not any(map(true.isdisjoint, clauses))


def run_case(
    case: Case, table: dict[str, str], limit: float, seed: int | None, crowded: bool = False
) -> list[Run]:
    clauses = read_clauses(case.path)
    if seed is not None:
        clauses = shuffled(clauses, seed, flip=True)
    runs = []
    with tempfile.TemporaryDirectory() as folder:  # a proof may be written beside the formula
        (file := Path(folder, "formula.cnf")).write_text(dimacs_text(clauses))
        for label, command in table.items():
            words = [word.replace("{}", str(file)) for word in shlex.split(command)]
            cost = measure(words, limit, crowded)
            status, model, details = read_answer("" if cost.timed_out else cost.output)
            if status == "SAT" and not is_model(model, clauses):
                status = "WRONG"
            counters = details.get("statistics", {})
            runs.append(
                Run(case.suite, case.name, label, status, cost.seconds, cost.megabytes, limit,
                    details.get("decided_by"), counters.get("decisions"), counters.get("conflicts"))
            )  # fmt: skip
    # With no known answer, a checked model from any solver refutes the others' UNSAT.
    answer = case.answer or ("SAT" if any(run.status == "SAT" for run in runs) else "UNSAT")
    for run in runs:
        if run.solved and run.status != answer:
            run.status = "WRONG"
    return runs


def run_missing(
    case: Case,
    table: dict[str, str],
    limit: float,
    results: Path,
    seed: int | None = None,
    crowded: bool = False,
) -> dict[str, Run]:
    """A run for each label: from `results`, or made now and added there. None may be wrong."""
    earlier = load_runs(results)
    runs = {r.label: r for r in earlier if (r.suite, r.name) == (case.suite, case.name)}
    if left := [(label, command) for label, command in table.items() if label not in runs]:
        turn = len({run.name for run in earlier})
        new = run_case(case, in_turn(left, turn), limit, seed, crowded)
        print(_line(case, new), file=sys.stderr)
        save_runs(new, results)
        runs |= {run.label: run for run in new}
    if wrong := [label for label, run in runs.items() if run.status == "WRONG"]:
        sys.exit(f"{wrong[0]} is wrong on {case.name}")
    return {label: runs[label] for label in table}


def in_turn(table: list[tuple[str, str]], turn: int) -> dict[str, str]:
    """Whoever runs first on a formula can be a tenth slower, so they take turns."""
    return dict(table[turn % len(table) :] + table[: turn % len(table)])


def _line(case: Case, runs: list[Run]) -> str:
    cells = (f"{r.label} {r.status} {r.seconds:.2f} {r.decided_by or ''}" for r in runs)
    return f"{case.name:28} " + " | ".join(cells)


def main() -> int:
    arguments = parse_arguments()
    runs = load_runs(arguments.results) if arguments.results else []
    table = list(commands(arguments).items())
    for index, case in enumerate(find_cases(arguments.paths)):
        new = run_case(case, in_turn(table, index), arguments.limit, arguments.shuffle)
        print(_line(case, new), flush=True)
        runs += new
        if arguments.results:
            save_runs(new, arguments.results)
    print_summary(runs, arguments.baseline)
    plot_cactus(runs, arguments.plot)
    return 1 if any(run.status == "WRONG" for run in runs) else 0


if __name__ == "__main__":
    sys.exit(main())
