from array import array

import pytest
from pysat.formula import CNF, PYSAT_TRUE, WCNF, Atom, CNFPlus, WCNFPlus

from partition_solve import Formula, InputError, UsageError, solve

CLAUSES = [[1, -2], [2, 3]]
NO_LITERALS = [
    *([1, 0], [1.0], [1.5], [True], [2, False], ["1"], [None], [[1]], [2**40]),
    *(3, b"12", bytearray(b"1"), {1: True, 2: False}, {}, PYSAT_TRUE),
]


def test_lists_of_any_kind_and_pysat_cnf():
    plus = CNFPlus()
    plus.extend(CLAUSES)
    for clauses in (
        CNF(from_clauses=CLAUSES),
        plus,
        (iter(clause) for clause in CLAUSES),
        [array("i", CLAUSES[0]), range(2, 4)],
        Formula.from_clauses(CLAUSES),
    ):
        assert list(Formula.from_clauses(clauses)) == CLAUSES


@pytest.mark.parametrize("bad", NO_LITERALS, ids=repr)
def test_what_is_no_list_of_literals_is_refused_everywhere(bad):
    with pytest.raises(InputError, match=r"^clause 2: "):
        Formula.from_clauses([[1], bad])
    with pytest.raises(InputError, match=r"^projection: "):
        Formula.from_clauses(CLAUSES, projection=bad)
    with pytest.raises(UsageError, match="assume"):
        solve(Formula.from_clauses(CLAUSES), assume=bad)


@pytest.mark.parametrize("bad", ["", "a.cnf", b"", {(1, 2): 5}, None, 7, [""], ["1 2"]], ids=repr)
def test_what_is_no_list_of_clauses_is_refused(bad):
    with pytest.raises(InputError, match="expected a list"):
        Formula.from_clauses(bad)


@pytest.mark.parametrize("bad", [2.5, True, "3"])
def test_the_number_of_variables_is_an_integer(bad):
    with pytest.raises(InputError, match=r"^variables: "):
        Formula.from_clauses(CLAUSES, bad)


def test_numpy_integers_but_not_its_floats_or_booleans():
    numpy = pytest.importorskip("numpy")
    assert list(Formula.from_clauses(numpy.array(CLAUSES), numpy.int64(5))) == CLAUSES
    for kind in (bool, float):
        with pytest.raises(InputError, match="clause 1: expected an integer"):
            Formula.from_clauses(numpy.array(CLAUSES, kind))


def test_pysat_formulas_are_refused_and_their_encodings_are_read():
    x, y = Atom("x"), Atom("y")
    contradiction = (x | y) & (~x | y) & ~y
    encoding = list(contradiction)
    for formula in (contradiction, x, ~x, x ^ y, x >> y):
        with pytest.raises(InputError, match="is not in CNF"):
            Formula.from_clauses(formula)
    assert solve(Formula.from_clauses(encoding)).status == "UNSAT"


def test_cardinality_constraints_and_soft_clauses_are_refused():
    plus = CNFPlus()
    plus.append([[1, 2], 1], is_atmost=True)
    for source, cause in (
        (plus, "cardinality"),
        (list(plus), "expected an integer"),
        (WCNF(), "soft"),
        (WCNFPlus(), "soft"),
    ):
        with pytest.raises(InputError, match=cause):
            Formula.from_clauses(source)
