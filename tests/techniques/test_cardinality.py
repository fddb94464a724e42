import json
from itertools import combinations, product
from random import Random

import pytest
from pysat.solvers import Cadical195

from benchmarks.generators import beside, pigeonhole, random_ksat, random_parities
from benchmarks.schedules import COUNTERS, SELECTORS, Model, assignment, roster, timetable
from benchmarks.suite import dimacs_text, shuffled
from partition_solve import Formula, solve
from partition_solve.formula.reduction import propagate
from partition_solve.partition.linear import Linear
from partition_solve.partition.parities import find_parities
from partition_solve.techniques.cardinality import proof as sum_proof
from partition_solve.techniques.cardinality.certificate import refutes
from partition_solve.techniques.cardinality.program import find_certificate
from partition_solve.techniques.cardinality.recovery.search import recover_constraints
from partition_solve.techniques.cardinality.relaxation import Relaxation, row_at
from partition_solve.techniques.gauss.strategy import ParityAdder
from tests import reference
from tests.conftest import DATA, ROOT, run_cli


def schedules(encoding, short, seed):
    found = [assignment(7, 4, encoding, short, seed)]
    if encoding in COUNTERS:
        found += roster(10, 3, encoding, short, seed), timetable(14, 4, encoding, short, seed)
    return found


@pytest.mark.parametrize("encoding", [*COUNTERS, *SELECTORS])
def test_only_what_is_short_of_room_is_refuted(encoding):
    for short, seed in product((0, 1), range(4)):
        for clauses in schedules(encoding, short, seed):
            formula = Formula.from_clauses(clauses)
            reduction = propagate(formula)
            constraints = recover_constraints(formula, reduction)
            relaxation = Relaxation(reduction.formula, constraints)
            rows = relaxation.contested_rows() if short else relaxation.rows()
            certificate = find_certificate(
                [row_at(reduction.formula, constraints, r) for r in rows]
            )
            assert bool(certificate) == bool(short)
            assert short or Cadical195(bootstrap_with=clauses).solve()


def random_rows(rng, variables=6):
    sizes = [rng.randint(2, 5) for _ in range(rng.randint(3, 9))]
    chosen = ([rng.choice((v, -v)) for v in rng.sample(range(1, variables + 1), n)] for n in sizes)
    return [Linear.at_most(literals, rng.randint(1, len(literals) // 2), ()) for literals in chosen]


def has_model(rows, variables=6):
    models = map(set, product(*((v, -v) for v in range(1, variables + 1))))
    return any(all(len(m.intersection(r.literals)) <= r.room for r in rows) for m in models)


def certificates(count):
    found = (find_certificate(random_rows(Random(seed))) for seed in range(count))
    return list(filter(None, found))


def test_a_certificate_holds_and_a_corrupted_one_is_rejected():
    rejected, found = 0, certificates(400)
    assert len(found) > 50 and any(weight > 1 for terms in found for weight, _ in terms)
    for certificate in found:
        assert refutes(certificate) and not has_model([row for _, row in certificate])
        (weight, row), *rest = certificate
        for head in (
            [],
            [(weight, Linear(row.coefficients, row.bound + 1))],
            [(weight, Linear.at_most(row.literals[1:], row.room))],
            [(weight, Linear.at_most([-row.literals[0], *row.literals[1:]], row.room))],
        ):
            if has_model([row for _, row in head + rest]):
                rejected += 1
                assert not refutes(head + rest)
        assert not refutes([(-weight, row)]) and not refutes([(weight + 0.0, row), *rest])
    assert rejected > 100


def text_of(pieces):
    return (b"".join(piece for piece, _ in pieces) + b"0\n").decode()


def test_the_proof_of_any_certificate_holds():
    for certificate in certificates(300):
        clauses, terms = [], []
        for weight, row in certificate:
            own = [[-x for x in subset] for subset in combinations(row.literals, row.room + 1)]
            row.clauses = range(len(clauses), len(clauses + own))
            terms.append((weight, row))
            clauses += own
        proof = text_of(sum_proof.prove_sum(Formula.from_clauses(clauses), terms, clauses))
        assert reference.strict_proof_holds(clauses, proof)


def test_the_proof_of_gaussian_elimination_holds():
    for seed in range(20):
        clauses = shuffled(random_parities(9, 2 + 2 * (seed % 2), 3, seed), seed, flip=True)
        formula = Formula.from_clauses(clauses)
        adder = ParityAdder(formula, find_parities(formula).rows, True)
        assert adder.solve() is None
        assert reference.strict_proof_holds(clauses, text_of(adder.proof()))


@pytest.mark.parametrize("encoding", ["seqcounter", "cardnetwrk", "kmtotalizer", "ladder"])
def test_proofs_of_schedules(encoding, tmp_path):
    for clauses in schedules(encoding, 1, 1):
        result = solve(clauses, strategy="cardinality", proof=tmp_path / "p")
        assert (result.status, result.decided_by) == ("UNSAT", "cardinality")
        assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "p").read_text())


def test_too_large_a_proof_is_left_to_others(tmp_path, monkeypatch, forked_here):
    monkeypatch.setattr(sum_proof, "MAX_LEMMAS", 10)
    result = solve(pigeonhole(4), strategy="cardinality", proof=tmp_path / "p")
    assert result.decided_by == "whole" and "proof is too large" in result.run["notes"][0]
    assert reference.proof_holds(dimacs_text(pigeonhole(4)), (tmp_path / "p").read_text())


def test_where_counting_fails_the_engines_answer():
    for clauses, status in (
        (roster(10, 3, "totalizer", 0), "SAT"),
        (random_ksat(20, 200, 1), "UNSAT"),
    ):
        result = solve(clauses, strategy="cardinality")
        assert (result.status, result.bottleneck) == (status, None)


def test_a_hard_roster_is_refuted_by_default_whatever_else_the_file_says():
    clauses = roster(20, 7, "mtotalizer")
    result = solve(clauses + random_ksat(420, 60, 1), timeout=200)
    assert result.decided_by == "cardinality" and result.bottleneck["needed"] > 70


def clauses_of(bottleneck, key):
    entries = bottleneck["demands"] + bottleneck["limits"]
    return sorted({n for entry in entries for a, b in entry[key] for n in range(a, b + 1)})


def test_the_bottleneck_has_names_and_lines_that_suffice(write):
    """Seven exams can only use the first two slots, which have three rooms each."""
    clauses = timetable(12, 4, "totalizer", 0, 2)
    clauses[:7] = [[4 * exam + 1, 4 * exam + 2] for exam in range(7)]
    names = [f"c {4 * e + s + 1} exam{e}_slot{s}\x1b" for e in range(12) for s in range(4)]
    lines = [*names, *dimacs_text(clauses).replace(" 0\n", " 0\nc\n\n", 20).splitlines()]
    path = write("\n".join(lines).encode())
    found = json.loads(run_cli(path, "--strategy", "cardinality", "--json").stdout)["bottleneck"]
    assert [found[key] for key in ("needed", "allowed", "unlimited", "part")] == [7, 6, 0, None]
    assert found["demands"][1]["names"] == ["exam1_slot0\x1b", "exam1_slot1\x1b"]
    by_line = [lines[n - 1].split()[:-1] for n in clauses_of(found, "lines")]
    blamed = [clauses[n - 1] for n in clauses_of(found, "clauses")]
    assert [list(map(int, words)) for words in by_line if words] == blamed
    units = [clause for clause in clauses if len(clause) == 1]
    assert not Cadical195(bootstrap_with=blamed + units).solve() and len(blamed) < 0.6 * len(
        clauses
    )
    text = run_cli(path, "--strategy", "cardinality").stdout
    assert "c shortage  7 demands need 7, but 2 limits allow only 6\n" in text
    assert "c demand    at least 1 of exam1_slot0\\x1b, exam1_slot1\\x1b; line 53\n" in text


def test_the_bottleneck_of_a_part_is_in_the_terms_of_the_whole(tmp_path):
    easy, short = random_ksat(60, 150, 1), timetable(12, 4, "seqcounter")
    clauses = beside(easy, short)
    result = solve(clauses, strategy="cardinality", proof=tmp_path / "p")
    blamed = clauses_of(result.bottleneck, "clauses")
    assert blamed[0] == len(easy) + 1 and result.bottleneck["demands"][0]["lines"] == []
    assert not Cadical195(bootstrap_with=[clauses[n - 1] for n in blamed]).solve()
    assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "p").read_text())


def test_it_works_inside_cases():
    """Each of two timetables holds only if its selector is true, and one of those is."""
    first, second = timetable(41, 10, "totalizer"), timetable(36, 9, "seqcounter")
    clauses = [[*c, -9001 - (i >= len(first))] for i, c in enumerate(beside(first, second))]
    result = solve([*clauses, [9001, 9002]], timeout=200)
    assert result.status == "UNSAT" and result.bottleneck["part"]
    demand = result.bottleneck["demands"][0]
    assert clauses[demand["clauses"][0][0] - 1][:-1] == demand["literals"]


def test_stats_and_the_report_show_the_constraints(write, tmp_path):
    path, page = write(timetable(12, 4, "totalizer", 0)), tmp_path / "r.html"
    kinds = json.loads(run_cli("stats", path, "--json", "--html", page).stdout)["cardinality"]
    keys = ("count", "relation", "bound", "literals", "auxiliary_variables")
    assert kinds[0] == dict(zip(keys, (4, "at most", 3, 12, True), strict=True))
    for text in (page.read_text(), run_cli("stats", path).stdout):
        assert "at most 3 of 12 literals" in text


def test_the_example_of_the_manual():
    text = run_cli(DATA / "exams.cnf", "--strategy", "cardinality").stdout
    shown = text[text.index("c shortage") : text.index("c decided")]
    assert "5 demands need 5, but 2 limits allow only 4" in shown
    assert shown in (ROOT / "docs" / "schedules.md").read_text()


@pytest.mark.parametrize("encoding", COUNTERS)
@pytest.mark.parametrize("shifts", [1, 2])
def test_the_bottleneck_speaks_only_of_the_user_s_variables(encoding, shifts):
    """With two shifts, a nurse's limit is on one more variable a day, which says that she works."""
    nurses, days, size = 10, 7, shifts + (shifts > 1)
    model = Model(top := nurses * days * size, encoding)
    works = [[(n * days + d + 1) * size for d in range(days)] for n in range(nurses)]
    for day, shift in product(range(days), range(shifts)):
        model.add("atleast", 6 // shifts, [own[day] - size + 1 + shift for own in works])
    for own in works:
        for v in own * (shifts > 1):
            model.clauses += [[2 - v, v], [1 - v, v], [2 - v, 1 - v]]
        model.add("atmost", 4, own)
    found = solve(model.clauses, strategy="cardinality").bottleneck
    assert (found["needed"], found["allowed"], found["unlimited"]) == (42, 40, 0)
    assert [limit["literals"] for limit in found["limits"][:nurses]] == works
    assert all(abs(x) <= top for row in found["demands"] + found["limits"] for x in row["literals"])
