import csv
import io
import json
from collections import Counter
from math import comb

import pytest
from nnf import dsharp
from pysat.solvers import Glucose42
from scipy.stats import chisquare

from benchmarks import shapes
from benchmarks.generators import beside, pigeonhole, random_ksat
from benchmarks.product_lines import bikes
from benchmarks.schedules import COUNTERS, Model
from benchmarks.suite import dimacs_text, read_clauses
from partition_solve import (
    Formula,
    UsageError,
    backbone,
    compile_formula,
    count,
    explain,
    models,
    read_dimacs,
    solve,
)
from partition_solve.queries.compiling.graph import counts_of
from partition_solve.queries.compiling.sampler import Sampler
from partition_solve.workers.pool import Stopped
from tests import reference
from tests.conftest import DATA, printed_models, run_cli
from tests.fuzz import questions
from tests.fuzz.questions import count_nnf

BIKES = DATA / "bikes.cnf"
BIKE_COUNT = reference.count_models(read_clauses(BIKES), 17)
NAMES = b"c 1 lamp hidden_bool\nc varname 2 switch_{a,1}\nc 3 main power\n"
NAMES += b"p cnf 3 2\n-1 2 0\n-1 3 0\n"


def json_of(*words):
    done = run_cli(*words, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@pytest.mark.parametrize("check", questions.CHECKS)
def test_agrees_with_brute_force(check):
    questions.run(range(300), check)


def test_the_example_is_its_generator_s():
    assert BIKES.read_text() == bikes()


def looks_uniform(samples, size):
    seen = list(Counter(map(tuple, samples)).values())
    assert len(seen) <= size
    return chisquare(seen + [0] * (size - len(seen))).pvalue > 0.001


@pytest.mark.parametrize(
    ("assume", "shown"),
    [([], None), ([4, -12], None), ([], [4, 6, 9, 10, 11, 16, 19]), ([5], [6, 7, 9])],
)
def test_samples_are_uniform(assume, shown):
    clauses = read_clauses(BIKES)
    size = reference.count_models(clauses + [[x] for x in assume], 19, shown)
    drawn = compile_formula(Formula.from_clauses(clauses, 19, shown)).sample(50 * size, 1, assume)
    assert looks_uniform(([x for x in m if not shown or abs(x) in shown] for m in drawn), size)


def test_the_test_of_uniformity_fails_on_a_biased_sampler():
    compiled = compile_formula(BIKES)
    graph, outer = compiled._graph, compiled._numbering.outer

    def drawn(counts, bits):
        sampler = Sampler(graph, counts, outer, 17, (), 1, bits)
        return [sampler.draw().literals() for _ in range(200 * BIKE_COUNT)]

    # With one bit, half of all choices fall to the exact remainder.
    assert looks_uniform(drawn(counts := counts_of(graph, ()), 1), BIKE_COUNT)
    assert not looks_uniform(drawn([count + 1 for count in counts], 16), BIKE_COUNT)


def test_a_seed_repeats_the_samples_whatever_the_jobs(write):
    path = write(beside(random_ksat(50, 110, seed=1), random_ksat(30, 60, seed=2)))
    one, two, other = (
        json_of("sample", path, "--samples", 70, "--seed", seed, "--jobs", jobs)["models"]
        for seed, jobs in ((5, 1), (5, 2), (6, 2))
    )
    assert one == two == compile_formula(path).sample(70, seed=5) != other
    assert printed_models(run_cli("sample", path, "--samples", 70, "--seed", 5).stdout) == one


def test_a_wide_table_has_a_heading_for_each_column(write):
    done = run_cli("sample", write(b"p cnf 140000 1\n140000 0\n"), "--csv", "--samples", 2)
    heading, *rows = (line.split(",") for line in done.stdout.splitlines())
    assert heading == [str(variable) for variable in range(1, 140_001)]
    assert [(len(row), row[-1]) for row in rows] == [(140_000, "1")] * 2


def test_a_limit_ends_the_samples_between_two_models():
    found = json_of("sample", BIKES, "--samples", 10**9, "--timeout", 1)
    assert found["reason"] == "the time limit was reached"
    assert all(len(model) == 17 for model in found["models"])


def test_an_independent_reader_counts_the_nnf_file(tmp_path):
    assert run_cli("export", BIKES, "--format", "nnf", "--out", tmp_path).returncode == 0
    sentence = dsharp.loads((tmp_path / "formula.nnf").read_text())
    assert sentence.decomposable() and sentence.smooth()
    assert sentence.model_count() == BIKE_COUNT
    assert "can be joined" in run_cli("join", tmp_path).stderr


def test_the_published_core_and_dead_features(bench):
    found = backbone(bench("lines/automotive01"))
    assert (sum(x > 0 for x in found), sum(x < 0 for x in found)) == (100, 195)


def test_a_dead_feature_of_linux_is_explained(bench):
    formula = read_dimacs(bench("lines/linux-2.6.33"))
    dead = -min(backbone(formula))
    found = explain(formula, assume=[formula.names[dead]])
    members = [formula[c - 1] for c in found.clauses] + [[x] for x in found.assumptions]
    assert found.assumptions == [dead] and not Glucose42(members).solve()
    assert all(Glucose42(members[:k] + members[k + 1 :]).solve() for k in range(len(members)))


def test_a_contradiction_that_no_engine_can_repeat_is_still_minimised():
    hard = pigeonhole(14)
    found = explain(beside(hard, random_ksat(30, 60, seed=1)))
    assert found.is_minimal and found.clauses == list(range(1, len(hard) + 1))


def test_at_a_limit_the_explanation_is_the_smallest_so_far(monkeypatch):
    def interrupted(search, reply):
        search._needed, search._rest = reply
        raise Stopped("the time limit was reached")

    monkeypatch.setattr(
        "partition_solve.queries.explaining.explanation._Search._shrunk", interrupted
    )
    hard = random_ksat(30, 300, seed=1)
    found = explain(beside(hard, [[1, 2]]))
    assert (found.status, found.is_minimal) == ("UNSAT", False) and "time limit" in found.reason
    assert len(found.clauses) < 300 and not Glucose42([hard[c - 1] for c in found.clauses]).solve()


def test_groups_are_explained_whole_and_group_0_is_given(write):
    path = write(b"p gcnf 3 5 3\n{0} -1 2 0\n{2} 1 0\n{3} 3 0\n{1} -2 0\n{1} 3 2\n0\n")
    found = json_of("explain", path)
    assert (found["groups"], found["clauses"], found["lines"]) == ([1, 2], [2, 4, 5], [3, 5, 6])
    assert run_cli("explain", path, "-q").stdout == "s UNSATISFIABLE\nv 1 2 0\n"


@pytest.mark.parametrize(
    ("text", "literals"),
    [
        ("lamp -switch_{a,1}", [1, -2]),
        ("lamp,-2", [1, -2]),
        ("lamp, -switch_{a,1}, 3 0", [1, -2]),
        ('-"main power" lamp', [-3, 1]),
        ("'-main power' 1", [-3, 1]),
        (["lamp", "-main power"], [1, -3]),
    ],
)
def test_names_in_assumptions(text, literals):
    assert solve(read_dimacs(io.BytesIO(NAMES)), assume=text).core == literals


@pytest.mark.parametrize(
    ("content", "text", "message"),
    [
        (NAMES, "Lamb", "no variable is named 'Lamb'; did you mean lamp?"),
        (NAMES, "-power", 'did you mean "main power"?'),
        (NAMES, "10", "there is no variable 10; the formula has 3 variables"),
        (b"c 1 x\nc 2 x\np cnf 2 0\n", "x", "variables 1 and 2 are both named 'x'"),
        (b"p cnf 2 0\n", "x", "the formula has no names"),
    ],
)
@pytest.mark.parametrize("command", ["count", "sample", "backbone", "explain"])
def test_an_unknown_variable_is_an_error(write, command, content, text, message):
    done = run_cli(command, write(content), "--assume", text)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and done.stderr.count("\n") == 1


def test_the_library_refuses_unknown_variables_too():
    with pytest.raises(UsageError, match="no variable 10"):
        count([[1, 2]], assume=[10])
    with pytest.raises(UsageError, match="no variable 10"):
        compile_formula([[1, 2]]).count(assume=[10])


def test_solving_prints_its_core_by_name(write):
    done = run_cli(write(NAMES), "--assume", "lamp 2 -3")
    assert done.returncode == 20 and 'c core      lamp -"main power"\n' in done.stdout


def test_names_stay_text(write):
    names = ["=cmd|' /C calc'!A0", 'a,"b"', "x\x1b[31m"]
    text = "".join(f"c {v} {name}\n" for v, name in enumerate(names, 1))
    path = write((text + dimacs_text([[1], [2], [3]])).encode())
    safe = ["'" + names[0], *names[1:]]
    rows = list(csv.reader(io.StringIO(run_cli("count", path, "--per-variable", "--csv").stdout)))
    assert rows[1:] == [[str(v), name, "1"] for v, name in enumerate(safe, 1)]
    rows = list(csv.reader(io.StringIO(run_cli("sample", path, "--csv").stdout)))
    assert rows == [safe, ["1", "1", "1"]]
    for words in (
        ["sample"],
        ["backbone"],
        ["count", "--per-variable"],
        ["explain", "--assume=-3"],
    ):
        printed = run_cli(*words, path).stdout
        assert "\x1b" not in printed and "x\\x1b[31m" in printed


def test_stats_lists_each_cluster_s_variables():
    found = json_of("stats", DATA / "modules.cnf", "--variables")
    uses = Counter(v for cluster in found["clusters"] for v in cluster["variable_list"])
    assert sorted(v for v, n in uses.items() if n > 1) == found["cut_variables"]
    assert json_of("stats", BIKES, "--variables")["names"]["4"] == "motor"


def test_questions_on_a_formula_without_a_model(write):
    path = write([[1], [-1]])
    assert json_of("count", path, "--per-variable")["per_variable"] == [0]
    assert json_of("sample", path) == {"status": "UNSAT", "models": [], "reason": None}
    assert json_of("backbone", path) == {"status": "UNSAT", "backbone": None, "reason": None}
    assert run_cli("backbone", path).stdout == "s UNSATISFIABLE\n"


def test_a_sparse_formula_takes_no_table_over_its_variables():
    compiled = compile_formula([[1, 2**26], [-1, 5]])
    assert compiled.count([-5]) == 1 << 2**26 - 3 and backbone([[2**26]]) == [2**26]


def test_without_a_seed_the_library_draws_anew():
    compiled = compile_formula(BIKES)
    assert compiled.sample(20) != compiled.sample(20)


def test_a_memory_limit_changes_no_sample(write):
    path = write(random_ksat(52, 110, seed=1))
    drawn = [
        json_of("sample", path, "--samples", 50, *more) for more in ([], ["--memory-limit=150M"])
    ]
    assert drawn[0] == drawn[1] and drawn[0]["models"]


def test_lists_of_assumptions_add_up():
    done = run_cli("count", BIKES, "--assume", "cargo 0", "--assume=-lights")
    expected = count(BIKES, assume="cargo -lights")
    assert done.stderr == "" and done.stdout.endswith(f" {expected}\n") and 0 < expected < 6


@pytest.mark.parametrize("command", ["solve", "count", "sample", "backbone"])
def test_an_answer_says_what_was_assumed(command):
    words = command, BIKES, "--assume", "belt -6"
    assert "c assuming  belt -lights\n" in run_cli(*words).stdout
    assert json.loads(run_cli(*words, "--json").stdout)["assumed"] == ["belt", "-lights"]


def test_whatever_lists_refuses_a_new_variable_and_solving_points_it_out(write):
    path = write([[1, 2, 3]])
    done = run_cli(path, "--assume", 5, "--models", "all")
    assert (done.returncode, done.stdout) == (2, "") and "no variable 5" in done.stderr
    with pytest.raises(UsageError, match="no variable 5"):
        list(models(path, assume=[5]))
    done = run_cli(path, "--assume", 5)
    assert done.returncode == 10 and "warning: --assume: there is no variable 5" in done.stderr


def test_the_backbone_of_some_variables():
    assert backbone(BIKES, only=["belt", "motor", 2]) == [2, -8] and backbone(BIKES, only=[]) == []
    done = run_cli("backbone", BIKES, "--only", "belt motor", "--only", "-2", "-q")
    assert done.stdout == "s SATISFIABLE\nb 2\nb -8\nb 0\n"
    assert json_of("backbone", BIKES, "--only", "belt")["only"] == ["belt"]
    assert "--only: no variable is named" in run_cli("backbone", BIKES, "--only", "belts").stderr


@pytest.mark.parametrize("words", [["sample"], ["count", "--per-variable"]])
def test_a_table_has_no_status_lines(write, words):
    done = run_cli(*words, write(random_ksat(1500, 7500, seed=1)), "--csv", "--timeout", 0.2)
    assert done.stdout == "" and "no table was written: the time limit" in done.stderr


def test_an_explanation_is_true_only_if_there_is_something_to_explain():
    assert explain([[1], [-1]]) and not explain([[1]])
    with pytest.raises(TimeoutError, match="UNKNOWN"):
        bool(explain(random_ksat(1500, 7500, seed=1), timeout=0.1))


@pytest.mark.parametrize("encoding", COUNTERS)
def test_a_wide_limit_is_counted_and_sampled_in_any_encoding(encoding):
    model = Model(40, encoding)
    model.add("atmost", 12, range(1, 41))
    formula = Formula.from_clauses(model.clauses, projection=range(1, 41))
    assert count(formula) == sum(comb(40, k) for k in range(13))
    compiled = compile_formula(formula)
    assert compiled.per_variable()[:40] == [sum(comb(39, k) for k in range(12))] * 40
    assert all(sum(x > 0 for x in drawn[:40]) <= 12 for drawn in compiled.sample(20))


@pytest.mark.parametrize("jobs", [1, 2])
def test_long_and_narrow_formulas(jobs):
    clause, chain = shapes.long_clause(20_000), shapes.chain(50_000)
    assert count(clause.clauses, jobs=jobs) == 2**20_000 - 1
    assert count(chain.clauses, jobs=jobs) == 50_001
    assert compile_formula(chain.clauses, jobs=jobs).per_variable() == list(range(1, 50_001))
    assert backbone(shapes.components(3000).clauses, jobs=jobs) == list(range(1, 15_000, 5))
    found = explain(clause.clauses, assume=clause.units, jobs=jobs)
    assert (found.clauses, found.assumptions) == ([1], clause.units)


@pytest.mark.parametrize("multiplier", [0, 1, 2, 3, 6, 1000, 1024])
def test_other_tools_count_an_nnf_file_as_count_does(write, tmp_path, multiplier):
    text = (
        f"c p show 2 4 0\np cnf 5 3\n1 2 3 0\n-2 -4 0\n4 5 0\nc MUST MULTIPLY BY {multiplier} 0\n"
    )
    run_cli("export", write(text.encode()), "--format", "nnf", "--out", tmp_path / "out")
    nnf = (tmp_path / "out" / "formula.nnf").read_text()
    names = json.loads((tmp_path / "out" / "manifest.json").read_text())["variable_map"]
    assert count_nnf(nnf)[0] == 3 * multiplier and int(nnf.split()[3]) == len(names)
    if multiplier:
        found = list(dsharp.loads(nnf).models())
        assert names[:2] == [2, 4] and not any(names[2:]) and len(found) == 3 * multiplier
        assert all(sorted(model) == list(range(1, len(names) + 1)) for model in found)
        assert [sum(model[v] for model in found) for v in (1, 2)] == [multiplier] * 2
