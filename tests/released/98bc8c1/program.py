"""A user's program for this release. It is given the folder ``data``."""

import io
import sys

from partition import Formula, InputError, cluster, read_dimacs
from solve import count, models, solve

formula = read_dimacs(f"{sys.argv[1]}/modules.cnf")
parts = cluster(formula, "auto", min_clusters=2, refine=True, seed=0)
print(len(formula), formula.variables, len(parts.clusters), parts.statistics()["cluster_count"])
for strategy in ("auto", "blocking", "whole"):
    result = solve(formula, jobs=2, timeout=100, strategy=strategy, memory_limit="4G")
    print(result.status, result.reason, formula.first_falsified(result.model))
for strategy in ("blocking", "cubes", "eliminate"):
    result = solve(Formula.from_clauses([[1, 2], [-1, 2], [3, -2], [-3, -2]]), strategy=strategy)
    print(result.status, result.model, sorted(result.seconds))
small = Formula.from_clauses([[1, 2], [-1, 3]], projection=[1, 2])
print(count(small), len(list(models(small, 2))), solve(small, assume=[-2]).model)
try:
    read_dimacs(io.BytesIO(b"p cnf 1 1\nx 0\n"))
except InputError:
    print("refused")
