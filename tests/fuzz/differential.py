"""A seeded differential fuzzer: strategies, engines and job counts against brute force.

    python -m tests.fuzz.differential CASES [FIRST_SEED]

A failure is shrunk and printed. Most cases run in the simulated pool with random task times,
which shuffles the order of replies; one in a hundred runs in real processes.
"""

import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from random import Random
from unittest.mock import patch

from benchmarks.simulated import SimulatedPool
from benchmarks.suite import dimacs_text
from partition_solve import Formula, UsageError
from partition_solve.engines import ENGINES
from partition_solve.queries.counting.listing import Listing
from partition_solve.queries.counting.total import count_with
from partition_solve.queries.solver import solve_with
from partition_solve.solving.options import STRATEGY_NAMES, Options
from tests import reference
from tests.formulas import planted_modules, small_circuit, symmetric

# Small formulas would never run out of a budget, split a cube or merge a cluster.
# They answer UNKNOWN unless the formula has their kind of structure.
MAY_REFUSE = ("components", "cases", "gauss", "rebuild", "modules")
HAIR_TRIGGERS = {
    "partition_solve.techniques.cubes.strategy.FIRST_BUDGET": 1,
    "partition_solve.techniques.whole.lone.FIRST_BUDGET": 1,
    "partition_solve.techniques.whole.sharing.FIRST_BUDGET": 1,
    "partition_solve.techniques.blocking.strategy.FIRST_BUDGET": 1,
    "partition_solve.techniques.blocking.strategy.FAILURES_PER_CHECK": 2,
    "partition_solve.techniques.blocking.strategy.MAX_FAILURES": 2,
    "partition_solve.techniques.blocking.strategy.HARD_SECONDS": 0,
    "partition_solve.techniques.eliminate.strategy.NODES_PER_CLAUSE": 0,
    "partition_solve.techniques.eliminate.strategy.FIRST_NODES": 64,
    "partition_solve.techniques.eliminate.eliminator.PROOF_CHUNK_BYTES": 1,
    "partition_solve.queries.counting.listing.REGION_MODELS": 3,
    "partition_solve.partition.facts.MIN_NODES": 3,
    "partition_solve.techniques.components.offer.SIZEABLE_CLAUSES": 2,
    "partition_solve.partition.clustering.automatic.MAX_CUT_SHARE": 1,
    "partition_solve.queries.compiling.compiler.SLICE_WORK": 1,
    "partition_solve.queries.compiling.compiler.FREE_NODES": -(10**9),
    "partition_solve.queries.compiling.search.SHARED_WORK": 0,
    "partition_solve.queries.compiling.forgetting.MAX_PAIRS": -1,
    "partition_solve.queries.compiling.compilation.SLOW_SECONDS": 0,
    "partition_solve.queries.compiling.compilation.CACHE_SHARE": 1e-7,
    "partition_solve.queries.counting.enumeration.HOPELESS_SECONDS": -1,
    "partition_solve.queries.satisfiable.QUICK_CONFLICTS": 0,
    "partition_solve.queries.counting.listing.QUICK_SECONDS": -1,
    "partition_solve.techniques.enumerate.offer.FEW_INPUTS": 0,
    "partition_solve.techniques.sweep.strategy.CONE_BUDGET": 1,
}


def draw_options(rng, **given):
    while True:
        engine = rng.choice([None] * 10 + list(ENGINES))
        options = {
            "strategy": rng.choice(
                [*(n for n in STRATEGY_NAMES if n not in MAY_REFUSE), "blocking", "cubes"]
            ),
            "engine": engine,
            "branching": rng.choice((None, *ENGINES[engine].branching)) if engine else None,
            "threshold": rng.choice(("auto", 0.2, 0.4, 0.6, 0.7, 1)),
            "refine": rng.random() < 0.5,
            "min_clusters": rng.choice((1, 2, 2, 3, 6)),
            "jobs": rng.choice((1, 2, 3, 8)),
            "seed": rng.randrange(3),
            **given,
        }
        try:
            Options(**options)
            return options
        except UsageError:
            continue


def check(clauses, variables, seed, real=None, **given):
    """Raises AssertionError on a disagreement. The seed fixes everything but the formula."""
    rng = Random(seed)
    task = (
        given.pop("task", None) or rng.choices(("solve", "prove", "list", "count"), (8, 2, 1, 1))[0]
    )
    literals = [rng.choice((v, -v)) for v in rng.choices(range(1, variables + 1), k=3)]
    assume = literals[: rng.choice((0, 0, 0, 1, 3))] if task != "prove" else []
    shown = (
        [v for v in range(1, variables + 1) if rng.random() < 0.5] if rng.random() < 0.4 else None
    )
    formula = Formula.from_clauses(clauses, variables, shown)
    constraints = clauses + [[literal] for literal in assume]
    expected = reference.count_models(constraints, variables, shown)
    with ExitStack() as stack:
        for name, value in HAIR_TRIGGERS.items():
            if rng.random() < 0.6:
                stack.enter_context(patch(name, value))
        if task == "prove":
            given["proof"] = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "proof"
        given["models"] = 200 if task == "list" else None
        drawn = draw_options(rng, assume=assume, **given)
        complete = task == "count" or not drawn["engine"] or ENGINES[drawn["engine"]].complete
        complete &= task == "count" or drawn["strategy"] not in MAY_REFUSE
        options = Options(**drawn, timeout=6000 if complete else 0.01)
        pool = None
        if not (seed % 100 == 0 if real is None else real):
            pool = SimulatedPool(
                options.jobs, duration=lambda worker, _: _duration(worker, options, rng)
            )
        if task == "count":
            assert count_with(formula, options, pool=pool) == expected
        elif task == "list":
            models = [model.literals() for model in Listing(formula, options, pool=pool)]
            assert all(reference.satisfies(model, constraints) for model in models)
            distinct = {tuple(x for x in m if shown is None or abs(x) in shown) for m in models}
            assert len(models) == len(distinct) == min(expected, 200)
        else:
            result = solve_with(formula, options, pool=pool)
            if complete or result.status != "UNKNOWN":
                assert result.status == ("SAT" if expected else "UNSAT"), drawn
            if result.status == "UNSAT" and assume:
                assert set(result.core) <= set(assume)
                assert not reference.truth_table(clauses + [[x] for x in result.core], variables)
            if result.status == "SAT":
                assert len(result.model) == variables
                assert reference.satisfies(result.model, constraints)
            elif task == "prove" and [] not in clauses:
                assert reference.proof_holds(dimacs_text(clauses), given["proof"].read_text())
                assert reference.strict_proof_holds(clauses, given["proof"].read_text())


def _duration(worker, options, rng):
    # Under `auto`, Kissat would win every time.
    slow = (
        options.strategy == "auto"
        and not options.engine
        and "whole" in getattr(worker, "_noun", "")
    )
    return rng.uniform(0, 1 if slow else 0.02)


def shrink(clauses, fails):
    """Drop clauses, then literals, for as long as it still `fails`."""
    while True:
        smaller = [clauses[:i] + clauses[i + 1 :] for i in range(len(clauses))]
        smaller += [
            [*clauses[:i], clause[:j] + clause[j + 1 :], *clauses[i + 1 :]]
            for i, clause in enumerate(clauses)
            for j in range(len(clause))
        ]
        found = next(filter(fails, smaller), None)
        if found is None:
            return clauses
        clauses = found


def run(seeds, draw=None, **given):
    for seed in seeds:
        kind = draw or (planted_modules, small_circuit, symmetric)[seed % 3]
        clauses, variables = kind(Random(-seed))

        def fails(candidate, variables=variables, seed=seed):
            try:
                check(candidate, variables, seed, **given)
            except Exception:  # noqa: BLE001 - a crash is a failure too
                return True
            return False

        try:
            check(clauses, variables, seed, **given)
        except Exception as error:
            error.add_note(
                f"seed {seed}, {variables} variables, shrunk to {shrink(clauses, fails)}"
            )
            raise


if __name__ == "__main__":
    cases, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    run(range(first, first + cases))
    print(f"{cases} cases, no disagreement")
