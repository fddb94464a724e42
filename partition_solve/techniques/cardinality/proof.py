"""Writes the DRAT proof of a certificate, on the BDDs of its partial sums.

A sum's node at some level says that the variables from there on add up to at most a threshold.
Lemmas say that two parts' nodes imply their sum's node, and that the top's nodes contradict the
chain. A checker's work for a definition grows with all the clauses that it holds. So the BDDs are
built together, from the last level up, and only the lemmas of one level are ever kept.

Names are reused. That forbids unit clauses, which checkers never forget. So a root is asserted by
the clause "root or guard", where the guard is false in a way that unit propagation does not see.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from math import inf, prod

from partition_solve.formula.formula import Formula
from partition_solve.partition.linear import Linear
from partition_solve.solving.diagrams.lemmas import Pieces, TooLarge, assertion
from partition_solve.techniques.cardinality.certificate import Certificate
from partition_solve.techniques.cardinality.sums import plan_sums, tree, width

# A lemma takes about 40 bytes, with its deletion.
MAX_LEMMAS = 25_000_000
TRUE, FALSE = 2**31, -(2**31)


class _Level:
    """One level of a sum's BDD. The variables from it on add up to between `least` and `most`."""

    def __init__(self, own: Linear, least: int = 0, most: int = 0) -> None:
        self.own, self.least, self.most = own, least, most
        # The thresholds that the variables above can leave of the bound.
        self.thresholds = range(
            own.bound - own.most + most, own.bound - own.least + least + 1, own.stride or 1
        )
        self.names: dict[int, int] = {}
        self.definition: list[list[int]] = []
        # In a constraint, a node holds if it would with its literal true. That speeds up a search.
        self.shortcuts: list[list[int]] = []
        self.possible = [threshold for threshold in self.thresholds if threshold >= least]

    def node(self, threshold: int) -> int:
        return self.names.get(threshold, TRUE) if threshold >= self.least else FALSE


def prove_sum(formula: Formula, certificate: Certificate, spent: Iterable[list[int]]) -> Pieces:
    """The clauses `spent` are deleted once the constraints are derived."""
    order, chain, top = plan_sums(formula, certificate)
    inner = [own for own in tree(top) if own.parts]
    if (size := sum(_lemmas_at_level(own) * len(own.coefficients) for own in inner)) > MAX_LEMMAS:
        raise TooLarge(f"it would have up to {size:,} lemmas")
    writer, done = _Writer(formula, order, top), 0
    leaves = [*chain, *(own for own in tree(top) if not own.parts)]
    size += sum(map(_lemmas_for_leaf, leaves)) + 1
    for own in leaves:
        done += _lemmas_for_leaf(own)
        yield writer.derive(own), done / size
    yield _text(spent, b"d "), done / size
    sums_with, demand_of = defaultdict(list), {v: own for own in chain for v in own.coefficients}
    for own in inner:
        for variable in own.coefficients:
            sums_with[variable].append(own)
    for variable in reversed(order):
        done += sum(map(_lemmas_at_level, sums_with[variable]))
        yield writer.add_level(variable, sums_with[variable], demand_of.get(variable)), done / size
    yield b"%d 0\n" % writer.guard, 1.0


def _lemmas_for_leaf(own: Linear) -> int:
    return len(own.coefficients) * width(own) ** 3 + len(own.clauses)


def _lemmas_at_level(own: Linear) -> int:
    return width(own.parts[0]) * width(own.parts[1]) + 4 * width(own)


class _Writer:
    def __init__(self, formula: Formula, order: list[int], top: Linear) -> None:
        self._formula, self._top = formula, top
        self._place = {variable: index for index, variable in enumerate(order)}
        self.guard, self._last_name = formula.variables + 1, formula.variables + 2
        self._steps = [_text([-self.guard, x] for x in (self._last_name, -self._last_name))]
        self._free_names: list[int] = []
        self._levels = {own: _Level(own) for own in tree(top)}  # the latest of each
        self._coming: dict[Linear, list[_Level]] = {}  # of a constraint, the next one last
        self._lemmas: dict[Linear | None, list[bytes]] = defaultdict(list)  # the chain's under None
        # For each threshold of the chain's current demand, the least that the top then adds up to.
        self._needs: dict[int, float] = {0: 0}
        self._demand: Linear | None = None

    def derive(self, own: Linear) -> bytes:
        """Define a constraint's whole BDD, and assert it."""
        levels = [_Level(own)]
        for variable in sorted(own.coefficients, key=self._place.__getitem__, reverse=True):
            levels.append(self._define(levels[-1], variable))
        self._levels[own], self._coming[own] = levels[0], levels[:0:-1]
        if (root := levels[-1].node(own.bound)) != TRUE:
            definition = [c for level in levels for c in level.definition if c[0] > 0]
            shortcuts = [c for level in levels for c in level.shortcuts]
            clauses = [*map(self._formula.__getitem__, own.clauses), *definition, *shortcuts]
            derivation = assertion(clauses, root, self.guard)
            self._steps += _text(shortcuts), derivation, _text(shortcuts, b"d ")
        return self._take_steps()

    def add_level(self, variable: int, sums: list[Linear], demand: Linear | None) -> bytes:
        """The `sums` are those that have the variable, each after its parts."""
        self._update_needs(variable, demand)
        leaves = [
            p for own in sums for p in own.parts if not p.parts and variable in p.coefficients
        ]
        below = [self._levels[own] for own in (*leaves, *sums, *filter(None, [demand]))]
        cancels = any(prod(p.coefficients.get(variable, 0) for p in own.parts) < 0 for own in sums)
        for own in (level.own for level in below):
            if own.parts:
                limit = max(self._needs.values()) if own is self._top else inf
                self._levels[own] = self._define(self._levels[own], variable, limit, cancels)
            else:
                self._levels[own] = self._coming[own].pop()
        for own in sums:
            self._replace(own, self._implications(own), variable * cancels)
        self._replace(None, self._contradictions(), variable)
        for level in below:
            self._steps.append(_text(self._levels[level.own].definition, b"d "))
            self._free_names += level.names.values()
        return self._take_steps()

    def _define(
        self, below: _Level, variable: int, limit: float = inf, by_cases: bool = False
    ) -> _Level:
        """A node holds if the one below does without the variable's literal, and with it if that
        is true. That spares its lemmas a case split, unless a part has the opposite literal; then
        it is defined `by_cases`. From the `limit` on, nodes are of no use, and are taken as true.
        """
        coefficient = below.own.coefficients[variable]
        literal, gain = (variable, 0) if coefficient >= 0 else (-variable, -coefficient)
        level = _Level(below.own, below.least - gain, below.most + coefficient + gain)
        for threshold in level.possible:
            without = below.node(threshold + gain)
            both = below.node(threshold + gain - abs(coefficient))
            if threshold < limit and both != TRUE:
                name = level.names[threshold] = self._new_name()
                level.definition += _simplified(
                    [-name, without, literal if by_cases else FALSE],
                    [-name, -literal, both],
                    [name, -without, literal],
                    [name, -literal if by_cases else -without, -both],
                )
                level.shortcuts += () if below.own.parts else _simplified([name, -both])
        self._steps.append(_text(level.definition))
        return level

    def _new_name(self) -> int:
        self._last_name += not self._free_names
        return self._free_names.pop() if self._free_names else self._last_name

    def _implications(self, own: Linear) -> list[bytes]:
        level, first, second = (self._levels[x] for x in (own, *own.parts))
        results = {t: _word(level.node(t)) for t in level.thresholds if level.node(t) != TRUE}
        right = [(t, _word(-second.node(t))) for t in second.possible]
        left = [(t, _word(-first.node(t))) for t in first.possible]
        return [results[a + b] + x + y for a, x in left for b, y in right if a + b in results]

    def _update_needs(self, variable: int, demand: Linear | None) -> None:
        if demand is not self._demand:  # the last one is complete, and holds
            need = self._needs[self._demand.bound if self._demand else 0]
            thresholds = self._levels[demand].possible if demand else [0]
            self._needs, self._demand = dict.fromkeys(thresholds, need), demand
        cost, needs = self._top.coefficients[variable], self._needs
        used = demand.coefficients[variable] if demand else 0
        thresholds = self._coming[demand][-1].possible if demand else [0]
        self._needs = {
            t: min(needs.get(t, inf), cost + needs.get(t - used, inf)) for t in thresholds
        }

    def _contradictions(self) -> list[bytes]:
        top, lemmas = self._levels[self._top], list[bytes]()
        for threshold, need in self._needs.items():
            node = self._levels[self._demand].node(threshold) if self._demand else TRUE
            start = _word(self.guard) + _word(-node)
            lemmas += [start + _word(-top.node(t)) for t in top.possible if t < need]
        return lemmas

    def _replace(self, key: Linear | None, lemmas: list[bytes], variable: int) -> None:
        """Derive a level's lemmas, by cases on a `variable` if need be, and delete those below."""
        lemmas = list(dict.fromkeys(lemmas))
        if variable:
            form = b"%b%d 0\n%b0\nd %b%d 0\n"
            self._steps += [form % (x, variable, x, x, variable) for x in lemmas]
        else:
            self._steps += [lemma + b"0\n" for lemma in lemmas]
        self._steps += [b"d %b0\n" % lemma for lemma in self._lemmas[key]]
        self._lemmas[key] = lemmas

    def _take_steps(self) -> bytes:
        text, self._steps = b"".join(self._steps), []
        return text


def _word(literal: int) -> bytes:
    return b"" if literal == FALSE else b"%d " % literal


def _simplified(*clauses: list[int]) -> list[list[int]]:
    return [[x for x in dict.fromkeys(c) if x != FALSE] for c in clauses if TRUE not in c]


def _text(clauses: Iterable[list[int]], prefix: bytes = b"") -> bytes:
    return b"".join(prefix + b"%d " * len(c) % tuple(c) + b"0\n" for c in clauses)
