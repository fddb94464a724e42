"""Records what each candidate for the second core would do, and chooses short tries from that.

``python -m benchmarks.portfolio FOLDER... --results FILE``

Each candidate runs alone, without the lead's lemmas, on each formula and on shuffled copies of the
satisfiable ones. The tries are chosen on two thirds of the files, and replayed on the others.
"""

from __future__ import annotations

import argparse
import json
import math
import time
from collections.abc import Sequence
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.suite import find_cases, read_clauses, shuffled
from benchmarks.suites import is_set_aside
from benchmarks.tables import print_head, print_row, rounded
from partition_solve import Formula
from partition_solve.engines import ENGINES, engine_class, make_engine
from partition_solve.engines.base import (
    CIRCUIT_REFUTER,
    EAGER,
    PLAIN,
    REFUTER,
    SEEKER,
    Settings,
    Status,
)

LEAD = "kissat"
VARIANTS = {"plain": PLAIN, "seeker": SEEKER, "eager": EAGER, "refuter": REFUTER}
CANDIDATES = {
    LEAD: Settings("kissat"),
    **{name: Settings("kissat", variant=variant) for name, variant in VARIANTS.items()},
    "circuit refuter": Settings("kissat", variant=CIRCUIT_REFUTER),
    **{name: Settings(name) for name in ("cadical", "glucose", "minisat", "cdcl", "ddfw")},
}
LEAD_SECONDS, TRY_SECONDS, COPIES = 8.0, 1.0, 2
SLICES, START_UP, MAX_TRIES = (0.05, 0.1, 0.2, 0.4), 0.05, 4

Times = dict[str, float]  # of each candidate; infinite without an answer
Tries = Sequence[tuple[str, float]]


def seconds_of(formula: Formula, settings: Settings, limit: float) -> float:
    def solve() -> None:
        raise SystemExit(make_engine(formula, settings).solve().status is Status.UNKNOWN)

    process, start = get_context("fork").Process(target=solve), time.perf_counter()
    process.start()
    process.join(limit)
    seconds, has_answered = time.perf_counter() - start, process.exitcode == 0
    process.kill()
    process.join()
    return seconds if has_answered else math.inf


def recorded(formula: Formula, is_satisfiable: bool) -> Times:
    lead = min(LEAD_SECONDS, seconds_of(formula, CANDIDATES[LEAD], LEAD_SECONDS))
    return {
        name: seconds_of(formula, settings, min(lead, TRY_SECONDS))
        for name, settings in CANDIDATES.items()
        if name != LEAD and (is_satisfiable or ENGINES[settings.engine].complete)
    } | {LEAD: lead}


def speed_up(times: Times, tries: Tries) -> float:
    """Over the lead alone, if the second core makes these tries in turn."""
    best, spent = times[LEAD], 0.0
    for name, seconds in tries:
        if times.get(name, math.inf) <= seconds:
            best = min(best, spent + times[name])
        spent += seconds
    return (START_UP + times[LEAD]) / (START_UP + best)


def chosen(records: list[Times]) -> Tries:
    """Each next try gains the most for its time."""
    tries = list[tuple[str, float]]()

    def gain(one: tuple[str, float]) -> float:
        return (
            sum(math.log(speed_up(t, [*tries, one]) / speed_up(t, tries)) for t in records) / one[1]
        )

    for _ in range(MAX_TRIES):
        tries.append(max(((name, s) for name in CANDIDATES for s in SLICES), key=gain))
    return tries


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.portfolio", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--results", type=Path, required=True, help="the records so far")
    arguments = parser.parse_args()
    for settings in CANDIDATES.values():
        engine_class(settings.engine)
    known = json.loads(arguments.results.read_text()) if arguments.results.exists() else {}
    shared, aside = list[Times](), list[Times]()
    for index, case in enumerate(find_cases(arguments.folders)):
        for seed in range(1 + COPIES * (case.answer == "SAT")):
            if (key := f"{case.name} {seed}") not in known:
                clauses = read_clauses(case.path)
                formula = Formula.from_clauses(shuffled(clauses, seed) if seed else clauses)
                known[key] = recorded(formula, case.answer == "SAT")
                arguments.results.write_text(json.dumps(known))
            (aside if is_set_aside(index) else shared).append(known[key])
    tries = chosen(shared)
    print_head("after the try", "speed-up: files shared", "files set aside", "their median")
    for count, (name, seconds) in enumerate(tries, 1):
        gains = [[speed_up(times, tries[:count]) for times in own] for own in (shared, aside)]
        figures = (*map(geometric_mean, gains), median(gains[1]))
        print_row(f"{name}, {seconds} s", *map(rounded, figures))


if __name__ == "__main__":
    main()
