"""Counts for each variable, samples, backbones, explanations and ``nnf`` files against brute force.

python -m tests.fuzz.questions CASES [FIRST_SEED]
"""

import sys
from array import array
from contextlib import ExitStack
from itertools import chain
from math import prod
from random import Random
from unittest.mock import patch

from benchmarks.simulated import SimulatedPool
from partition_solve import Formula
from partition_solve.queries.backbones import backbone_with
from partition_solve.queries.compiling import compiler
from partition_solve.queries.compiling.compiled import compile_with
from partition_solve.queries.counting.total import count_with
from partition_solve.queries.explaining.explanation import explain_with
from partition_solve.solving.options import Options
from tests import reference
from tests.formulas import planted_modules, small_circuit, symmetric

HAIR_TRIGGERS = {
    "partition_solve.queries.compiling.compiler.SLICE_WORK": 1,
    "partition_solve.queries.compiling.compiler.SLICE_STEPS": 3,
    "partition_solve.queries.compiling.compiler.HIDDEN_SLICE_STEPS": 2,
    "partition_solve.queries.compiling.compiler.FREE_NODES": -(10**9),
    "partition_solve.queries.compiling.diagrams.conjunction.STEPS_PER_LITERAL": 0,
    "partition_solve.queries.compiling.diagrams.conjunction.MAX_COMPUTED": -(10**9),
    "partition_solve.queries.compiling.forgetting.MAX_PAIRS": -1,
    "partition_solve.queries.backbones.FIRST_WASTE": 0,
    "partition_solve.queries.backbones.LATER_WASTE": 0,
    "partition_solve.queries.explaining.explanation.FIRST_BUDGET": 1,
    "partition_solve.queries.explaining.shrinker.REPLY_SECONDS": 1e-4,
    "partition_solve.queries.backbones.REPLY_SECONDS": 1e-4,
    "partition_solve.queries.satisfiable.MAX_PARTS": 1000,
    "partition_solve.queries.satisfiable.QUICK_CONFLICTS": 0,
}


class Case:
    def __init__(self, seed):
        rng = self.rng = Random(seed)
        self.clauses, self.variables = (planted_modules, small_circuit, symmetric)[seed % 3](rng)
        self.every = range(1, self.variables + 1)
        self.shown = [v for v in self.every if rng.random() < 0.6] if rng.random() < 0.4 else None
        self.formula = Formula.from_clauses(self.clauses, self.variables, self.shown)
        self.assumed = self.literals(self.every)
        self.options = Options(assume=self.assumed, jobs=rng.choice((1, 2, 5)))

    def literals(self, variables):
        size = self.rng.choice((0, 0, 1, 2, 4)) * bool(variables)
        return [self.rng.choice((v, -v)) for v in self.rng.choices(variables, k=size)]

    def pool(self):
        return SimulatedPool(self.options.jobs, duration=lambda *_: self.rng.uniform(0, 0.02))

    def count(self, *literals):
        units = [[x] for x in (*self.assumed, *literals)]
        return reference.count_models(self.clauses + units, self.variables, self.shown)


def check_compiled(case):
    compiled = compile_with(case.formula, case.options, pool=case.pool())
    shown = case.every if case.shown is None else case.shown
    # Assuming a hidden variable starts real processes, which is slow.
    for more in (
        (),
        case.literals(shown),
        case.literals(case.every if case.rng.random() < 0.05 else shown),
    ):
        assert compiled.count(more) == (total := case.count(*more))
        expected = [case.count(*more, v) if v in shown else None for v in case.every]
        assert compiled.per_variable(more) == expected
        models = compiled.sample(5, assume=more)
        assert len(models) == 5 * bool(total)
        units = [[x] for x in (*case.assumed, *more)]
        assert all(reference.satisfies(model, case.clauses + units) for model in models)
        assert all(list(map(abs, model)) == list(case.every) for model in models)
    text, names = compiled._nnf()
    count, variables = count_nnf(text.decode())
    assert count == case.count() and list(case.every if names is None else names) == list(shown)
    assert not count or variables == set(range(1, len(shown) + 1))


def check_diagrams(case):
    """The search would always be first on so small a formula, so it is left out."""
    method = case.rng.choice((compiler._substituting, compiler._by_buckets))

    def methods(worker, part, _):
        return [chain(method(part, worker._cache), worker._searching(part, -1))]

    with patch.object(compiler.Compiler, "_methods_for", methods):
        check_compiled(case)
        assert count_with(case.formula, case.options, pool=case.pool()) == case.count()


def count_nnf(text):
    """The count and the variables of a c2d file, which must be decomposable and smooth."""
    header, *lines = (line.split() for line in text.splitlines())
    nodes, edges = [], 0
    for kind, *numbers in lines:
        if kind == "L":
            nodes.append((1, {abs(int(numbers[0]))}))
            continue
        size, *places = map(int, numbers[kind == "O" :])
        counts, scopes = [nodes[p][0] for p in places], [nodes[p][1] for p in places]
        scope, edges = set().union(*scopes), edges + size
        assert size == len(places)
        assert sum(map(len, scopes)) == len(scope) * (1 if kind == "A" else size)
        nodes.append((prod(counts) if kind == "A" else sum(counts), scope))
    assert header[:3] == ["nnf", str(len(nodes)), str(edges)]
    return nodes[-1]


def check_backbone(case):
    expected = [x for v in case.every for x in (v, -v) if not case.count(-x)]
    only = sorted(set(map(abs, case.literals(case.every)))) if case.rng.random() < 0.3 else None
    found = backbone_with(case.formula, case.options, only, pool=case.pool())
    expected = [x for x in expected if only is None or abs(x) in only]
    assert found == (expected if case.count() else None)


def check_explanation(case):
    formula, groups = case.formula, range(1, len(case.clauses) + 1)
    if is_grouped := case.rng.random() < 0.4 and bool(case.clauses):
        groups = [case.rng.randrange(len(groups) // 2 + 1) for _ in groups]
        formula = formula.replace(groups=array("i", groups))
    found = explain_with(formula, case.options, pool=case.pool())
    if case.count():
        assert (found.status, found.clauses, found.assumptions) == ("SAT", [], [])
        return

    def owned(group):
        return [clause for clause, own in zip(case.clauses, groups, strict=True) if own == group]

    def holds(members):
        clauses = [clause for member in members for clause in member]
        return reference.truth_table(owned(0) + clauses, case.variables)

    chosen = found.groups if is_grouped else found.clauses
    assert found.status == "UNSAT" and found.is_minimal and (found.groups is None) != is_grouped
    assert found.clauses == [c for c, own in enumerate(groups, 1) if own in chosen]
    assert set(found.assumptions) <= set(case.assumed)
    members = [*map(owned, chosen), *([[x]] for x in found.assumptions)]
    assert not holds(members)
    assert all(holds(members[:k] + members[k + 1 :]) for k in range(len(members)))


CHECKS = [check_compiled, check_diagrams, check_backbone, check_explanation]


def run(seeds, check):
    for seed in seeds:
        case = Case(seed)
        with ExitStack() as stack:
            for name, value in HAIR_TRIGGERS.items():
                if case.rng.random() < 0.3:
                    stack.enter_context(patch(name, value))
            try:
                check(case)
            except Exception as error:
                error.add_note(f"seed {seed}: {case.clauses}, {case.shown}, {case.assumed}")
                raise


if __name__ == "__main__":
    cases, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    for check in CHECKS:
        run(range(first, first + cases), check)
    print(f"{cases} cases of each question, no disagreement")
