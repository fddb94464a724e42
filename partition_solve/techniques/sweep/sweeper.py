"""SAT sweeping: the candidates in topological order, each proved on as small a window as will do.

Most pairs that no window proves equal do not matter: just above them the two circuits meet again.
So the work goes in *waves*. Each tries windows until a few in a row have failed on every path.
Then only the lowest failures that hold it up are tried on their whole cones, which is costly.
"""

import time
from array import array
from collections.abc import Sequence

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    int_array,
    ints,
    random_below,
    refill,
    variable_of,
)
from cython.cimports.partition_solve.partition.circuit.simulation import WORDS
from cython.cimports.partition_solve.techniques.sweep.classes import Classes
from cython.cimports.partition_solve.techniques.sweep.window import (
    DIFFERENT,
    EQUAL,
    UNDECIDED,
    Window,
)

from partition_solve.formula.formula import Subformula
from partition_solve.partition.circuit.circuit import Circuit

# A wave ends early once it has this many counterexamples.
WAVE_PATTERNS = cython.declare(cython.size_t, 64)
# The smallest window grows to FIRST_PRIVATE private gates, then with shared ones to FIRST_GATES.
FIRST_PRIVATE = cython.declare(cython.int, 40)
FIRST_GATES = cython.declare(cython.int, 12)
GROWTH = cython.declare(cython.int, 4)
WINDOW_GATES = cython.declare(cython.int, 600)
WINDOW_BUDGET = cython.declare(cython.int, 300)
# Up to this size, trying a whole cone at once costs less than putting it off.
SMALL_CONE = cython.declare(cython.int, 2500)
NEAR_MEMBERS = cython.declare(cython.int, 2)
MAX_LAG = cython.declare(cython.int, 12)
# A node with this many SPENT nodes on a path below it is unlikely to be proved in this round.
MAX_DOUBT = cython.declare(cython.int, 8)
# Enumeration tries about 2 to this power assignments of a cone in the time of one conflict.
CONFLICT_INPUTS = cython.declare(cython.int, 14)

# These are the states of a node within a round.
UNWANTED = cython.declare(cython.char, 0)
UNTRIED = cython.declare(cython.char, 1)
ALONE = cython.declare(cython.char, 2)  # no other node is in its class
FAILED = cython.declare(cython.char, 3)  # windows did not decide it
SPENT = cython.declare(cython.char, 4)  # its whole cone did not either, or is hopeless


@cython.final
@cython.cclass
class Sweeper(Classes):
    """`lag` and `doubt` count the FAILED and SPENT nodes on the worst path down to a shared node.

    `merges` has pairs of a node and the code that it was found to equal.
    """

    window: Window
    state: vector[cython.char]
    rival: vector[cython.int]  # a node's leader at the time when the node failed
    lag: vector[cython.int]
    doubt: vector[cython.int]
    is_changed: vector[cython.char]  # a merge happened just below since the last visit
    cone_rival: vector[cython.int]  # the leader when a small whole cone was last tried, plus 1
    has_adopted: cython.bint  # another worker's merge arrived in this wave
    position: cython.int
    first_open: cython.int
    blockers: vector[cython.int]
    roots: vector[cython.int]
    budget: cython.longlong
    merges: vector[cython.int]

    def __init__(self, circuit: Circuit, seed: int, proves: bool) -> None:
        Classes.__init__(self, circuit, seed)
        self.window = Window(self, proves)
        self.rival.resize(self.nodes + 1)
        self.is_changed.resize(self.nodes + 1)  # a new worker adopts merges before its first round

    def begin(self, outputs: Sequence[int] | None, budget: int) -> None:
        """Start a round on the gates below these outputs, or below the constraints."""
        self.roots.clear()
        for node in outputs or ():
            self.roots.push_back(node)
        if not outputs:
            for j in range(self.clause_start[self.first_constraint], self.codes.size()):
                self.roots.push_back(self.codes[j] >> 1)
        refill(self.state, self.nodes + 1, UNWANTED)
        for root in self.roots:
            self.state[self.find(2 * root) >> 1] = UNTRIED
        for node in range(self.nodes, self.inputs, -1):
            if self.state[node] == UNTRIED:
                for i in range(self.fanin_start[node], self.fanin_start[node + 1]):
                    self.state[self.fanin(i)] = UNTRIED
        refill(self.lag, self.nodes + 1, 0)
        refill(self.cone_rival, self.nodes + 1, 0)
        refill(self.doubt, self.nodes + 1, 0)
        refill(self.is_changed, self.nodes + 1, False)
        self.blockers.clear()
        self.budget, self.position, self.first_open = budget, self.inputs + 1, 0

    @property
    def undecided(self) -> int:
        count: cython.int = 0
        for node in self.contested:
            count += self.state[node] == SPENT and self.representative[node] == 2 * node
        return count

    def advance(self, seconds: float) -> bool:
        """Work for about `seconds`. Returns True if the round is over, or there is a `model`."""
        deadline = time.process_time() + seconds
        while self.model is None:
            if not self.blockers.empty():
                self._try_blocker()
                if self.blockers.empty() or self.pattern_start.size() > WAVE_PATTERNS:
                    self.refine()
            elif self.position <= self.nodes and self.pattern_start.size() <= WAVE_PATTERNS:
                self.position += 1
                if not self._visit(self.position - 1):
                    continue
            elif not self._end_wave():
                return True
            if time.process_time() > deadline:
                return False
        return True

    @cython.cfunc
    def _end_wave(self) -> cython.bint:
        """Returns whether a wave follows. New patterns and merges come before blockers."""
        has_news: cython.bint = self.pattern_start.size() > 1 or self.has_adopted
        self.has_adopted = False
        if has_news:
            self.refine()
        else:
            self._find_blockers(False)
            if self.blockers.empty():
                self._find_blockers(True)
        if self.position > self.nodes:
            refill(self.is_changed, self.nodes + 1, False)
        self.position, self.first_open = self.first_open or self.position, 0
        return has_news or not self.blockers.empty()

    @cython.cfunc
    def _find_blockers(self, passes_open: cython.bint) -> cython.void:
        """Collect the lowest failed nodes that a root reaches without passing a shared node. With
        `passes_open`, only shared nodes that are alone in their class stop the descent.
        """
        is_reached: vector[cython.char] = vector[cython.char](self.nodes + 1)
        for root in self.roots:
            is_reached[self.find(2 * root) >> 1] = True
        for node in range(self.nodes, (self.first_open or self.nodes + 1) - 1, -1):
            is_open: cython.bint = passes_open and self.state[node] != ALONE
            if is_reached[node] and (is_open or not self.window.is_shared[node]):
                if self.state[node] == FAILED and self.lag[node] == 1:
                    self.blockers.push_back(node)
                for i in range(self.fanin_start[node], self.fanin_start[node + 1]):
                    is_reached[self.fanin(i)] = True

    @cython.cfunc
    def _visit(self, node: cython.int) -> cython.bint:
        """Try to merge the node. Returns whether that took a solver call."""
        if self.state[node] == UNWANTED or self.representative[node] != 2 * node:
            return False
        lag: cython.int = 0
        doubt: cython.int = 0
        for i in range(self.fanin_start[node], self.fanin_start[node + 1]):
            fanin = self.fanin(i)
            self.is_changed[node] |= self.is_changed[self.fanins[i]]
            if not self.window.is_shared[fanin]:
                lag, doubt = max(lag, self.lag[fanin]), max(doubt, self.doubt[fanin])
        if self.state[node] >= FAILED and self.rival[node] != self.leader[node]:
            self.state[node] = UNTRIED
        if self.is_changed[node] and self.state[node] != SPENT:
            self.state[node] = UNTRIED
        calls = self.window.calls
        if self.state[node] == UNTRIED and not self._try_twin(node) and lag < MAX_LAG:
            self._try_windows(node, doubt < MAX_DOUBT)
        self.lag[node] = (
            MAX_LAG if self.state[node] == UNTRIED else lag + (self.state[node] == FAILED)
        )
        self.doubt[node] = doubt + (self.state[node] == SPENT)
        if self.lag[node] and self.representative[node] == 2 * node:
            self.first_open = self.first_open or node
        return self.window.calls != calls

    @cython.cfunc
    def _try_twin(self, node: cython.int) -> cython.bint:
        twin = self.twin_of(node)
        if twin and not self.window.proves and self.has_same_gate(node, twin):
            self._merge(node, twin)
            return True
        return twin and self._compare(node, self.find(2 * twin) >> 1, 0) == EQUAL

    @cython.cfunc
    def _try_windows(self, node: cython.int, is_hopeful: cython.bint) -> cython.void:
        """Compare the node to its nearest classmates, then to its leader on growing windows."""
        if self.leader[node] == node:
            self.state[node] = ALONE
            return
        leader = self.find(2 * self.leader[node]) >> 1
        outcome: cython.int = UNDECIDED
        other, tries = self.previous[node], NEAR_MEMBERS
        while other > leader and tries and outcome == UNDECIDED:
            if self.representative[other] == 2 * other:
                tries -= 1
                outcome = self._compare(node, other, 0)
            other = self.previous[other]
        if outcome == UNDECIDED:
            outcome = self._compare(node, leader, WINDOW_GATES * is_hopeful)
        is_new: cython.bint = self.cone_rival[node] != leader + 1
        if outcome == UNDECIDED and is_hopeful and is_new and not self.window.is_whole():
            self.cone_rival[node] = leader + 1
            self.window.grow(SMALL_CONE, SMALL_CONE)
            if self.window.is_whole():
                outcome = self._decide(node, leader, WINDOW_BUDGET)
        if outcome == UNDECIDED:
            self.state[node], self.rival[node] = FAILED if is_hopeful else SPENT, self.leader[node]

    @cython.cfunc
    def _try_blocker(self) -> cython.void:
        node = self.blockers.back()
        self.blockers.pop_back()
        if self.rival[node] != self.leader[node] or self.representative[node] != 2 * node:
            return
        window, leader = self.window, self.find(2 * self.leader[node]) >> 1
        window.open(node, leader)
        window.grow(self.nodes, self.nodes)
        max_inputs: cython.int = CONFLICT_INPUTS + int(self.budget).bit_length()
        is_narrow = not window.proves and window.members.size() - window.gates <= max_inputs + 1
        outcome = self._decide(node, leader, WINDOW_BUDGET if is_narrow else self.budget)
        if outcome == UNDECIDED and is_narrow:
            outcome = window.exhaust(2 * node, self.code_like(node, leader), max_inputs)
            self._note(node, leader, outcome)
        self.state[node] = SPENT if outcome == UNDECIDED else UNTRIED
        if outcome == EQUAL and window.gates > SMALL_CONE:
            self.blockers.clear()  # the next wave may well get past the others

    @cython.cfunc
    def _compare(self, node: cython.int, other: cython.int, most: cython.int) -> cython.int:
        """Compare two nodes on the smallest window, then on larger ones up to `most` gates."""
        window = self.window
        window.open(node, other)
        window.grow(FIRST_PRIVATE, FIRST_GATES)
        while True:
            outcome = self._decide(node, other, WINDOW_BUDGET)
            if outcome != DIFFERENT or window.is_whole():
                return outcome
            if GROWTH * window.gates > most:
                return UNDECIDED
            window.grow(GROWTH * window.gates, GROWTH * window.gates)

    @cython.cfunc
    def _decide(self, node: cython.int, other: cython.int, budget: cython.longlong) -> cython.int:
        """Compare two nodes by CDCL on the current window."""
        lane = random_below(cython.address(self.random), 64 * WORDS)
        outcome = self.window.differ(2 * node, self.code_like(node, other), budget, lane)
        return self._note(node, other, outcome)

    @cython.cfunc
    def _note(self, node: cython.int, other: cython.int, outcome: cython.int) -> cython.int:
        """Merge two equal nodes, or keep a counterexample that reaches down to the inputs."""
        window = self.window
        if outcome == EQUAL:
            self._merge(node, other)
        elif outcome == DIFFERENT and window.is_whole():
            model = ints(window.model)
            for i in range(len(window.model)):
                member = window.members[variable_of(model[i])]
                if member <= self.inputs:
                    self.patterns.push_back(2 * member + (model[i] < 0))
            self.pattern_start.push_back(self.patterns.size())
        return outcome

    @cython.cfunc
    def _merge(self, node: cython.int, other: cython.int) -> cython.void:
        self.merges.push_back(node)
        self.merges.push_back(self.code_like(node, other))
        self._unite(node, self.merges.back())

    @cython.cfunc
    @cython.exceptval(check=False)
    def _unite(self, node: cython.int, code: cython.int) -> cython.void:
        """A node merges only into a lower one, so that a merge rests on no clause above it. A model
        of the remainder then extends to one of the formula.
        """
        if self.representative[node] == 2 * node:
            self.representative[node] = self.find(code)
            self.window.is_shared[self.find(code) >> 1] = self.is_changed[node] = True

    def take_merges(self) -> tuple[array, bytes]:
        """Returns the merges since the last call, and the lemmas that prove them."""
        merges, lemmas = int_array(self.merges), b"".join(self.window.lemmas)
        self.merges.clear()
        self.window.lemmas.clear()
        return merges, lemmas

    def adopt(self, merges: array) -> None:
        for i in range(0, len(merges), 2):
            self.has_adopted |= self.representative[ints(merges)[i]] == 2 * ints(merges)[i]
            self._unite(ints(merges)[i], ints(merges)[i + 1])

    def remainder(self) -> Subformula:
        """The constraints and the gates below them, over the representatives."""
        window = self.window
        window.open(0, 0)
        for c in range(self.first_constraint, self.clause_start.size() - 1):
            window.add_clause(c)
        window.grow(self.nodes, self.nodes)
        return Subformula(window.formula(), int_array(window.members))
