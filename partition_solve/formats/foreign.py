"""Telling what a file is that is not DIMACS CNF, and how to make a CNF of it."""

from __future__ import annotations

import re

# Without `fold`, ABC takes constraints for outputs. Without `undc`, `fold` starts every latch at 0.
_ABC = (
    'abc -c "read FILE; strash; logic; undc; strash; fold; frames -F 10 -i; orpos; '
    'write_cnf out.cnf"'
)
_ASCII_ABC = "aigtoaig FILE out.aig && " + _ABC.replace("FILE", "out.aig")
# Yosys's `sat` knows no memories, asynchronous resets or covers, and takes an x for a 0.
# `memory`, unlike `memory_map`, would choose the values of a memory that is not initialised.
_YOSYS = (
    'yosys -p "read_verilog -formal -sv FILE; prep -auto-top -flatten; memory_map; async2sync; '
    "chformal -cover -remove; setundef -anyseq; "
    'sat -seq 10 -set-assumes -prove-asserts -dump_cnf out.cnf"'
)
# Bitwuzla's first CNF lacks arrays, and with its abstraction it lacks wide arithmetic too.
_BITWUZLA = (
    "if {}, bitwuzla --abstraction=false --write-cnf out.cnf FILE "
    "makes one before it starts to solve"
)
_SAT_IF = "{} makes one that is satisfiable if {}"
_OUTPUT = "an output or a bad state can be true within ten steps"
_ASSERTION = "an assertion can fail in ten steps of one clock that all meet the assumptions"

# Any line of such a file's beginning may show what it is, since comments come first.
_BY_ANY_LINE = [
    (rb"\d+\s+sort\s+(bitvec|array)\s", "BTOR2", _BITWUZLA.format("it has no states or arrays")),
    (rb"\((set-|declare-|define-|assert)", "SMT-LIB", _BITWUZLA.format("its logic is QF_BV")),
    (rb"\.(model|inputs|outputs|names)\s", "BLIF", _SAT_IF.format(_ABC, _OUTPUT)),
    (rb"(input|output)\s*\(\s*[^\s()]+\s*\)\s*$", "BENCH", _SAT_IF.format(_ABC, _OUTPUT)),
    (
        rb"module\s+\S|`(timescale|define|include)\b",
        "Verilog",
        _SAT_IF.format(_YOSYS, _ASSERTION),
    ),
    (rb"aig\s+\d", "AIGER", _SAT_IF.format(_ABC, _OUTPUT)),
    (rb"aag\s+\d", "AIGER", _SAT_IF.format(_ASCII_ABC, _OUTPUT)),
]
# These formats have clauses too, so only the text that could not be read tells.
_BY_BAD_TEXT = [
    (rb"\*\s*#variable|(min|max):|~?x\d+.*;", "OPB (pseudo-Boolean)"),
    (rb"p\s+wcnf|h\s+-?\d", "WCNF (MaxSAT)"),
    (rb"a(\s+-?\d+)+\s*$", "an 'a' line, as in QDIMACS or after iCNF's 'p inccnf'"),
    (rb"e(\s+\d+)+\s*$", "QDIMACS (quantified)"),
    (rb"x\s*-?\d", "CNF with XOR lines"),
    (rb"w\s+-?\d+\s+[\d.]+", "CNF with weights"),
    (rb"\{\d+\}", "a group, as after GCNF's 'p gcnf'"),
    (rb"<[!?a-z]", "HTML or XML"),
]


def foreign_format(bad_text: bytes, beginning: bytes) -> str | None:
    """The error's cause, if the file is in another format that we know."""
    for pattern, name in _BY_BAD_TEXT:
        if re.match(pattern, bad_text[:4096], re.I):
            return f"this is {name}, not DIMACS CNF"
    for pattern, name, conversion in _BY_ANY_LINE:
        if re.search(rb"^[ \t]*(?:%b)" % pattern, beginning, re.I | re.M):
            return f"this is {name}, not DIMACS CNF; {conversion}"
    return None
