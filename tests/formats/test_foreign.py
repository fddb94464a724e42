"""The command that an error gives for a design must make a CNF that has the design's answer."""

import io
import re
import shlex
import shutil
import subprocess

import pytest

from partition_solve import InputError, read_dimacs, solve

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
FREE_SIGNAL = "module top(input x); wire y = x ? 1'b{} : 1'b0; always @* assert(!y); endmodule\n"
DESIGNS = {
    "free.aig": (FREE_LATCH, "4", "0"),
    "free.sv": (FREE_MEMORY, "", "initial for (int k = 0; k < 4; k++) m[k] = 0;"),
    "free.v": (FREE_SIGNAL, "x", "0"),
    "constraint.aig": (AIGER, "2", "3"),
    "latch.blif": (BLIF, "1 1\n", "- 0\n"),
    "gates.bench": (BENCH, "x", "y"),
    "assumption.v": (VERILOG, "x", "!x"),
    "memory.v": (MEMORY_AND_RESET, "x", "0"),
}


@pytest.mark.parametrize("can_fail", [True, False])
@pytest.mark.parametrize("name", DESIGNS)
def test_the_conversion_keeps_the_answer(name, can_fail, write, tmp_path):
    template, faulty, safe = DESIGNS[name]
    design = template.format(faulty if can_fail else safe).encode()
    with pytest.raises(InputError) as error:
        read_dimacs(io.BytesIO(design))
    command = re.search("CNF; (.*) makes one", str(error.value))[1]
    tool, *words = shlex.split(command.replace("FILE", write(design, name).name))
    if not (program := shutil.which(tool) or shutil.which(f"berkeley-{tool}")):
        pytest.skip(f"{tool} is not installed")
    subprocess.run([program, *words], cwd=tmp_path, check=True, capture_output=True)
    assert solve(tmp_path / "out.cnf", jobs=1).satisfiable == can_fail
