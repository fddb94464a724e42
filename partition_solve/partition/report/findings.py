"""What each analysis found, in a line."""

from __future__ import annotations

from partition_solve.partition.structure import Structure


def describe(structure: Structure, analysis: str) -> str:
    if analysis == "shape":
        return f"the formula {'looks' if structure.is_random else 'does not look'} uniformly random"
    if analysis == "circuit":
        return f"gates: {structure.gates}, inputs: {structure.inputs}"
    if analysis == "components" and structure.components:
        return f"components, or batches of them: {len(structure.components.nodes)}"
    if analysis == "widths":
        return f"elimination width: {structure.width}"
    if analysis == "counting":
        if structure.parities:
            return f"parity constraints: {len(structure.parities)}"
        return f"{'a' if structure.shortage else 'no'} pigeonhole argument was found"
    if analysis == "symmetries":
        found = structure.symmetries
        return f"variables that symmetries move: {found.moved if found else 'not looked for'}"
    assert structure.statistics is not None and structure.clusters is not None
    facts = structure.statistics
    return (
        f"{facts['cluster_count']} clusters, {facts['cut_variable_count']} cut variables, "
        f"widest interface {structure.clusters.width}. {facts['explanation']}"
    )
