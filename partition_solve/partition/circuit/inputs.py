"""Choosing few inputs from which definitions give all other variables."""

from array import array
from collections.abc import Sequence

import cython
from cython.cimports.libcpp.algorithm import reverse, sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    copy_into,
    extend,
    int_array,
    ints,
    random_below,
    refill,
)
from cython.cimports.partition_solve.formula.containers import Index, scrambled
from cython.cimports.partition_solve.partition.circuit.definitions import Definitions

from partition_solve.partition.circuit.peeling import peeled_outputs

# Each input doubles an enumeration's time, so up to this many it pays to search for fewer.
SEARCHED_INPUTS = cython.declare(cython.size_t, 96)
SEARCH_STEPS = cython.declare(cython.longlong, 6_000_000)
MAX_SEARCH_PASSES = cython.declare(cython.int, 400)
NONE = cython.declare(cython.int, 1 << 29)
# The output of a total gate is seldom an input, unless the gate is a parity, which reads both ways.
# Of the other variables, an input tends to be used most. A cipher's key is in the most parities.
BY_USES = cython.declare(cython.int, 0)
BY_PARITIES = cython.declare(cython.int, 1)
BY_USES_ALONE = cython.declare(cython.int, 2)  # outputs too
BY_PEELING = cython.declare(cython.int, 3)  # ranks the outputs of gates like all others


def choose_inputs(
    definitions: Definitions, occurrences: array, given: Sequence[int]
) -> tuple[array, array]:
    """Returns the inputs, and the definitions of the other variables in topological order."""
    closure: _Closure = _Closure(definitions, occurrences)
    best: vector[cython.int] = vector[cython.int]()
    for ranking in (BY_USES, BY_PEELING, BY_PARITIES, BY_USES_ALONE):
        closure.rank(ranking, given)
        closure.prune()
        if ranking == BY_USES or closure.chosen.size() < best.size():
            copy_into(best, closure.chosen)
        if best.empty() or given:
            break
    closure.chosen.swap(best)
    if closure.undefined.size() + closure.chosen.size() <= SEARCHED_INPUTS:
        closure.search()
    if not given:
        closure.prefer_used(occurrences)
    return closure.in_order()


def closure_of(definitions: Definitions, occurrences: array, given: Sequence[int]) -> array:
    """The `given` variables, and all that the definitions give from those."""
    closure: _Closure = _Closure(definitions, occurrences)
    closure.undefined.clear()
    extend(closure.undefined, given)
    closure._reset()
    closure._close()
    return int_array(closure.known)


@cython.final
@cython.cclass
class _Closure:
    """The variables that no definition gives are inputs in any case. Others must be `chosen`.

    ``missing[d]`` counts the inputs of definition d that are not among ``known[:head]``.
    """

    definitions: Definitions
    users: Index
    undefined: vector[cython.int]
    defined: vector[cython.int]
    chosen: vector[cython.int]
    candidates: vector[cython.int]
    missing: vector[cython.int]
    is_known: vector[cython.char]
    known: vector[cython.int]
    used: vector[cython.int]
    partial: vector[cython.int]  # ready, but not total
    head: cython.size_t
    steps: cython.longlong

    def __init__(self, definitions: Definitions, occurrences: array) -> None:
        self.definitions = definitions
        is_defined: vector[cython.char] = vector[cython.char](definitions.variables + 1)
        for d in range(definitions.output.size()):
            is_defined[definitions.output[d]] = True
        self.users = Index()
        self.users.of_rows(definitions.inputs, definitions.input_start, definitions.variables + 1)
        for v in range(1, definitions.variables + 1):
            if is_defined[v]:
                self.defined.push_back(v)
            elif ints(occurrences)[v]:
                self.undefined.push_back(v)

    @cython.cfunc
    def _reset(self) -> cython.void:
        definitions = self.definitions
        self.missing.resize(definitions.output.size())
        for d in range(definitions.output.size()):
            self.missing[d] = definitions.input_start[d + 1] - definitions.input_start[d]
        refill(self.is_known, definitions.variables + 1, False)
        self.known.clear()
        self.used.clear()
        self.partial.clear()
        self.head = 0
        self.steps += definitions.inputs.size() + definitions.variables
        for v in self.undefined:
            self._know(v)

    @cython.cfunc
    @cython.inline
    def _know(self, v: cython.int) -> cython.int:
        self.is_known[v] = True
        self.known.push_back(v)
        return 0

    @cython.cfunc
    def _close(self) -> cython.int:
        """Total definitions go first: the others are often gates read backwards. Between them come
        the equivalences, since one may be all that is left of an asserted comparison.
        """
        users, definitions = self.users, self.definitions
        wires: vector[cython.int] = vector[cython.int]()
        used_wires: cython.size_t = 0
        while (
            self.head < self.known.size() or used_wires < wires.size() or not self.partial.empty()
        ):
            if self.head == self.known.size() and used_wires < wires.size():
                self._use(wires[used_wires])
                used_wires += 1
                continue
            if self.head == self.known.size():
                self._use(self.partial.back())
                self.partial.pop_back()
                continue
            v = self.known[self.head]
            self.head += 1
            for i in range(users.start[v], users.start[v + 1]):
                d = users.items[i]
                self.missing[d] -= 1
                if definitions.input_start[d + 1] - definitions.input_start[d] == 1:
                    wires.push_back(d)
                elif not self.missing[d] and definitions.is_total[d]:
                    self._use(d)
                elif not self.missing[d]:
                    self.partial.push_back(d)
        return 0

    @cython.cfunc
    @cython.inline
    def _use(self, d: cython.int) -> cython.int:
        if not self.is_known[self.definitions.output[d]]:
            self._know(self.definitions.output[d])
            self.used.push_back(d)
        return 0

    @cython.cfunc
    def _choose(self) -> cython.void:
        """Choose each of the `candidates` that the earlier ones do not define."""
        self._reset()
        self._close()
        self.chosen.clear()
        for v in self.candidates:
            if not self.is_known[v]:
                self.chosen.push_back(v)
                self._know(v)
                self._close()

    @cython.cfunc
    def rank(self, ranking: cython.int, given: Sequence[int]) -> cython.void:
        definitions, users = self.definitions, self.users
        is_output: vector[cython.char] = vector[cython.char](definitions.variables + 1)
        parities: vector[cython.int] = vector[cython.int](definitions.variables + 1)
        for d in range(definitions.output.size()):
            if definitions.is_parity[d]:
                parities[definitions.output[d]] += 1
            elif ranking != BY_USES_ALONE:
                is_output[definitions.output[d]] |= definitions.is_total[d]
        if ranking == BY_PEELING:
            peeled = peeled_outputs(definitions)
            for v in self.defined:
                is_output[v] |= ints(peeled)[v]
        keys: vector[cython.ulonglong] = vector[cython.ulonglong]()
        for v in self.defined:
            # Ties go by the neighbours, and not by the numbering.
            around: cython.ulonglong = 0
            for i in range(users.start[v], users.start[v + 1]):
                around += scrambled(users.size(definitions.output[users.items[i]]))
            key: cython.ulonglong = (not is_output[v]) << 16 | min(users.size(v), 0xFFFF)
            if ranking == BY_PARITIES:
                key = min(parities[v], 0xFFFF) << 1 | (not is_output[v])
            keys.push_back((key << 16 | around >> 48) << 30 | v)
        sort(keys.begin(), keys.end())
        self.candidates.clear()
        extend(self.candidates, [v for v in given if users.size(v)])
        for i in range(keys.size()):
            self.candidates.push_back(keys[keys.size() - 1 - i] & 0x3FFFFFFF)
        self._choose()

    @cython.cfunc
    def prune(self) -> cython.void:
        """An early choice often follows from later ones, so choose again from the other end."""
        while not self.chosen.empty():
            copy_into(self.candidates, self.chosen)
            reverse(self.candidates.begin(), self.candidates.end())
            self._choose()
            if self.chosen.size() > 0.99 * self.candidates.size():
                return

    @cython.cfunc
    def search(self) -> cython.void:
        """Try to do without each input, and then to replace two by another variable."""
        state: cython.ulonglong = 1
        before: vector[cython.int] = vector[cython.int]()
        self.steps = 0
        for turn in range(MAX_SEARCH_PASSES):
            if self.chosen.empty() or self.steps > SEARCH_STEPS:
                return
            copy_into(before, self.chosen)
            self.candidates.clear()
            if turn >= 2 * before.size():
                other = random_below(cython.address(state), self.defined.size())
                self.candidates.push_back(self.defined[other])
            # Each input in turn comes last, so that it is dropped if the others define it.
            for i in range(before.size()):
                self.candidates.push_back(before[(i + turn) % before.size()])
            self._choose()
            if self.chosen.size() >= before.size():
                self.chosen.swap(before)

    @cython.cfunc
    def prefer_used(self, occurrences: array) -> cython.void:
        """A parity reads both ways, so its output may serve for an input. The most used variables
        are likeliest the circuit's own.

        A parity of inputs is tried in any case, and another if it has twice the uses of one.
        """
        definitions, uses = self.definitions, ints(occurrences)
        self.in_order()
        # For a variable that parities alone lead to from some input, the fewest uses of such.
        source: vector[cython.int] = vector[cython.int](definitions.variables + 1, NONE)
        is_linear: vector[cython.char] = vector[cython.char](definitions.variables + 1)
        for v in self.chosen:
            source[v], is_linear[v] = uses[v], True
        spanned: list = list(int_array(self.chosen))
        for d in self.used:
            if definitions.is_parity[d]:
                v = definitions.output[d]
                is_linear[v] = True
                for i in range(definitions.input_start[d], definitions.input_start[d + 1]):
                    if source[definitions.inputs[i]] < source[v]:
                        source[v] = source[definitions.inputs[i]]
                    is_linear[v] &= is_linear[definitions.inputs[i]]
                if is_linear[v] or uses[v] >= 2 * source[v]:
                    spanned.append(v)
        spanned.sort(key=occurrences.__getitem__, reverse=True)
        self.steps = 0
        if not self._exchange(spanned):
            for v in [v for v in spanned if not is_linear[v]]:
                if self.steps < SEARCH_STEPS:
                    others = sorted(int_array(self.chosen), key=occurrences.__getitem__)
                    self._exchange([v, *reversed(others)])

    @cython.cfunc
    def _exchange(self, candidates: list) -> cython.bint:
        """Choose among these, unless that takes more. Returns whether it has."""
        before: vector[cython.int] = vector[cython.int]()
        copy_into(before, self.chosen)
        self.candidates.clear()
        extend(self.candidates, candidates)
        self._choose()
        if self.chosen.size() <= before.size():
            return True
        self.chosen.swap(before)
        return False

    def in_order(self) -> tuple[array, array]:
        """Returns inputs and definitions. All inputs start at once, so gates come by level."""
        self._reset()
        for v in self.chosen:
            self._know(v)
        inputs = int_array(self.known)
        self._close()
        return inputs, int_array(self.used)
