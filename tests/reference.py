"""Plain versions to check against. They share no code with the solver."""

from collections import Counter, defaultdict
from functools import cache, reduce
from operator import or_


@cache
def _columns(variables):
    """Bit a of column v says whether v is true in assignment number a."""
    size = 1 << variables
    columns = {}
    for v in range(1, variables + 1):
        column, width = ((1 << (1 << v - 1)) - 1) << (1 << v - 1), 1 << v
        while width < size:
            column, width = column | column << width, 2 * width
        columns[v], columns[-v] = column, column ^ ((1 << size) - 1)
    return columns


def truth_table(clauses, variables):
    columns, table = _columns(variables), (1 << (1 << variables)) - 1
    for clause in clauses:
        satisfied = 0
        for literal in clause:
            satisfied |= columns[literal]
        table &= satisfied
    return table


def circuit_table(gates, constraints, inputs):
    """The truth table over the first variables, which define the others by `gates`, in order."""
    columns, every = dict(_columns(inputs)), (1 << (1 << inputs)) - 1
    for clause in gates:
        out = max(clause, key=abs)
        forced = every
        for literal in set(clause) - {out}:
            forced &= columns[-literal]
        columns[out] = columns.get(out, 0) | forced
        columns.setdefault(-out, 0)
    table = every
    for clause in constraints:
        table &= reduce(or_, map(columns.get, clause))
    return table


def count_models(clauses, variables, projection=None):
    table = truth_table(clauses, variables)
    for v in range(1, variables + 1):
        if projection is not None and v not in projection:
            columns = _columns(variables)
            table = table & columns[-v] | (table & columns[v]) >> (1 << v - 1)
    return table.bit_count()


def satisfies(model, clauses):
    true = set(model)
    return not any(-x in true for x in true) and not any(map(true.isdisjoint, clauses))


def propagate(clauses):
    """The literals that unit propagation fixes, or None on a conflict."""
    true = set()
    while True:
        rests = [{x for x in c if -x not in true} for c in clauses if true.isdisjoint(c)]
        if set() in rests:
            return None
        unit = next((rest for rest in rests if len(rest) == 1), None)
        if unit is None:
            return true
        true |= unit


def agglomerate(clauses, threshold, min_clusters):
    """The published method, cubic, with our tie-breaking."""
    clusters = [([i], {abs(x) for x in clause}) for i, clause in enumerate(clauses)]
    merged = True
    while merged:
        merged = False
        for turn in list(clusters):
            if turn not in clusters or len(clusters) <= min_clusters:
                continue
            at, own = clusters.index(turn), turn[1]
            ranked = [
                (len(own & other) / min(len(own), len(other)), len(own & other), len(other), -i)
                for i, (_, other) in enumerate(clusters)
                if i != at and own & other
            ]
            if ranked and max(ranked)[0] >= threshold:
                a, b = sorted((at, -max(ranked)[3]))
                gone = clusters.pop(b)
                clusters[a] = (sorted(clusters[a][0] + gone[0]), clusters[a][1] | gone[1])
                merged = True
    return [members for members, _ in clusters]


def shared_variables(groups):
    seen, shared = set(), set()
    for group in groups:
        own = {abs(x) for clause in group for x in clause}
        shared |= seen & own
        seen |= own
    return shared


def proof_holds(formula_text, proof_text):
    """By dratify, an independent DRAT checker."""
    from dratify import check_proof, parse_dimacs

    result = check_proof(parse_dimacs(formula_text), proof_text)
    return result.ok and result.reached_empty


def strict_proof_holds(clauses, proof_text):
    """Each lemma is RUP, or RAT on its first literal, in the clauses that no deletion removed."""
    present = Counter(map(frozenset, clauses))
    holding = defaultdict(set)
    for clause in present:
        for literal in clause if len(clause) > 1 else [0]:
            holding[literal].add(clause)

    def refutes(assumed):
        true, queue = set(assumed), [0, *assumed]
        for literal in queue:
            for clause in filter(present.get, holding[-literal]):
                rest = [x for x in clause if -x not in true] if true.isdisjoint(clause) else [0, 0]
                if not rest:
                    return True
                if len(rest) == 1:
                    true.add(rest[0])
                    queue.append(rest[0])
        return any(-x in true for x in assumed)

    for line in proof_text.splitlines():
        clause = frozenset(map(int, line.removeprefix("d").split()[:-1]))
        if line[0] == "d":
            present[clause] = max(0, present[clause] - 1)
            continue
        if not refutes([-x for x in clause]):
            pivot = int(line.split()[0])
            partners = [other for other in present if present[other] and -pivot in other]
            if not clause or not all(
                refutes([-x for x in clause | c - {-pivot}]) for c in partners
            ):
                return False
        if not clause:
            return True
        present[clause] += 1
        for literal in clause if len(clause) > 1 else [0]:
            holding[literal].add(clause)
    return False


def lrat_holds(clauses, proof_text):
    """Each hint of each lemma is a clause that is present and unit, and the last is false."""
    present = dict(enumerate(clauses, 1))
    last = len(clauses)
    for line in proof_text.splitlines():
        number, *words = line.split()
        if words[0] == "d":
            for word in words[1:-1]:
                del present[int(word)]
            continue
        numbers = list(map(int, words))
        clause, hints = numbers[: numbers.index(0)], numbers[numbers.index(0) + 1 : -1]
        false = set(clause)
        for hint in hints:
            rest = set(present.get(hint, (0, 0.5))) - false
            if len(rest) != 1:
                break
            false.add(-rest.pop())
        else:
            return False
        if rest or int(number) <= last:
            return False
        if not clause:
            return True
        last = int(number)
        present[last] = clause
    return False


def binary_proof_as_text(binary, is_lrat):
    lines, steps = [], iter(binary)

    def numbers():
        code = shift = 0
        for byte in steps:
            code, shift = code | (byte & 127) << shift, shift + 7
            if byte < 128:
                yield str(-(code >> 1) if code & 1 else code >> 1)
                if not code:
                    return
                code = shift = 0

    for kind in map(chr, steps):
        if kind == "d":
            lines.append(["0"] * is_lrat + ["d", *numbers()])
        else:
            lines.append([*numbers(), *(numbers() if is_lrat else ())])
    return "".join(" ".join(line) + "\n" for line in lines)
