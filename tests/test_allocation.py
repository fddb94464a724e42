"""Each allocation of each kernel fails in turn. That must raise, and neither abort nor go on."""

import ctypes
import io
import os
import subprocess
import sys
from array import array
from functools import partial
from itertools import count
from pathlib import Path
from random import Random

from benchmarks.circuits import adders_miter, any_differs, commuted_miter
from benchmarks.generators import modular, pigeonhole, random_ksat, tseitin_grid
from benchmarks.schedules import timetable
from benchmarks.suite import dimacs_text
from partition_solve import Formula, cluster, read_dimacs
from partition_solve.engines import ENGINES, make_engine
from partition_solve.engines.base import Settings
from partition_solve.engines.lemmas import additions, busiest_variable, shortest
from partition_solve.formula.assignment import all_satisfy
from partition_solve.formula.clauses import value_lines
from partition_solve.formula.labels import identity, permutation
from partition_solve.formula.reduction import propagate
from partition_solve.partition.circuit.circuit import recover
from partition_solve.partition.circuit.cones import inputs_read
from partition_solve.partition.circuit.lowering import lower
from partition_solve.partition.clustering.modules import ModuleSearch
from partition_solve.partition.facts import Facts
from partition_solve.partition.graph import Graph
from partition_solve.partition.options import ClusterOptions
from partition_solve.partition.parities import find_parities
from partition_solve.partition.parts import as_written
from partition_solve.queries.compiling.compiler import Compiler, _by_buckets, _substituting
from partition_solve.queries.compiling.graph import counts_if_true, counts_of, joined
from partition_solve.queries.compiling.nnf import nnf_text
from partition_solve.queries.compiling.oracle import Oracle
from partition_solve.queries.compiling.sampler import Sampler
from partition_solve.queries.explaining.rotation import Rotator
from partition_solve.queries.flipping import Flipper
from partition_solve.queries.satisfiable import Part
from partition_solve.solving.evidence.encoding import LratText, to_binary
from partition_solve.solving.evidence.steps import StepTranslator, flat_text, renamed
from partition_solve.solving.sharing.duplicates import DuplicateFilter
from partition_solve.techniques.algebra.cuts import find_adders, in_column_order
from partition_solve.techniques.cardinality.matching import find_hall_violator
from partition_solve.techniques.cardinality.recovery.search import recover_constraints
from partition_solve.techniques.cardinality.recovery.signs import (
    demanded,
    usual_signs,
    without_pure,
)
from partition_solve.techniques.cardinality.relaxation import Relaxation
from partition_solve.techniques.cases.disjunction import find_disjunction
from partition_solve.techniques.eliminate.replay import Replay
from partition_solve.techniques.eliminate.schedules import schedules
from partition_solve.techniques.enumerate.enumerator import Enumerator
from partition_solve.techniques.gauss.diagrams import ParityDiagrams
from partition_solve.techniques.rebuild import detect as rebuild
from partition_solve.techniques.sweep.prover import Job, Prover
from partition_solve.techniques.symmetry.worker import SymmetryWorker
from tests.conftest import ROOT
from tests.encodings import eliminated

MODULES = modular(2, 12, 3, 1, seed=1)
TIMETABLE = timetable(5, 2, "mtotalizer")


def search(name, rule, clauses):
    engine = make_engine(Formula.from_clauses(clauses), Settings(name, 0, True, rule))
    return engine.solve([1], 20), engine.solve([], 3000), engine.take_trace()


def clusters(**options):
    return cluster(Formula.from_clauses([*MODULES, [1]]), **options).clusters


def enumerate_circuit():
    enumerator = Enumerator(recover(Formula.from_clauses(commuted_miter(2))))
    return enumerator.count(range(1)).count, enumerator.search((1, 2), range(1)).model


def sweep_circuit():
    prover = Prover(recover(Formula.from_clauses(adders_miter(3))), 0, True)
    while not prover.sweep(Job(None, 100)).is_done:
        pass
    return prover.remainder()[0]


def rebuild_circuit():
    *gates, differs = commuted_miter(2)
    formula = Formula.from_clauses(eliminated(gates, [differs], Random(1)))
    facts = Facts(formula, formula, propagate(formula), ClusterOptions(), 1, False, True)
    return list(rebuild.detect(facts).formulas[0].formula), inputs_read(facts.circuit)


def find_arithmetic():
    network = lower(recover(Formula.from_clauses(commuted_miter(2))))
    return find_adders(network), in_column_order(network, [(20, 30), (2, 40)])


def orient_counters():
    formula = Formula.from_clauses(TIMETABLE)
    return usual_signs(formula, demanded(formula, 1)), without_pure(formula)


def grow_modules():
    formula = Formula.from_clauses(modular(2, 30, 3, 1, seed=1))
    found = ModuleSearch(formula, 0).round([identity(110)], array("i", [1, 2, 0]))
    return found, list(as_written("", identity(3), formula, propagate(formula)).rewritten)


def share_lemmas():
    engine = make_engine(Formula.from_clauses(pigeonhole(4)), Settings("kissat", trace=True))
    engine.keeps_lemmas = True
    engine.begin().adopt(array("i", [1, 2, 3, 4, 5, 0]))
    engine.search.steer((busiest_variable(array("i", [1, 0, -1, 0]), permutation(1, 1)),))
    engine.solve((), 2)
    steps, learnt = engine.search.take_steps()
    lemmas = DuplicateFilter().unseen(shortest(additions(learnt), 20, 5, 100))
    translator = StepTranslator(identity(21), array("i", [20]))
    return translator.translate(steps), flat_text(lemmas, identity(21), True), engine.simplified()


def break_symmetries():
    worker = SymmetryWorker(Formula.from_clauses(pigeonhole(3)), True)
    return [worker._order_next() for _ in range(2)]


def replay_elimination():
    formula = Formula.from_clauses(tseitin_grid(2, 3))
    return Replay(formula, schedules(formula)[0], identity(13), 12).advance(10**6)


def recover_cardinalities():
    formula = Formula.from_clauses(TIMETABLE)
    reduction = propagate(formula)
    relaxation = Relaxation(reduction.formula, recover_constraints(formula, reduction))
    return relaxation.kinds(), relaxation.rows()


def repair_relaxation():
    formula = Formula.from_clauses(pigeonhole(2)[1:])
    return Relaxation(formula, recover_constraints(formula, propagate(formula))).contested_rows()


def add_parities():
    diagrams = ParityDiagrams(3)
    rows = [diagrams.add(row, True) for row in ({1, 2}, {2, 3})] + [diagrams.add({1, 3}, False)]
    diagrams.deduce(*rows)
    diagrams.release(0)
    return diagrams.define(2), diagrams.take_text()


def compile_and_ask():
    formula = Formula.from_clauses([*MODULES, [1, 2], [1, 3], [2, 3]])
    oracle = Oracle(formula)
    oracle.solve()
    part = Part(formula, identity(25), list(range(1, 20)), oracle.model())
    graph = joined([(Compiler([part], None).advance(0, -1, []).result, part.outer)], [], 24)
    counts = counts_of(graph, [1])
    model = Sampler(graph, counts, part.outer, 24, [1], 0).draw()
    checks = all_satisfy(part, [model]), value_lines(next(model.chunks()), 20, True)
    return counts_if_true(graph, counts), nnf_text(graph, part.outer, [25], 25, 5), checks


def compile_by_diagram(method):
    formula = Formula.from_clauses([[1, 2], [-1, 4], [-2, 4], [-3, -4]])
    part = Part(formula, identity(5), [1, 2, 3], [1, 2, -3, 4])
    return next(method(part, None)), next(method(part, 1 << 20))


def flip_and_rotate():
    flipper = Flipper(Formula.from_clauses([[1, 2], [1, -2], [-2, 3]]))
    rotator = Rotator(Formula.from_clauses([[1, -2], [-1, -3]]), 1, [2, 3])
    return flipper.sift([1, 2, 3], [1, 2, 3], 100), rotator.rotate([1, 2, 3])


TASKS = {
    "buckets": partial(compile_by_diagram, _by_buckets),
    "substitution": partial(compile_by_diagram, _substituting),
    "flip": flip_and_rotate,
    "compile": compile_and_ask,
    "oracle": lambda: Oracle(Formula.from_clauses(pigeonhole(4))).solve(),
    "cardinality": recover_cardinalities,
    "relaxation": repair_relaxation,
    "parity proof": add_parities,
    "symmetry": break_symmetries,
    "binary": lambda: to_binary(b"7 1 -200 0 3 4 0\n7 d 3 0\n" * 9, True),
    "rename": lambda: renamed(b"1 -4 0\nd 2 0\n" * 9, identity(3), 7, -7),
    "lrat": lambda: LratText(identity(3), 2).translate(b"a\6\2\0\2\4\0d\2\0" * 9),
    "replay": replay_elimination,
    "parities": lambda: find_parities(Formula.from_clauses(tseitin_grid(2, 3))),
    "matching": lambda: find_hall_violator(Graph(Formula.from_clauses(pigeonhole(3)))),
    "cases": lambda: find_disjunction(Formula.from_clauses(any_differs([2, 2]))),
    "share": share_lemmas,
    "enumerate": enumerate_circuit,
    "sweep": sweep_circuit,
    "rebuild": rebuild_circuit,
    "modules": grow_modules,
    "algebra": find_arithmetic,
    "signs": orient_counters,
    "read": lambda: list(read_dimacs(io.BytesIO(dimacs_text(MODULES).encode()))),
    "agglomerate": partial(clusters, threshold=0.5, refine=False),
    "refine": partial(clusters, threshold=0.5),
    "bisect": clusters,
    "order": lambda: schedules(Formula.from_clauses(pigeonhole(3))),
    "reduce": partial(search, "cdcl", None, pigeonhole(7)),
    **{
        f"{name} {rule}": partial(search, name, rule, random_ksat(25, 100, seed=2))
        for name, kind in ENGINES.items()
        if not kind.maker.startswith("library")
        for rule in kind.branching or [None]
    },
}


def fail_each_allocation():
    left = ctypes.c_long.in_dll(ctypes.CDLL(None), "allocations_left")
    for name, task in TASKS.items():
        print(name, flush=True)
        expected = task()
        for point in count():
            left.value = point
            try:
                outcome = task()
            except MemoryError:
                continue
            assert left.value >= 0, f"the failure of allocation {point} was swallowed"
            left.value = -1
            assert point and outcome == expected
            break


def test_a_failed_allocation_always_raises(tmp_path):
    shim, source = tmp_path / "failing_new.so", Path(__file__).with_name("failing_new.cpp")
    subprocess.run(["c++", "-shared", "-fPIC", "-o", shim, source], check=True)
    done = subprocess.run(
        [sys.executable, "-m", "tests.test_allocation"],
        cwd=ROOT,
        env={**os.environ, "LD_PRELOAD": str(shim)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout.splitlines()[-1]


if __name__ == "__main__":
    fail_each_allocation()
