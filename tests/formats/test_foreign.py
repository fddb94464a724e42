"""A format that we do not read is named, with the next step. A command must keep the answer."""

import io
import re
import shutil
import subprocess

import pytest
from pysat.formula import WCNF

from partition_solve import InputError, count, read_dimacs, solve
from tests.conftest import ROOT

CASES = ROOT / "tests" / "cases"
PROJECTED = b"p pcnf 3 1 2\nvp 1 2 0\n1 2 3 0\n"
WEIGHTED = b"p wcnf 2 1\nw 1 0.4 0\nw -1 0.6 0\n1 2 0\n"
MAXSAT = b"p wcnf 2 2 9\n9 1 0\n3 -1 0\n"
FORMATS = [
    (b"features\n    Bike\n        optional\n            Bell\n", "UVL.*FeatureIDE"),
    (b"namespace Bike\n\nfeatures\n\tBike\n", "UVL"),
    (b'<?xml version="1.0"?>\n<featureModel>\n', "a feature model.*DIMACS"),
    (b"<!doctype html>\n<html>", "HTML.*raw file"),
    (b'# a remark\nconfig USB\n\tbool "USB"\n', "Kconfig.*kmax"),
    (PROJECTED, "projected format of the 2020.*c p show"),
    (WEIGHTED, "weighted format of the 2020.*not offered"),
    (MAXSAT, "WCNF.*RC2"),
    (b"h 1 2 0\n", "WCNF"),
    (b"* #variable= 2 #constraint= 1\n", "OPB.*pysat.pb"),
    (b"+1 x1 +1 x2 >= 1 ;\n", "OPB"),
    (b"p cnf+ 3 1\n1 2 3 <= 1\n", r"CNF\+.*pysat.card"),
    (b"p cnf 3 1\n1 2 3 <= 1\n", r"CNF\+"),
    (b"p knf 3 1\nk 2 1 2 3 0\n", "KNF"),
    (b"p cnf 3 1\ne 1 2 0\n", "QDIMACS.*QBF"),
    (b"p cnf 3 1\nx1 2 0\n", "XOR"),
    (b"p edge 2 1\ne 1 2\n", "a graph"),
    (b"c done\ns SATISFIABLE\nv 1 0\n", "solver's output.*verify"),
    (b"1 2 0\nd 1 2 0\n", "a proof"),
    (b"aag 3 2 0 1 1\n", "AIGER"),
    (b"; a remark\n(set-logic QF_BV)\n", "SMT-LIB"),
    (b"; a remark\n1 sort bitvec 8\n", "BTOR2"),
    (b"1 sort bitvec 8\n2 input 1\n", "BTOR2"),
    (b"(define (domain blocks)\n", "PDDL"),
    (b"# c17\n\nINPUT(1)\nOUTPUT(22)\n", "BENCH.*write_cnf"),
    (b"# a remark\n.model top\n.inputs a\n", "BLIF.*write_cnf"),
    (b"// a remark\nmodule top(input a);\n", "Verilog.*yosys"),
    (b"(* top *) module top(input a);\n", "Verilog"),
    (b"MODULE main\nVAR\n", "SMV"),
    (b"autoidx 1\nmodule \\top\n", "RTLIL"),
    (b"cnf(one, axiom, p).\n", "TPTP"),
    (b"CONFIG_USB=y\n", "Kconfig configuration"),
    (b"library IEEE;\n", "VHDL"),
    (b"#include <assert.h>\n", "C program.*CBMC"),
    (b"Maximize\n obj: x1\n", "LP"),
    (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
]


def refusal(content):
    with pytest.raises(InputError) as error:
        read_dimacs(io.BytesIO(content))
    return str(error.value)


@pytest.mark.parametrize(("content", "message"), FORMATS, ids=[row[1] for row in FORMATS])
def test_a_format_is_named_with_a_next_step(content, message):
    assert re.search(message, text := refusal(content)) and re.search(r"CNF; \w", text)


def test_the_edits_that_are_advised_work(write):
    assert count(write(PROJECTED.replace(b"p pcnf", b"p cnf").replace(b"vp", b"c p show"))) == 4
    assert count(write(re.sub(rb"\nw .*", b"", WEIGHTED.replace(b"p wcnf", b"p cnf")))) == 3
    assert solve(WCNF(from_file=str(write(MAXSAT))).hard).model == [1]


# Each of these designs stores its input for one step, and fails if the stored value is true.
AIGER = "aig 2 1 1 0 0 1 1\n2\n4\n{}\n"
BLIF = ".model m\n.inputs x\n.outputs r\n.latch d r 0\n.names x d\n{}.end\n"
VERILOG = """module top(input clock, input x);
    reg r = 0;
    always @(posedge clock) r <= x;
    always @* assume({});
    always @(posedge clock) assert(!r);
endmodule
"""
MEMORY_AND_RESET = """module top(input clock, input reset, input place, input x);
    reg m [0:1];
    reg r = 0;
    initial begin m[0] = 0; m[1] = 0; end
    always @(posedge clock) m[place] <= {};
    always @(posedge clock or posedge reset) if (reset) r <= 0; else r <= m[place];
    always @* assert(!r);
endmodule
"""
# This format has no initial values, so its design stores nothing.
BENCH = "INPUT(x)\nOUTPUT(d)\ny = NOT(x)\nd = AND(x, {})\n"
# These fail only by a value that they leave open.
FREE_LATCH = "aig 2 1 1 0 0 1 1\n4 {}\n4\n2\n"
FREE_MEMORY = """module top(input clock, input writes, input [1:0] place);
    logic m [0:3];
    {}
    always_ff @(posedge clock) if (writes) m[place] <= 0;
    always @* begin assert(!m[place]); cover(writes); end
endmodule
"""
SHORT_MEMORY = """module top(input clock, input [2:0] place);
    reg m [0:2];
    initial begin m[0] = 0; m[1] = 0; m[2] = 0; end
    always @(posedge clock) m[place] <= 0;
    always @* assert(place > {} || !m[place]);
endmodule
"""
WIRES = "module top(input [3:0] a, input [3:0] b, output y); {} endmodule\n"
COUNTER = """module top(input clock);
    reg [3:0] c = 0;
    always @(posedge clock) c <= c + 1;
    {}
endmodule
"""


def wires(text, faulty, safe):
    return WIRES.format(text.replace("?", "{}")), faulty, safe


DESIGNS = {
    "free.aig": (FREE_LATCH, "4", "0"),
    "constraint.aig": (AIGER, "2", "3"),
    "latch.blif": (BLIF, "1 1\n", "- 0\n"),
    "gates.bench": (BENCH, "x", "y"),
    "free.sv": (FREE_MEMORY, "", "initial for (int k = 0; k < 4; k++) m[k] = 0;"),
    "assumption.v": (VERILOG, "x", "!x"),
    "memory.v": (MEMORY_AND_RESET, "x", "0"),
    "past-the-memory.v": (SHORT_MEMORY, "4", "2"),
    "constant-x.v": wires("assign y = a[0] & 1'b?; always @* assert(!y);", "x", "0"),
    "undriven.v": wires("wire z; ? always @* assert(!z);", "", "assign z = 0;"),
    "division.v": wires("always @* assert(a / b <= a || a / b == 15 && b == 0 ?);", "", "|| !b"),
    "remainder.v": wires("always @* assert(a % b <= a ?);", "", "|| !b"),
    "signed.v": wires("always @* assert(a != 9 || b != 2 || $signed(a) / $signed(b) == ?);", 4, -3),
    "bit.v": wires("always @* assert(b > ? || a[b] == (a >> b & 1));", "4", "3"),
    "below.v": wires(
        "wire signed [3:0] s = b; always @* assert(a || s > 3 || s < ? || !a[s]);", -1, 0
    ),
    "overlap.v": wires(
        "reg r; always @* begin (* parallel_case *) case (1'b1) a[0]: r = 0; a[1]: r = 1; "
        "default: r = b[0]; endcase assert(r || !a[1] ?); end",
        "",
        "|| a[0]",
    ),
    "inner.v": (
        "module inner #(parameter N = 1) (input [3:0] x); always @* assert(x != N); endmodule\n"
        "module unused(input x); endmodule\n" + WIRES.format("inner #({}) i(a | 1);"),
        3,
        2,
    ),
    "clocked.v": (COUNTER.format("always @(posedge clock) assert(c != {});"), "9", "10"),
    "unclocked.v": (COUNTER.format("always @* assert(c != {});"), "10", "11"),
    # The assumption cannot be kept for ten steps.
    "dead-end.v": (COUNTER.format("always @* begin assume(c < 5); assert(c != {}); end"), 4, 5),
}
# Yosys's own check imposes the assumptions on later steps too.
BEYOND_YOSYS = ["dead-end.v"]


def converted(path):
    """Runs the command of the error message. Returns whether it has succeeded."""
    command = re.search("CNF; (.*) makes one", refusal(path.read_bytes()))[1]
    tool = command.split()[0]
    if not (program := shutil.which(tool) or shutil.which(f"berkeley-{tool}")):
        pytest.skip(f"{tool} is not installed")
    command = program + command.removeprefix(tool).replace("FILE", path.name)
    return not subprocess.run(command, shell=True, cwd=path.parent, capture_output=True).returncode


def fails_by_its_tool(path):
    if path.suffix in (".v", ".sv"):
        script = (
            f"read_verilog -sv -formal {path}; prep -auto-top -flatten -memx; memory_map; "
            "async2sync; chformal -cover -remove; setundef -undriven -undef; sat -seq 11 "
            "-enable_undef -set-def-inputs -set-init-def -set-assumes -prove-asserts"
        )
        return "model found: FAIL" in subprocess.check_output(["yosys", "-p", script], text=True)
    abc = shutil.which("abc") or shutil.which("berkeley-abc")
    check = "dsat" if path.suffix == ".bench" else "logic; undc; strash; fold; bmc3 -F 11"
    printed = subprocess.check_output([abc, "-c", f"read {path}; strash; {check}"], text=True)
    return bool(re.search(r"was asserted|^SATISFIABLE", printed, re.M))


@pytest.mark.parametrize("can_fail", [True, False])
@pytest.mark.parametrize("name", DESIGNS)
def test_the_conversion_keeps_the_answer(name, can_fail, write):
    template, faulty, safe = DESIGNS[name]
    assert converted(path := write(template.format(faulty if can_fail else safe).encode(), name))
    assert solve(path.with_name("out.cnf"), jobs=1).satisfiable == can_fail
    assert name in BEYOND_YOSYS or fails_by_its_tool(path) == can_fail


@pytest.mark.parametrize("name", ["x-from-division.v", "tenth-step.v"])
def test_a_faulty_design_is_never_safe(name, write):
    assert converted(path := write((CASES / name).read_bytes(), name))
    assert solve(path.with_name("out.cnf"), jobs=1)


@pytest.mark.parametrize(
    "design",
    [
        (CASES / "no-assertion.v").read_text(),
        WIRES.format("reg r; always @(posedge a[0]) r <= b; always @(posedge a[1]) assert(r);"),
        WIRES.format(
            "wire c = a[0] & b[0]; reg r; always @(posedge c) r <= a[1]; always @* assert(r);"
        ),
        WIRES.format("always @* assert(a == a + b - b);")
        + "module o(input x); always @* assert(x); endmodule",
        WIRES.format("reg r; always @(posedge a[0]) r <= b; always @(negedge a[0]) assert(r);"),
        WIRES.format("assign y = a[0]; assign y = !b[0]; assign y = ^a; always @* assert(y);"),
    ],
    ids=["no assertion", "two clocks", "gated", "two tops", "both edges", "two drivers"],
)
def test_a_design_that_the_formula_would_not_check_is_refused(design, write):
    assert not converted(path := write(design.encode(), "design.v"))
    assert not path.with_name("out.cnf").exists()
