"""Orders a formula's variables from some inputs up, so that the earlier ones settle each later one.

A variable's *bucket* has the clauses whose other variables come earlier. It can settle the variable
in these ways, which are tried in this order:

- FORCED: the bucket forces a value, whatever values the others have. That is a gate.
- ONE_SIDED: the bucket has all clauses with one of its literals. All later ones are better off with
  the other literal, so it takes that wherever the bucket allows. This loses models, but not all.
- IN_CONTEXT: the bucket forces a value under all values that the others can really take.
- BY_LEMMAS: it does so with some clauses that follow from later ones.

Random patterns suggest a way, and a subclass proves it.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import ints, refill
from cython.cimports.partition_solve.formula.containers import (
    Index,
    load_codes,
    scrambled,
    spread,
)
from cython.cimports.partition_solve.techniques.rebuild.order import (
    BY_LEMMAS,
    FORCED,
    IN_CONTEXT,
    ONE_SIDED,
    WAYS,
    WORDS,
)

from partition_solve.formula.formula import Formula


@cython.cclass
class Order:
    """``missing[c]`` counts the variables of clause c that have not come yet, and ``later[code]``
    the `given` clauses with a literal that are not in its bucket. The other clauses are lemmas.
    `has_come` is 0, or grows with the place in the order.

    `forced` has for each code the patterns in which the bucket forces it, and `values` for each
    variable those in which it is true. In the first word all variables are random, and in the
    others only the inputs.
    """

    def __init__(self, formula: Formula) -> None:
        """No clause may be a unit or a tautology, or repeat a literal."""
        self.variables, self.given = formula.variables, len(formula)
        load_codes(formula, self.codes, self.start)
        self.holding = Index()
        self.queues.resize(WAYS)
        self.gained.resize(self.variables + 1)

    def inputs_among(self, suspects: array, others: array, most: cython.int) -> int | None:
        """Take each that the earlier ones do not settle. Returns how many, or None past the `most`.

        A true input is not constrained by its bucket, so the `suspects` that are have to wait.
        """
        self.reset()
        candidates: array = suspects + suspects + others
        inputs: cython.int = 0
        for i in range(len(candidates)):
            v = ints(candidates)[i]
            while not self.has_come[v] and not (i < len(suspects) and ~self.unforced(v, 0)):
                inputs += 1
                if inputs > most:
                    return None
                self._add_input(self._source_of(v))
        return inputs

    @cython.cfunc
    def _add_input(self, v: cython.int) -> cython.void:
        self.take_input(v)
        for w in range(1, WORDS):
            free = scrambled(WORDS * v + w) & ~self.forced[(2 * v + 1) * WORDS + w]
            self.values[WORDS * v + w] = self.forced[2 * v * WORDS + w] | free
        self._arrive(v)
        self._settle_all()

    @cython.cfunc
    def _source_of(self, v: cython.int) -> cython.int:
        """If v is constrained, a neighbour that is not, and settles more, is likelier an input."""
        best: cython.int = v
        if not ~self.unforced(v, 0):
            return v
        most: cython.int = self._settled_by(v)
        neighbours: vector[cython.int] = vector[cython.int]()
        neighbours.swap(self.partners)
        for u in neighbours:
            count: cython.int = 0 if ~self.unforced(u, 0) else self._settled_by(u)
            if count > most:
                best, most = u, count
        return best

    @cython.cfunc
    def _settled_by(self, v: cython.int) -> cython.int:
        """How many variables the first word would force if v came next. `partners` gets those that
        share a clause with v in which they alone are missing.
        """
        self.partners.clear()
        for i in range(self.holding.start[2 * v], self.holding.start[2 * v + 2]):
            c = self.holding.items[i]
            for j in range(self.start[c], self.start[c + 1] if self.missing[c] == 2 else 0):
                u = self.codes[j] >> 1
                if u != v and not self.has_come[u]:
                    if not self.gained[u]:
                        self.partners.push_back(u)
                    self.gained[u] |= self.falsifying(c, u, 0) | 1
        count: cython.int = 0
        for u in self.partners:
            count += not self.unforced(u, 0) & ~self.gained[u]
            self.gained[u] = 0
        return count

    @cython.cfunc
    def take_input(self, v: cython.int) -> cython.void:
        raise NotImplementedError

    @cython.cfunc
    def settle(self, v: cython.int, way: cython.int) -> cython.int:
        """Returns the code that is true only where the bucket forces it; or 0 if the way fails."""
        raise NotImplementedError

    @cython.cfunc
    def reset(self) -> cython.void:
        size: cython.int = self.variables + 1
        self.holding.of_rows(self.codes, self.start, 2 * size)
        self.missing.resize(self.start.size() - 1)
        for c in range(self.missing.size()):
            self.missing[c] = self.start[c + 1] - self.start[c]
        refill(self.later, 2 * size, 0)
        for j in range(self.start[self.given]):
            self.later[self.codes[j]] += 1
        refill(self.has_come, size, False)
        refill(self.is_queued, size, 0)
        refill(self.forced, 2 * WORDS * size, 0)
        refill(self.values, WORDS * size, 0)
        for way in range(WAYS):
            self.queues[way].clear()
            self.heads[way] = 0
        for v in range(1, size):
            self.values[WORDS * v] = scrambled(WORDS * v)
            self._enqueue(v, 0)
        self._settle_all()

    @cython.cfunc
    def _enqueue(self, v: cython.int, ways: cython.int) -> cython.void:
        """For these `ways`, which are bits, and for those that its bucket suggests."""
        open_: cython.ulonglong = 0
        for w in range(1, WORDS):
            open_ |= self.unforced(v, w)
        ways |= (not self.unforced(v, 0)) << FORCED | (not open_) << IN_CONTEXT
        ways |= (not (self.later[2 * v] and self.later[2 * v + 1])) << ONE_SIDED
        for way in range(WAYS):
            if (ways & ~self.is_queued[v]) >> way & 1:
                self.is_queued[v] |= 1 << way
                self.queues[way].push_back(v)

    @cython.cfunc
    def _settle_all(self) -> cython.void:
        way: cython.int = 0
        while way < WAYS:
            if self.heads[way] == self.queues[way].size():
                way += 1
                continue
            v = self.queues[way][self.heads[way]]
            self.heads[way] += 1
            self.is_queued[v] ^= 1 << way
            code: cython.int = 0 if self.has_come[v] else self.settle(v, way)
            if code:
                for w in range(1, WORDS):
                    self.values[WORDS * v + w] = self.forced[WORDS * code + w] ^ spread(code)
                self._arrive(v)
                way = 0

    @cython.cfunc
    def _arrive(self, v: cython.int) -> cython.void:
        holding = self.holding
        self.count += 1
        self.has_come[v] = self.count
        for i in range(holding.start[2 * v], holding.start[2 * v + 2]):
            c = holding.items[i]
            self.missing[c] -= 1
            for j in range(self.start[c], self.start[c + 1] if 0 < self.missing[c] <= 2 else 0):
                if not self.has_come[self.codes[j] >> 1]:
                    if self.missing[c] == 1:
                        self.add_to_bucket(c, self.codes[j])
                    self._enqueue(self.codes[j] >> 1, 1 << BY_LEMMAS)

    @cython.cfunc
    @cython.exceptval(check=False)
    def add_to_bucket(self, c: cython.int, code: cython.int) -> cython.void:
        for w in range(WORDS):
            self.forced[WORDS * code + w] |= self.falsifying(c, code >> 1, w)
        self.later[code] -= c < self.given

    @cython.cfunc
    @cython.exceptval(check=False)
    def falsifying(self, c: cython.int, but: cython.int, word: cython.int) -> cython.ulonglong:
        """The patterns in which all of the clause's literals are false, but for one variable's."""
        rows = spread(1)
        for j in range(self.start[c], self.start[c + 1]):
            if self.codes[j] >> 1 != but:
                rows &= ~self.values[WORDS * (self.codes[j] >> 1) + word] ^ spread(self.codes[j])
        return rows
