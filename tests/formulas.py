"""Random formulas, small enough for brute force: planted modules with real cuts, and circuits."""

from itertools import chain, combinations

from benchmarks.circuits import Builder
from benchmarks.generators import parity
from benchmarks.suite import highest_variable, shuffled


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


def _random_gate(builder, rng, signals):
    """A function that adds the gate to the builder, and the places of its operands."""
    table = rng.getrandbits(16) & ~3 | rng.choice((1, 2))  # no constant

    def any_table(*operands):
        return builder.gate(lambda *row: table >> int("".join(map(str, row)), 2) & 1, operands)

    make, size = rng.choice(
        [(builder.all_of, n) for n in (1, 2, 2, 2, 3, 8)]
        + [(builder.xor, 2), (builder.xor, 3), (builder.if_then_else, 3), (builder.majority, 3)]
        + [(any_table, 2), (any_table, 4)]
    )
    if size > signals:
        make, size = builder.all_of, signals
    recent = range(max(0, signals - rng.choice((size + 3, signals))), signals)
    return make, [(place, rng.choice((1, -1))) for place in rng.sample(recent, size)]


def random_circuit(rng, inputs, gates, miter=False, fault=False):
    """Clauses of gates of all kinds over the variables 1..`inputs`, and the constraints on them.

    A miter's second half is its first in other gates, and with a `fault` one input is negated.
    """
    builder = Builder()
    left = builder.inputs(inputs)
    right, faulty = list(left), rng.randrange(gates) if fault else None
    for index in range(gates):
        make, operands = _random_gate(builder, rng, len(left))
        left.append(make(*(sign * left[place] for place, sign in operands)))
        if miter:
            others = [sign * right[place] for place, sign in operands]
            others[0] *= -1 if index == faulty else 1
            if make == builder.all_of and len(others) > 2:
                others[:2] = [builder.all_of(*others[:2])]
            if rng.random() < 0.3:  # x is "if y then x else x"
                y = rng.choice(right)
                others[0] = builder.any_of(*(builder.all_of(z, others[0]) for z in (y, -y)))
            right.append(make(*others))
    if miter:
        places = rng.sample(range(inputs, len(left)), min(gates, rng.randint(1, 6)))
        constraints = builder.miter(*([half[i] for i in places] for half in (left, right)))[-1:]
    else:
        constraints = [
            [rng.choice((x, -x)) for x in rng.choices(left, k=rng.choice((1, 2, 2, 3)))]
            for _ in range(rng.randint(1, 6))
        ]
    return builder.clauses, constraints


def small_circuit(rng, max_variables=18):
    """As `planted_modules`. Some lack a few clauses, so that a gate holds in one direction only."""
    while True:
        shape = rng.randint(1, 6), rng.randint(1, 9), rng.random() < 0.6, rng.random() < 0.4
        gates, constraints = random_circuit(rng, *shape)
        kept = rng.choice((1, 1, 0.9))
        clauses = [clause for clause in gates if rng.random() < kept] + constraints
        if highest_variable(clauses) <= max_variables:
            return shuffled(clauses, rng.random(), flip=True), highest_variable(clauses)


def symmetric(rng, max_variables=16):
    """As `planted_modules`: a matrix whose rows, and often columns, can be swapped, with more
    symmetries at random. A few clauses may then spoil some of them.
    """
    rows = rng.randint(2, min(5, max_variables // 2))
    columns = rng.randint(1, max_variables // rows)
    variables = min(max_variables, rows * columns + rng.choice((0, 0, 2)))
    matrix = [[r * columns + c + 1 for c in range(columns)] for r in range(rows)]
    transposed = [list(column) for column in zip(*matrix, strict=True)]
    maps = []
    for lines in (matrix, transposed)[: rng.randint(1, 2)]:
        maps.append(dict(zip(chain(*lines), chain(*lines[1:], lines[0]), strict=True)))
        if len(lines) > 2 and rng.random() < 0.8:
            maps.append(dict(zip(lines[0] + lines[1], lines[1] + lines[0], strict=True)))
    if rng.random() < 0.2:
        maps.append({v: -v for v in rng.choice(transposed)})

    def any_clause():
        size = min(variables, rng.choice((2, 2, 3, 3, 4)))
        return [rng.choice((v, -v, -v)) for v in rng.sample(range(1, variables + 1), size)]

    exclusions = [[-line[0], -line[-1]] for line in (matrix[0], transposed[0])]
    seeds = [c for c in (matrix[0], transposed[0], *exclusions) if rng.random() < 0.5]
    clauses = [frozenset(c) for c in seeds + [any_clause() for _ in range(rng.randint(0, 3))]]
    seen = set(clauses)
    for clause in clauses:
        for image in maps:
            mapped = frozenset(image.get(x, x) if x > 0 else -image.get(-x, -x) for x in clause)
            if mapped not in seen:
                seen.add(mapped)
                clauses.append(mapped)
    clauses += [any_clause() for _ in range(rng.choice((0, 0, 1, 2)))]
    clauses = [*map(sorted, clauses), [variables, -variables]]
    return shuffled(clauses, rng.random(), flip=True), variables


def colouring(rng, nodes, colours):
    """A random graph near the threshold. Kissat invents variables for its at-most-one clauses,
    and eliminates the others that stand for a colour.
    """

    def has(node, colour):
        return 1 + node * colours + colour

    clauses = [[has(node, c) for c in range(colours)] for node in range(nodes)]
    pairs = list(combinations(range(colours), 2))
    clauses += [[-has(node, a), -has(node, b)] for node in range(nodes) for a, b in pairs]
    edges = rng.sample(list(combinations(range(nodes), 2)), int(nodes * rng.uniform(6.5, 9)))
    for a, b in edges:
        clauses += [[-has(a, c), -has(b, c)] for c in range(colours)]
    top = nodes * colours
    for alias in range(top + 1, top + 30):
        x, y = rng.sample(range(1, alias), 2)
        clauses += [[-alias, x], [-alias, y], [alias, -x, -y]]
    return clauses
