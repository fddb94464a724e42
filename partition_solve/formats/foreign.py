"""Telling what a file is that is not DIMACS CNF, and what to do with it.

Each command that is given here is tested against its tool's own verdict.
"""

from __future__ import annotations

import re
import shlex
from pathlib import Path

# Without `fold`, ABC takes constraints for outputs. Without `undc`, `fold` starts every latch at 0.
# Ten steps lead through eleven states.
_ABC = (
    'abc -c "read FILE; strash; logic; undc; strash; fold; frames -F 11 -i; orpos; '
    'write_cnf out.cnf"'
)
_SCRIPT = shlex.quote(str(Path(__file__).with_name("verilog.ys")))
_YOSYS = f'yosys -q -f "verilog -sv -formal" -s {_SCRIPT} FILE && '
_YOSYS += "yosys-" + _ABC.replace("FILE", "out.aig")
_SAT_IF = "{} makes one that is satisfiable if {} within ten steps of the clock"
_CIRCUIT = _SAT_IF.format(_ABC, "an output or a bad state can be true")
_VERILOG = _SAT_IF.format(_YOSYS, "an assertion under the top module can fail")
_FEATURES = "export it as DIMACS, which FeatureIDE and flamapy can do"
_CARDINALITY = "encode its constraints as clauses, with PySAT's pysat.card or pysat.pb"
_WEIGHTS = "weighted counting is not offered; to solve or count without weights, {}"

# Each row is a pattern, the format's name, and the next step.
# These formats have clauses too, so only the text that could not be read tells.
_BY_BAD_TEXT = [
    (
        rb"\*\s*#variable|(min|max):|~?x\d+.*;",
        "OPB (pseudo-Boolean)",
        f"{_CARDINALITY}, or use a pseudo-Boolean solver such as RoundingSat",
    ),
    (
        rb"p\s+pcnf|vp(\s+\d+)+\s*$",
        "the projected format of the 2020 Model Counting Competition",
        "write 'p cnf' for 'p pcnf', and 'c p show' for 'vp'",
    ),
    (rb"p\s+(wp|pw)cnf", "a weighted counting format", _WEIGHTS.format("write it as plain CNF")),
    (rb"p\s+sat", "DIMACS's format for any formula", "give it in CNF, by Tseitin's encoding"),
    (
        rb"p\s+wcnf|h\s+-?\d",
        "WCNF (MaxSAT)",
        "for an optimum, use a MaxSAT solver such as PySAT's RC2; for the hard clauses alone, "
        "pass pysat.formula.WCNF(from_file=FILE).hard to solve",
    ),
    (rb"p\s+cnf\+|[<>]=\s*\d+\s*$", "CNF+ (with cardinality constraints)", _CARDINALITY),
    (rb"p\s+knf|k\s+\d+(\s+-?\d+)+\s*$", "KNF (with cardinality constraints)", _CARDINALITY),
    (
        rb"a(\s+-?\d+)+\s*$",
        "an 'a' line, as in QDIMACS or after iCNF's 'p inccnf'",
        "give assumptions with --assume, or quantifiers to a QBF solver such as DepQBF",
    ),
    (rb"e(\s+\d+)+\s*$|#QCIR", "QDIMACS or QCIR (quantified)", "use a QBF solver such as DepQBF"),
    (rb"x\s*-?\d|p\s+xnf", "CNF with XOR lines", "encode them as clauses, or use CryptoMiniSat"),
    (rb"w\s+-?\d+\s+[\d.]+", "CNF with weights", _WEIGHTS.format("delete the 'w' lines")),
    (rb"\{\d+\}", "a group, as after GCNF's 'p gcnf'", "write that header"),
    (rb"p\s+(edge|col|tw|td)\b", "a graph", "encode your question on it, as CNFgen can"),
    (
        rb"s\s+(UN)?SAT|(UN)?SAT(ISFIABLE)?\s*$|v(\s+-?\d+)+\s*$",
        "a solver's output",
        "to check it, give it to verify after its formula",
    ),
    (rb"d(\s+-?\d+)+\s*$", "a proof", "check it with a proof checker such as drat-trim"),
    (rb"nnf\s+\d", "a compiled formula (NNF)", "give the CNF that it was compiled from"),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the file itself with Git LFS"),
]
# Any line of such a file's beginning may show what it is, since comments come first.
_BY_ANY_LINE = [
    (rb"<\??(featureModel|extendedFeatureModel|feature_model)\b", "a feature model", _FEATURES),
    (rb"<instance\b.*XCSP", "XCSP3", "encode it with a tool such as Picat or Sugar"),
    (rb"<[!?a-z]", "HTML or XML", "if it was downloaded, fetch the raw file and not its page"),
    (rb"features\s*(//.*)?$|namespace\s+[\w.]+\s*$", "UVL (a feature model)", _FEATURES),
    (
        rb"(menu)?config\s+\w+\s*$|mainmenu\s",
        "Kconfig",
        "extract its formula with a tool such as kmax or KConfigReader",
    ),
    (rb"\d+\s+sort\s+(bitvec|array)\s", "BTOR2", "convert it to AIGER with Btor2Tools"),
    (
        rb"\((set-|declare-|define-|assert)",
        "SMT-LIB",
        "if its logic is QF_BV, have an SMT solver such as Bitwuzla write its CNF",
    ),
    (
        rb"\(define\s*\((domain|problem)",
        "PDDL",
        "have a SAT planner such as Madagascar write a CNF",
    ),
    (rb"\.(model|inputs|outputs|names)\s", "BLIF", _CIRCUIT),
    (rb"(input|output)\s*\(\s*[^\s()]+\s*\)\s*$", "BENCH", _CIRCUIT),
    (rb"(?-i:MODULE)\s", "SMV", "convert it to AIGER with the AIGER tools"),
    (rb"autoidx\s|module\s+\\", "Yosys's RTLIL", "give the Verilog, or have Yosys write AIGER"),
    (rb"\.[io]\s+\d", "PLA", "have ABC write it as BLIF"),
    (rb"(cnf|fof|tff)\s*\(", "TPTP", "use a first-order prover such as E or Vampire"),
    (
        rb"CONFIG_\w+=",
        "a Kconfig configuration",
        "give its values with --assume, after the formula",
    ),
    (rb"(\(\*.*\*\)\s*)?module\s+\S|`(timescale|define|include)\b", "Verilog", _VERILOG),
    (rb"library\s+ieee|entity\s+\w+\s+is\b", "VHDL", "convert it to Verilog, as GHDL can"),
    (rb"aig\s+\d", "AIGER", _CIRCUIT),
    (rb"aag\s+\d", "ASCII AIGER", "convert it to binary AIGER with the AIGER tools"),
    (
        rb"#\s*include\s*[<\"]",
        "a C program",
        "give it to CBMC, which can call us as its external SAT solver",
    ),
    (
        rb"(minimi[sz]e|maximi[sz]e|subject to|ROWS)\s*$|solve\s+(satisfy|minimize|maximize)\b",
        "an LP, MPS or MiniZinc model",
        f"{_CARDINALITY}, or use its own kind of solver",
    ),
]
# Its header is that of MaxSAT, but its weights are on literals.
_WEIGHTED_COUNTING = (
    "the weighted format of the 2020 Model Counting Competition",
    _WEIGHTS.format("write 'p cnf' for 'p wcnf', and delete the 'w' lines"),
)


def foreign_format(bad_text: bytes, beginning: bytes, has_header: bool) -> str | None:
    """The error's cause, if the file is in another format that we know."""

    def has_line(pattern: bytes) -> bool:
        return bool(re.search(rb"^[ \t]*(?:%b)" % pattern, beginning, re.I | re.M))

    found = [row[1:] for row in _BY_BAD_TEXT if re.match(row[0], bad_text[:4096], re.I)]
    found += [row[1:] for row in _BY_ANY_LINE if not has_header and has_line(row[0])]
    if has_line(rb"p\s+wcnf") and has_line(rb"w\s+-?\d"):
        found.insert(0, _WEIGHTED_COUNTING)
    return "this is {}, not DIMACS CNF; {}".format(*found[0]) if found else None
