"""Run suites of formulas with partition-solve and its peers, and check every answer."""

from __future__ import annotations

import argparse
import json
import re
import shlex
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

from benchmarks.measure import measure
from benchmarks.suite import Case, Clauses, dimacs_text, find_cases, read_clauses, shuffled
from benchmarks.summary import Run, load_runs, plot_cactus, print_summary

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
    return status[1].upper() if status else "UNKNOWN", model, {}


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
    with tempfile.NamedTemporaryFile("w", suffix=".cnf") as file:
        file.write(dimacs_text(clauses))
        file.flush()
        for label, command in table.items():
            words = [word.replace("{}", file.name) for word in shlex.split(command)]
            cost = measure(words, limit, crowded)
            status, model, details = read_answer("" if cost.timed_out else cost.output)
            if status == "SAT" and not is_model(model, clauses):
                status = "WRONG"
            runs.append(
                Run(case.suite, case.name, label, status, cost.seconds, cost.megabytes, limit,
                    details.get("decided_by"), details.get("statistics", {}).get("decisions"))
            )  # fmt: skip
    # With no known answer, a checked model from any solver refutes the others' UNSAT.
    answer = case.answer or ("SAT" if any(run.status == "SAT" for run in runs) else "UNSAT")
    for run in runs:
        if run.solved and run.status != answer:
            run.status = "WRONG"
    return runs


def main() -> int:
    arguments = parse_arguments()
    runs = load_runs(arguments.results) if arguments.results else []
    table = list(commands(arguments).items())
    for index, case in enumerate(find_cases(arguments.paths)):
        # Whoever runs first on a formula can be a tenth slower, so they take turns.
        turn = dict(table[index % len(table) :] + table[: index % len(table)])
        new = run_case(case, turn, arguments.limit, arguments.shuffle)
        cells = [f"{r.label} {r.status} {r.seconds:.2f} {r.decided_by or ''}" for r in new]
        print(f"{case.name:28}", " | ".join(cells), flush=True)
        runs += new
        if arguments.results:
            with arguments.results.open("a") as file:
                file.writelines(json.dumps(asdict(run)) + "\n" for run in new)
    print_summary(runs, arguments.baseline)
    plot_cactus(runs, arguments.plot)
    return 1 if any(run.status == "WRONG" for run in runs) else 0


if __name__ == "__main__":
    sys.exit(main())
