"""The main comparison: each suite under Kissat and three ways of running partition-solve.

python -m benchmarks.suites BENCH --results FILE
"""

from __future__ import annotations

import argparse
import json
import shlex
import subprocess
from collections import Counter
from pathlib import Path
from statistics import geometric_mean

from benchmarks.run import KISSAT, SOLVER, run_missing
from benchmarks.suite import Case, find_cases
from benchmarks.summary import Run, plot_cactus
from benchmarks.tables import listed, print_head, print_row, rounded

JUDGED = ("general", "modular", "narrow", "crafted", "inputs", "miters")
SUITES = (*JUDGED, "modern", "classic", "features")
# These have their times from ``benchmarks.paired``, and count only for the verdict and the plot.
PAIRED = ("general", "modular", "modern")
LIMIT, LIMITS = 60, {"modern": 120}
AUTO = f"{SOLVER} {{}} --json --jobs 2"
COMMANDS = {
    "kissat": KISSAT,
    "auto": AUTO,
    "whole": f"{AUTO} --strategy whole",
    "proof": f"{AUTO} --proof {{}}.drat",
}
SHUFFLED = "shuffled"
# A verdict is judged on runs of over so many seconds, and on speed-ups of at least so much.
JUDGED_SECONDS, CLEAR_WIN = 1, 3

Runs = dict[str, Run]  # of one formula, by label


def is_set_aside(index: int) -> bool:
    return index % 3 == 2


def speed_ups(files: list[Runs], label: str) -> list[float]:
    return [runs["kissat"].charged() / runs[label].charged() for runs in files]


def mean_speed_up(files: list[Runs], label: str) -> str:
    return rounded(geometric_mean(speed_ups(files, label))) if files else ""


def print_speed(suites: dict[str, list[Runs]]) -> None:
    others = ("`--strategy whole`", "`--proof`")
    print_head("suite", "speed-up", "files shared", "files set aside", "worst", *others)
    for suite, files in suites.items():
        parts = ([f for i, f in enumerate(files) if is_set_aside(i) == aside] for aside in (0, 1))
        print_row(
            f"`{suite}`",
            f"**{mean_speed_up(files, 'auto')}**",
            *(mean_speed_up(part, "auto") for part in parts),
            rounded(min(speed_ups(files, "auto"))),
            *(mean_speed_up(files, label) for label in ("whole", "proof")),
        )


def print_answers(suites: dict[str, list[Runs]]) -> None:
    print_head(
        "suite",
        "files",
        "solved: Kissat, we, `whole`, `--proof`",
        "total s: Kissat, we",
        "peak MB: Kissat, we",
        "our answers came from",
    )
    for suite, files in suites.items():
        deciders = Counter(filter(None, (runs["auto"].decided_by for runs in files)))
        pair = [[runs[label] for runs in files] for label in ("kissat", "auto")]
        peaks = [max(run.megabytes for run in runs) for runs in pair]
        print_row(
            f"`{suite}`",
            len(files),
            ", ".join(str(sum(runs[label].solved for runs in files)) for label in COMMANDS),
            listed(sum(run.charged() for run in runs) for runs in pair),
            listed(peaks) if all(peaks) else "too brief",
            ", ".join(f"{name} {count}" for name, count in deciders.most_common()),
        )


def print_verdicts(cases: dict[str, list[Case]], suites: dict[str, list[Runs]]) -> None:
    rows: dict[str, Counter[str]] = {"files shared": Counter(), "files set aside": Counter()}
    misses = []
    for suite in JUDGED:
        for index, (case, runs) in enumerate(zip(cases[suite], suites[suite], strict=True)):
            if not (run := runs["auto"]).solved:
                continue
            words = [*shlex.split(SOLVER), "stats", str(case.path), "--json", "--jobs", "2"]
            named = json.loads(subprocess.check_output(words))["recommended"]
            decider = run.decided_by
            row = list(rows.values())[is_set_aside(index)]
            for label in ("auto", "kissat"):
                if runs[label].charged() > JUDGED_SECONDS:
                    row.update({label: 1, f"{label} right": int(named == decider)})
            if decider != "whole" and speed_ups([runs], "auto")[0] >= CLEAR_WIN:
                row.update({"won": 1, "won right": int(named != "whole")})
            if named != decider and run.seconds > JUDGED_SECONDS:
                misses.append(f"{case.name} (`{named}` named, `{decider}` decided)")
    print_head(
        "",
        "right, where we take over 1 s",
        "right, where Kissat takes over 1 s",
        "dividing was recommended, where it won 3 × or more",
    )
    for name, row in {**rows, "all": sum(rows.values(), Counter[str]())}.items():
        print_row(name, *(f"{row[f'{k} right']} of {row[k]}" for k in ("auto", "kissat", "won")))
    print(f"\nThe misses of the first column: {', '.join(misses) or 'none'}.")


def print_shuffled(suites: dict[str, list[Runs]]) -> None:
    print_head("suite", "solved: as given, shuffled", "total s: as given, shuffled")
    for suite in filter(suites.get, JUDGED):
        pair = [[runs[label] for runs in suites[suite]] for label in ("auto", SHUFFLED)]
        solved = ", ".join(str(sum(run.solved for run in runs)) for runs in pair)
        print_row(f"`{suite}`", solved, listed(sum(r.charged() for r in runs) for runs in pair))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.suites", description=__doc__)
    parser.add_argument("bench", type=Path, help="a folder with a folder for each suite")
    parser.add_argument("--results", type=Path, required=True, help="the runs so far")
    parser.add_argument("--plot", type=Path, default=Path("cactus.png"))
    arguments = parser.parse_args()
    cases = {suite: find_cases([arguments.bench / suite]) for suite in SUITES}
    suites: dict[str, list[Runs]] = {suite: [] for suite in SUITES}
    for suite, files in suites.items():
        for case in cases[suite]:
            limit = LIMITS.get(suite, LIMIT)
            files.append(run_missing(case, COMMANDS, limit, arguments.results))
            if suite in JUDGED:
                files[-1] |= run_missing(case, {SHUFFLED: AUTO}, limit, arguments.results, seed=1)
    own = {suite: files for suite, files in suites.items() if suite not in PAIRED}
    print_speed(own)
    print_answers(own)
    print_verdicts(cases, suites)
    print_shuffled(own)
    hard = (runs for suite in (*JUDGED, "modern") for runs in suites[suite])
    plot_cactus([runs[label] for runs in hard for label in COMMANDS], arguments.plot)


if __name__ == "__main__":
    main()
