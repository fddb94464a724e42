"""A user's program for this release. It is given the folder ``data``."""

import sys

from partition_solve import Solver, cluster, count, read_dimacs, solve

formula = read_dimacs(f"{sys.argv[1]}/pigeons.cnf")
for strategy in ("auto", "symmetry", "eliminate"):
    result = solve(formula, strategy=strategy, jobs=2)
    print(result.satisfiable, result.run["clauses"], strategy in ("auto", result.decided_by))
    print({"activities", "findings", "plan", "timeline", "workers"} <= set(result.run))
gates = [[-3, 1], [-3, 2], [3, -1, -2], [-4, 1], [-4, 2], [4, -1, -2], [3, 4], [-3, -4]]
for strategy in ("enumerate", "sweep"):
    print(solve(gates, strategy=strategy).status)
print(solve([[1, 2], [-1, 3]], assume=[-3, 4, -2]).core, count(gates[:6]))
print(len(cluster(f"{sys.argv[1]}/modules.cnf", 0.1, top_down=True).clusters))
with Solver(bootstrap_with=[[1, 2], [-1]], jobs=2) as solver:
    print(solver.solve(assumptions=[-2]), solver.get_core())
    solver.add_clause([-2, 3])
    print(solver.solve(), solver.get_model(), solver.nof_vars(), list(solver.enum_models()))
