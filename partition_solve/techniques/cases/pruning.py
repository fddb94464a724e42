"""Removes the clauses that can be satisfied afterwards, whatever the other variables are.

They are those of a variable whose resolvents are all tautologies: a pure literal, or the output of
a gate that nothing reads. Removing them may leave further variables so, in a cascade.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    code_of,
    int_array,
    ints,
    longs,
    sign_of,
    variable_of,
)
from cython.cimports.partition_solve.formula.containers import load_codes, transpose

from partition_solve.formula.formula import Formula

NONE = cython.declare(cython.int, -1)
SEVERAL = cython.declare(cython.int, -2)
# A variable with more pairs of clauses stays, unless one of its literals occurs only once.
MAX_PAIRS = cython.declare(cython.int, 1024)
# A cascade, or the search for the largest, ends after so many steps for each literal.
STEPS_PER_LITERAL = cython.declare(cython.int, 40)
SAMPLE_WORDS = cython.declare(cython.int, 8)


@cython.cclass
class Pruner:
    """No clause may be a tautology, or repeat a literal.

    `removed` is a stack of clauses. Making its entry in `pivots` true satisfies a removed clause,
    and falsifies none that was removed later, or not at all.
    """

    arrays: tuple
    lits: cython.p_int
    start: cython.p_longlong
    top: cython.int
    first: vector[cython.int]  # the clauses with a code are holders[first[code]:first[code + 1]]
    holders: vector[cython.int]
    live: vector[cython.int]  # how many of them are not removed
    is_removed: vector[cython.char]
    removed: vector[cython.int]
    pivots: vector[cython.int]
    queue: vector[cython.int]
    is_held: vector[cython.char]  # of variables: in the queue, or to be kept
    marks: vector[cython.int]  # of codes: the last clause that was marked, if it has the code
    culprits: cython.int[2]
    steps: cython.longlong
    max_steps: cython.longlong

    def __init__(self, literals: array, offsets: array, top: cython.int) -> None:
        self.arrays, self.top = (literals, offsets), top
        self.lits, self.start = ints(literals), longs(offsets)
        self.max_steps = STEPS_PER_LITERAL * cython.cast(cython.longlong, len(literals))
        self.is_removed.resize(len(offsets) - 1)
        self.is_held.resize(top + 1)
        self.marks.resize(2 * top + 2, NONE)
        codes: vector[cython.int] = vector[cython.int]()
        start: vector[cython.int] = vector[cython.int]()
        load_codes(Formula(literals, offsets, top), codes, start)
        transpose(
            codes.data(), start.data(), len(offsets) - 1, 2 * top + 2, self.first, self.holders
        )
        for code in range(2 * top + 2):
            self.live.push_back(self.first[code + 1] - self.first[code])
        for variable in range(1, top + 1):
            self._enqueue(variable)
        self._cascade()

    def __len__(self) -> int:
        """How many clauses are removed. At first, these are the ones that nothing needs."""
        return self.removed.size()

    def kept(self) -> array:
        clauses: vector[cython.int] = vector[cython.int]()
        for c in range(self.is_removed.size()):
            if not self.is_removed[c]:
                clauses.push_back(c)
        return int_array(clauses)

    def only_clause_with(self, literal: cython.int, without: cython.int) -> int:
        """The one kept clause that has the literal and not `without`; negative if there is none."""
        code, found = code_of(literal), NONE
        for i in range(self.first[code], self.first[code + 1]):
            c: cython.int = self.holders[i]
            for j in range(self.start[c], self.start[c + 1]):
                if self.is_removed[c] or self.lits[j] == without:
                    break
            else:
                found = _blamed(found, c)
                if found == SEVERAL:
                    break
        return found

    def drop(self, clause: cython.int, needed: list[int]) -> None:
        """Remove the clause, and all that only it needed, but keep what these literals need."""
        for literal in needed:
            self.is_held[variable_of(literal)] = True
        self._remove(clause, 0)
        self._cascade()
        for literal in needed:
            self.is_held[variable_of(literal)] = False

    def undo(self, size: cython.size_t) -> None:
        """Put clauses back until so many are removed."""
        while self.removed.size() > size:
            c: cython.int = self.removed.back()
            self.is_removed[c] = False
            for j in range(self.start[c], self.start[c + 1]):
                self.live[code_of(self.lits[j])] += 1
            self.removed.pop_back()
            self.pivots.pop_back()

    def top_clause(self) -> int:
        """The clause whose removal starts the largest cascade; negative if none starts one."""
        votes: vector[cython.int] = vector[cython.int](self.is_removed.size())
        for variable in range(1, self.top + 1):
            if not self._is_free(variable, True):
                for side in range(2):
                    if self.culprits[side] >= 0:
                        votes[self.culprits[side]] += 1
        base: cython.size_t = self.removed.size()
        largest: cython.size_t = base
        best: cython.int = NONE
        last_step: cython.longlong = self.steps + self.max_steps
        # A clause of a gate just below the top starts the same cascade, but fewer of its literals
        # vote for it. So those with the largest share of votes come first.
        for quarters in range(4, -1, -1):
            for c in range(votes.size()):
                is_due = 4 * votes[c] >= quarters * (self.start[c + 1] - self.start[c])
                if votes[c] and is_due and self.steps < last_step:
                    self._remove(c, 0)
                    self._cascade()
                    if self.removed.size() > largest:
                        largest, best = self.removed.size(), c
                    for i in range(base, self.removed.size()):
                        votes[self.removed[i]] = 0  # its cascade is a part of this one
                    self.undo(base)
        return best

    def cones(self, base: cython.int, literals: list[int]) -> list[int]:
        """Of a sample of the clauses removed after the first `base`, those that each literal needs.

        Each is a set of bits.
        """
        count: cython.longlong = self.removed.size() - base
        sample: cython.longlong = min(count, 64 * SAMPLE_WORDS)
        found: list = [0] * len(literals)
        for word in range((sample + 63) // 64):
            below: vector[cython.ulonglong] = vector[cython.ulonglong](self.top + 1)
            for i in range(count - 1, -1, -1):
                c: cython.int = self.removed[base + i]
                bit: cython.longlong = i * sample // count
                bits: cython.ulonglong = 0
                if bit // 64 == word and (i + 1) * sample // count > bit:
                    bits = cython.cast(cython.ulonglong, 1) << (bit % 64)
                for j in range(self.start[c], self.start[c + 1]):
                    bits |= below[variable_of(self.lits[j])]
                below[variable_of(self.pivots[base + i])] |= bits
            for index, literal in enumerate(literals):
                part: object = below[variable_of(literal)]
                found[index] = found[index] << 64 | part
        return found

    def extend(self, model: array, base: cython.int) -> None:
        """Change the model until it satisfies the clauses removed after the first `base`.

        ``model[v]`` is v or -v. A clause that was given to `drop` may stay false.
        """
        value = ints(model)
        i: cython.int
        for i in range(cython.cast(cython.int, self.removed.size()) - 1, base - 1, -1):
            c: cython.int = self.removed[i]
            for j in range(self.start[c], self.start[c + 1]):
                if sign_of(value[variable_of(self.lits[j])]) == sign_of(self.lits[j]):
                    break
            else:
                value[variable_of(self.pivots[i])] = self.pivots[i]

    @cython.cfunc
    def _enqueue(self, variable: cython.int) -> cython.int:
        if not self.is_held[variable]:
            self.is_held[variable] = True
            self.queue.push_back(variable)
        return 0

    @cython.cfunc
    def _remove(self, c: cython.int, pivot: cython.int) -> cython.int:
        self.is_removed[c] = True
        self.removed.push_back(c)
        self.pivots.push_back(pivot)
        self.steps += self.start[c + 1] - self.start[c]
        for j in range(self.start[c], self.start[c + 1]):
            self.live[code_of(self.lits[j])] -= 1
            self._enqueue(variable_of(self.lits[j]))
        return 0

    @cython.cfunc
    def _cascade(self) -> cython.int:
        """First in, first out, so that a gate goes by its output and not by an operand."""
        head: cython.size_t = 0
        last_step: cython.longlong = self.steps + self.max_steps
        while head < self.queue.size():
            variable: cython.int = self.queue[head]
            head += 1
            if self.steps < last_step and self._is_free(variable, False):
                for code in range(2 * variable, 2 * variable + 2):
                    for i in range(self.first[code], self.first[code + 1]):
                        if not self.is_removed[self.holders[i]]:
                            self._remove(self.holders[i], -variable if code & 1 else variable)
            self.is_held[variable] = False
        self.queue.clear()
        return 0

    @cython.cfunc
    def _is_free(self, variable: cython.int, blames: cython.bint) -> cython.bint:
        """Whether all resolvents on the variable are tautologies.

        If it `blames`, each of the two `culprits` is the one clause with that literal of the
        variable that all other resolvents come from, or negative.
        """
        rare: cython.int = 2 * variable + (self.live[2 * variable + 1] < self.live[2 * variable])
        pairs: cython.longlong = cython.cast(cython.longlong, self.live[rare]) * self.live[rare ^ 1]
        self.culprits[0] = self.culprits[1] = NONE
        if self.live[rare] > 1 and pairs > MAX_PAIRS:
            return False
        for i in range(self.first[rare], self.first[rare + 1] if pairs else 0):
            c: cython.int = self.holders[i]
            self.steps += 1
            if self.is_removed[c]:
                continue
            self.steps += self.start[c + 1] - self.start[c]
            for j in range(self.start[c], self.start[c + 1]):
                self.marks[code_of(self.lits[j])] = c
            for k in range(self.first[rare ^ 1], self.first[(rare ^ 1) + 1]):
                other: cython.int = self.holders[k]
                self.steps += 1
                if not (self.is_removed[other] or self._clashes(other, c, variable)):
                    self.culprits[0] = _blamed(self.culprits[0], c)
                    self.culprits[1] = _blamed(self.culprits[1], other)
                    if not blames or self.culprits[0] == self.culprits[1] == SEVERAL:
                        return False
        return self.culprits[0] == NONE

    @cython.cfunc
    @cython.exceptval(check=False)
    def _clashes(self, c: cython.int, marked: cython.int, pivot: cython.int) -> cython.bint:
        """Whether the two clauses have opposite literals of a variable other than the pivot."""
        for j in range(self.start[c], self.start[c + 1]):
            self.steps += 1
            if self.marks[code_of(-self.lits[j])] == marked and variable_of(self.lits[j]) != pivot:
                return True
        return False


@cython.cfunc
@cython.exceptval(check=False)
def _blamed(culprit: cython.int, clause: cython.int) -> cython.int:
    return clause if culprit in (NONE, clause) else SEVERAL
