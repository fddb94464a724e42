"""Random formulas, small enough for brute force, with planted modules so that real cuts occur."""

from benchmarks.generators import parity


def planted_modules(rng, max_variables=18):
    """Clauses and the number of variables, some of which may be unused."""
    variables = rng.randint(1, max_variables)
    order = rng.sample(range(1, variables + 1), variables)
    modules = rng.randint(1, 5)
    density, clauses = rng.uniform(0.5, 4.5), []
    for index in range(modules):
        own = order[index::modules]
        if own:
            # Links go anywhere, so the cluster graph can have cycles.
            own = list({*own, *rng.choices(order, k=rng.randint(0, 3))})
            clauses += _module(rng, own, density)
    for oddity in ([], [order[0]], [-order[-1]], [order[0], -order[0]], [order[-1]] * 2):
        if rng.random() < (0.1 if oddity else 0.005):
            clauses.append(oddity)
    rng.shuffle(clauses)
    return clauses, variables + (variables < max_variables and rng.random() < 0.2)


def _module(rng, own, density):
    if len(own) > 3 and rng.random() < 0.25:
        constraints = (parity(rng.sample(own, 3), rng.random() < 0.5) for _ in own[2:])
        return [clause for constraint in constraints for clause in constraint]
    return [
        [rng.choice((v, -v)) for v in rng.sample(own, min(len(own), rng.choice((2, 3, 3, 3, 4))))]
        for _ in range(round(density * (len(own) - 1)))
    ]
