"""Names are read whole, match however they are typed, and are never ambiguous in the output."""

import io
import re
import shlex
from random import Random

import pytest

from partition_solve import UsageError, read_dimacs
from partition_solve.formula.naming.names import listed_name, literals_of, name_of
from partition_solve.formula.naming.spelling import words_of
from partition_solve.solving.options import Options
from tests.conftest import run_cli


def named(comments, variables=9):
    lines = "".join(f"c {comment}\n" for comment in comments)
    return read_dimacs(io.BytesIO(f"{lines}p cnf {variables} 0\n".encode()))


def assumed(formula, text):
    return list(literals_of(formula, Options(assume=text).assume))


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        (["1 a", "2 b", "2 features, 1 clause"], {1: "a", 2: "b"}),
        (["2 lamps are modelled", "1 a", "2 b c"], {1: "a", 2: "b c"}),
        (["1 bike in all", "1 a b", "2 c"], {1: "a b", 2: "c"}),
        (["1 a", "varname 1 b"], {1: "b"}),
        (["9 variables (range: 1 - 9)", "3 clauses"], {}),
        (["1 root", "2 features"], {1: "root", 2: "features"}),
        (["1 -2 3 0", "2 3 0", "7 0"], {}),
        (["1=a b", "2 = c", "3$ d", "4 =e"], {1: "a b", 2: "c", 3: "d", 4: "=e"}),
        (['kconfig_variable 1 CONFIG_A string "x y"'], {1: "CONFIG_A"}),
        (['1 CONFIG_A nonbool "-R -n"', "2 B choice_bool"], {1: "CONFIG_A", 2: "B"}),
        (["1 Use bool", "2 USE bool arrays"], {1: "Use bool", 2: "USE bool arrays"}),
        (
            ["1 Use numeric keypad", "2 Keypad numeric"],
            {1: "Use numeric keypad", 2: "Keypad numeric"},
        ),
        (["1 lamp bool", "2 power tristate"], {1: "lamp", 2: "power"}),
        (["3 c", "1 a", "2 b", "2 hard rules", "3 soft rules"], {1: "a", 2: "b", 3: "c"}),
        (["1 Sound card", "3 USB port", "1 rule"], {1: "Sound card", 3: "USB port"}),
        (["1 a", "2 b", "3 features, 2 clauses"], {1: "a", 2: "b"}),
        (["1 Features", "3 variables.speed"], {1: "Features", 3: "variables.speed"}),
        (["1 " + "é" * 5000], {1: "é" * 5000}),
    ],
)
def test_comments(comments, names):
    assert named(comments).names == names


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("cafe\u0301", "caf\u00e9"),
        ("caf\u00e9", "cafe\u0301"),
        ("Sound\u00a0 card", "'Sound\u00a0card'"),
        ("Sound\tcard", "“Sound card”"),
        ('"Sound card"', "'Sound card'"),
        ("driver’s seat", '"driver\'s seat"'),
        ("e–bike", "e-bike"),
        ("m²", "m2"),
        ("12", "12"),
        ("7", "'7'"),
        ("0", "0"),
    ],
)
def test_a_name_matches_however_it_is_typed(name, typed):
    formula = named(["1 other", f"2 {name}"])
    assert assumed(formula, typed) == [2] and assumed(formula, f"-{typed} 1") == [-2, 1]


def test_the_nearer_spelling_wins():
    assert assumed(named(["1 m²", "2 m2"]), "m2 −m²") == [2, -1]


def test_in_a_python_list_an_integer_is_a_number_and_text_is_a_name():
    assert assumed(named(["1 7", "2 b"]), [7, "-7"]) == [7, -1]


@pytest.mark.parametrize(
    ("names", "word"), [(["7", "b"], "-7"), (["a b", "a  b"], "'a b'"), (["-a", "a"], "-a")]
)
def test_an_ambiguous_word_is_refused_with_a_way_to_write_each(names, word):
    formula = named(f"{v} {name}" for v, name in enumerate(names, 1))
    with pytest.raises(UsageError) as error:
        assumed(formula, word)
    ways = re.sub(r" for the \w+,?| or", "", str(error.value).partition("; write ")[2])
    assert len(set(map(abs, assumed(formula, ways)))) == 2


def test_each_literal_is_printed_so_that_it_reads_back_as_itself():
    pieces = ["a", "b", "-", "#", "1", "2", " ", "'", '"', ",", "é", "e\u0301"]
    for seed in range(1500):
        rng = Random(seed)
        texts = ("".join(rng.choices(pieces, k=rng.randint(1, 3))) for _ in range(5))
        formula = named((f"{v}={text}" for v, text in enumerate(texts, 1)), 6)
        literals = [x for v in range(1, 7) for x in (v, -v)]
        printed = [listed_name(formula, x) for x in literals]
        assert len({name_of(formula, x) for x in literals}) == len(literals), formula.names
        assert words_of(" ".join(printed)) == printed, formula.names
        for literal, word in zip(literals, printed, strict=True):
            try:
                assert assumed(formula, word) == [literal], formula.names
            except UsageError as error:
                assert "; write " in str(error), formula.names


def test_no_output_confuses_two_variables(write):
    path = write(b"c 1 x\nc 2 x\nc 3 4\nc 5 a, b\np cnf 5 5\n1 0\n2 0\n3 0\n4 0\n5 0\n")
    assert run_cli("sample", path, "--csv").stdout.startswith('x#1,x#2,4#3,#4,"a, b"\n')
    assert 'c sample 1: x#1, x#2, 4#3, "a, b"\n' in run_cli("sample", path).stdout
    core = re.findall("^c core (.*)", run_cli("backbone", path).stdout, re.M)
    assert [shlex.split(name)[0] for name in core] == ["x#1", "x#2", "4#3", "a, b"]
