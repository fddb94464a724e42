"""Small formulas, composed at random and three deep, with the division forced on them.

    python -m tests.fuzz.composed CASES [FIRST_SEED]

Answers, cores, proofs and all lemmas that are passed on are checked by PySAT's Glucose.
"""

import sys
import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from random import Random
from unittest.mock import patch

from pysat.solvers import Glucose4

from benchmarks.generators import beside, pigeonhole
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import dimacs_text, highest_variable, shuffled
from partition_solve import Formula
from partition_solve.queries.solver import solve_with
from partition_solve.solving.options import Options
from partition_solve.solving.planning import policy
from partition_solve.solving.planning.offers import RACER, Offer
from partition_solve.solving.problem import Problem
from partition_solve.techniques.cases.offer import assignments
from tests import reference
from tests.formulas import planted_modules, small_circuit, symmetric

FORCING = {
    "partition_solve.techniques.components.offer.SIZEABLE_CLAUSES": 2,
    "partition_solve.techniques.cases.disjunction.SIZEABLE_CLAUSES": 1,
    "partition_solve.techniques.cases.disjunction.MIN_SHARE": 0,
    "partition_solve.techniques.cases.disjunction.MAX_MEAN_SHARE": 1,
    "partition_solve.techniques.cases.offer.HUB_FACTOR": 2,
    "partition_solve.partition.clustering.automatic.MAX_CUT_SHARE": 1,
    "partition_solve.techniques.blocking.strategy.HARD_SECONDS": 0,
    "partition_solve.techniques.blocking.strategy.FAILURES_PER_CHECK": 4,
    "partition_solve.solving.evidence.checkpoint.Checkpoint.set_refuted": lambda *_: None,
}


def is_satisfiable(clauses, assumptions=()):
    with Glucose4() as solver:
        solver.append_formula(clauses)
        return solver.solve(assumptions)


def piece(rng, satisfiable):
    for _ in range(200):
        clauses = rng.choice((planted_modules, small_circuit, symmetric))(rng, 8)[0]
        if len(clauses) > 3 and all(clauses) and is_satisfiable(clauses) == satisfiable:
            return clauses
    return [[1, 2]] if satisfiable else pigeonhole(2)


def apart(rng, parts, shared):
    """The parts in one numbering. Each has so many variables in common with those before it."""
    done = []
    for part in parts:
        top, own = sum(map(highest_variable, done[-1:])), highest_variable(part)
        names = {v: top + v for v in range(1, own + 1)}
        for v in rng.sample(range(1, own), min(shared, own - 1)) if top else ():
            names[v] = rng.randint(1, top)
        done.append([[names[x] if x > 0 else -names[-x] for x in clause] for clause in part])
    return done


def either(rng, parts):
    """One of the parts holds: by selectors, or by a tree of gates in one direction or both."""
    fresh = iter(range(highest_variable(parts[-1]) + 1, 10**6))
    clauses, style = [], rng.choice(("selectors", "both", "one"))

    def any_of(literals):
        clauses.append([-(gate := next(fresh)), *literals])
        clauses.extend([gate, -x] for x in literals if style == "both")
        return gate

    def holds(part):
        output = next(fresh)
        if style == "selectors":
            clauses.extend([-output, *clause] for clause in part)
        else:
            gates = [any_of(clause) for clause in part]
            clauses.extend([-output, gate] for gate in gates)
            clauses.extend([[output, *(-gate for gate in gates)]] * (style == "both"))
        return output

    outputs = [holds(part) for part in parts]
    while len(outputs) > 1 and rng.random() < 0.6:
        outputs = [*outputs[2:], any_of(outputs[:2])]
    return [*clauses, outputs]


def composed(rng, depth, satisfiable):
    """Shared variables may make a formula unsatisfiable that was meant to be satisfiable."""
    if not depth:
        return piece(rng, satisfiable)
    kind = rng.choice(("beside", "linked", "cases", "cases", "modes"))
    # One part settles it: a satisfiable case, or an unsatisfiable part of a conjunction.
    others = [kind in ("beside", "linked")] * (1 if kind == "modes" else rng.randint(1, 2))
    parts = [composed(rng, rng.randint(depth // 2, depth - 1), s) for s in (satisfiable, *others)]
    rng.shuffle(parts)
    if kind == "beside":
        return beside(*parts)
    if kind == "modes":
        mode = max(map(highest_variable, parts)) + 1
        return [[x, *c] for x, part in zip((mode, -mode), parts, strict=True) for c in part]
    parts = apart(rng, parts, rng.randint(kind == "linked", 2))
    return either(rng, parts) if kind == "cases" else [c for part in parts for c in part]


def forced(rng, offers_for=policy.offers_for):
    """A problem that can be divided gets only one offer, which divides it."""
    salt = rng.random()

    def offers(request):
        if not request.structure.is_final:
            return []
        found, structure = [o for o in offers_for(request) if o.role], request.structure
        cut, size = structure.clusters.cut, structure.clauses
        if 0 < len(cut) <= 3 and request.may_divide and Random(salt + size).random() > 0.7:
            offer = Offer(RACER, "forced", "strategy.Cases", {"parts": assignments(size, cut)})
            return [offer.replace(technique="cases", variant="narrow cut")]
        # A module alone cannot show that the formula is satisfiable.
        found = [o for o in found if o.technique != "modules"]
        dividing = [o for o in found if "parts" in o.arguments]
        if not dividing or Random(salt + request.structure.clauses).random() < 0.3:
            is_narrow = request.structure.clusters.width <= 3
            dividing = [
                o for o in found if is_narrow and o.arguments.get("makes_children")
            ] or dividing
        if dividing and "tree" in (first := dividing[0]).arguments:
            return [first.replace(arguments={**first.arguments, "may_merge": True})]
        return dividing[:1] or [o for o in found if "tree" not in o.arguments]

    return offers


def holds(problem, lemma):
    """A checkpoint's lemmas are of the whole formula, so they may rest on a child's parents."""
    if not is_satisfiable(list(problem.formula), [-x for x in lemma]):
        return True
    if not (problem.run.checkpoint and problem.parent) or problem.tie.loses_models:
        return False
    lifted = problem.numbering.outward(lemma)
    return all(holds(problem.parent, lifted + more) for more in problem.tie.negation)


def checked(method):
    """Whatever lemmas a problem is given, its own formula must imply them."""

    def check(problem, *arguments, **keywords):
        arguments = [list(arguments[0]), *arguments[1:]] if arguments else []
        returned = method(problem, *arguments, **keywords)
        for lemma in arguments[0] if arguments else returned:
            assert holds(problem, lemma), problem.name
        return returned

    return check


def divisions(parts, depth=1):
    for part in parts:
        yield from (part["made_by"], f"depth {depth}")
        yield from divisions(part["parts"], depth + 1)


def check(seed):
    """Returns the kinds of division that were made."""
    rng = Random(seed)
    clauses = shuffled(composed(rng, rng.randint(1, 3), rng.random() < 0.5), seed, flip=True)
    task = rng.choice(("solve", "prove", "prove", "assume", "resume"))
    variables = range(1, highest_variable(clauses) + 1)
    assume = [rng.choice((v, -v)) for v in rng.choices(variables, k=3 * (task == "assume"))]
    with ExitStack() as stack:
        for name, value in FORCING.items():
            stack.enter_context(patch(name, value))
        stack.enter_context(patch.object(policy, "offers_for", forced(rng)))
        for method in ("share", "saved_lemmas"):
            stack.enter_context(patch.object(Problem, method, checked(getattr(Problem, method))))
        path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "file"
        files = {"prove": {"proof": path}, "resume": {"checkpoint": path}}.get(task, {})
        options = Options(assume=assume, timeout=10**4, **files)
        for _ in range(1 + (task == "resume")):
            pool = SimulatedPool(rng.choice((1, 2, 5)), duration=_durations(rng))
            result = solve_with(Formula.from_clauses(clauses), options, pool=pool)
            assert result.satisfiable == is_satisfiable(clauses, assume), result.reason
        if result.satisfiable:
            assert reference.satisfies(result.model, clauses + [[x] for x in assume])
        elif assume:
            assert set(result.core) <= set(assume) and not is_satisfiable(clauses, result.core)
        elif task == "prove":
            assert reference.proof_holds(dimacs_text(clauses), path.read_text())
            assert reference.strict_proof_holds(clauses, path.read_text())
    return set(divisions(result.run["parts"]))


def _durations(rng):
    """A cluster's engine is mostly slow, so that its child problem answers first."""
    slowest = rng.choice((0.01, 0.5, 0.5))
    return lambda worker, _: rng.uniform(
        0, slowest if getattr(worker, "_noun", "") == "a cluster" else 0.01
    )


def run(seeds):
    made = Counter()
    for seed in seeds:
        try:
            made.update(check(seed))
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    return made


if __name__ == "__main__":
    cases, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    print(f"{cases} cases, no disagreement:", dict(run(range(first, first + cases))))
