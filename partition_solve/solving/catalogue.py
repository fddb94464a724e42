"""The names that ``--strategy`` takes, and the options that each can go with."""

from __future__ import annotations

from partition_solve.records import Record


class Kind(Record):
    """`needs` names the analyses that it waits for. `engines` says which ``--engine`` it takes."""

    module: str
    needs: tuple[str, ...]
    proofs: bool = True
    engines: str = "complete"  # or "any", or "none"
    resumes: bool = True  # from a checkpoint


STRATEGIES = {
    "blocking": Kind("blocking", ("clusters",)),
    "eliminate": Kind(
        "eliminate.strategy", ("components", "widths", "counting"), True, "none", False
    ),
    "cubes": Kind("cubes.strategy", ("clusters",)),
    "enumerate": Kind("enumerate.strategy", ("circuit",), False, "none"),
    "sweep": Kind("sweep.strategy", ("circuit",), resumes=False),
    "symmetry": Kind("symmetry.strategy", ("symmetries",), resumes=False),
    "whole": Kind("whole.strategy", (), engines="any"),
}
