"""Proves how many of an encoding's inputs can be true, by following the states of its counters.

An encoding is read as rules: if these literals are true, so is that auxiliary variable, or else
there is a conflict. A *table* covers some inputs. Each of its *states* has the literals that are
known to be true, and the most true inputs that lead to it. So for every model, some state has
only literals of the model, and no fewer true inputs. That stays so when tables are joined, a rule
is applied, literals are forgotten, or states that agree are merged. A clause that is misread or
left out can thus only loosen the bound.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import code_of, ints, longs, refill, variable_of
from cython.cimports.partition_solve.formula.containers import root_of

from partition_solve.formula.formula import Formula

# A table of a true encoding has fewer states than the square of its inputs, times this.
STATES_FACTOR = cython.declare(cython.longlong, 2)
BASE_STATES = cython.declare(cython.longlong, 256)
WORK_PER_CLAUSE = cython.declare(cython.longlong, 20_000)
MAX_WORK = cython.declare(cython.longlong, 1_000_000_000)
MAX_STATES = cython.declare(cython.longlong, 1_000_000)
NEVER = cython.declare(cython.int, 1 << 29)
ONE = cython.declare(cython.ulonglong, 1)


def count_inputs(encoding: Formula, inputs: array) -> tuple[int | None, int]:
    """Returns the bound, and the work that it took. The bound is None if the states are too many,
    or if some assignment with no more true inputs seems to conflict too.

    The variables that are not among the `inputs` are auxiliary.
    """
    counter: _Counter = _Counter(encoding, inputs)
    return counter.run(), counter.work


@cython.final
@cython.cclass
class _Counter:
    """A *task* applies all the rules for one variable, or one rule for a conflict. A rule with a
    choice of conclusions, as in a modulo totalizer, keeps one. The others are *split*: the states
    then say whether they are true or false.
    """

    variables: cython.int
    work: cython.longlong
    max_work: cython.longlong
    # By task. The first ones are the variables. Each rule is the codes of its premises, and a 0.
    rules: vector[vector[cython.int]]
    waiting: vector[cython.int]  # premises whose variables are not done
    # By variable. A table is named by one of its variables.
    readers: vector[vector[cython.int]]
    is_split: vector[cython.char]
    table_of: vector[cython.int]
    # By code.
    uses: vector[cython.int]
    is_never_known: vector[cython.char]
    columns: vector[vector[cython.ulonglong]]  # a bit for each state
    # By table.
    inputs: vector[cython.int]
    codes: vector[vector[cython.int]]
    most: vector[vector[cython.int]]  # negative after a conflict
    fewest: vector[vector[cython.int]]  # without setting a split variable needlessly
    first_conflict: cython.int  # the fewest true inputs that led to one
    ready: vector[cython.int]
    blocked: vector[cython.int]  # a task and two tables that it needs, again and again

    def __init__(self, encoding: Formula, inputs: array) -> None:
        self.variables, self.first_conflict = encoding.variables, NEVER
        self.max_work = min(MAX_WORK, WORK_PER_CLAUSE * len(encoding))
        size: cython.int = self.variables + 1
        self.rules.resize(size)
        self.readers.resize(size)
        self.is_split.resize(size)
        self.uses.resize(2 * size)
        self.is_never_known.resize(2 * size)
        self.columns.resize(2 * size)
        self.inputs.resize(size)
        self.codes.resize(size)
        self.most.resize(size)
        self.fewest.resize(size)
        for v in range(size):
            self.table_of.push_back(v)
            self.most[v].push_back(0)
            self.fewest[v].push_back(0)
        is_input: vector[cython.char] = vector[cython.char](size)
        for literal in inputs:
            v, code = variable_of(literal), code_of(literal)
            is_input[v] = self.inputs[v] = 1
            self.most[v].push_back(1)
            self.fewest[v].push_back(1)
            self.columns[code].push_back(2)
            self.columns[code ^ 1].push_back(1)
            self.codes[v].push_back(code)
            self.codes[v].push_back(code ^ 1)
        self._read(encoding, is_input.data())

    @cython.cfunc
    def _read(self, encoding: Formula, is_input: cython.p_char) -> cython.void:
        """The conclusions of a clause are its positive auxiliary variables."""
        lits, start = ints(encoding.literals), longs(encoding.offsets)
        # A carry is in more clauses than the digit that it may stand in for.
        positives: vector[cython.int] = vector[cython.int](self.variables + 1)
        for j in range(len(encoding.literals)):
            positives[variable_of(lits[j])] += lits[j] > 0
        for c in range(len(encoding)):
            head: cython.int = 0
            for j in range(start[c], start[c + 1]):
                v = lits[j]
                if v > 0 and not is_input[v] and (not head or positives[v] < positives[head]):
                    head = v
            task: cython.int = head
            if not head:
                task = self.rules.size()
                self.rules.resize(task + 1)
            self.waiting.resize(self.rules.size())
            for j in range(start[c], start[c + 1]):
                if lits[j] != head:
                    v = variable_of(lits[j])
                    self.rules[task].push_back(code_of(-lits[j]))
                    self.uses[code_of(-lits[j])] += 1
                    if not is_input[v]:
                        self.is_split[v] |= lits[j] > 0
                        self.readers[v].push_back(task)
                        self.waiting[task] += 1
            self.rules[task].push_back(0)
        for task in range(1, self.waiting.size()):
            if not self.waiting[task] and (task > self.variables or not is_input[task]):
                self.ready.push_back(task)

    def run(self) -> int | None:
        while not (self.ready.empty() and self.blocked.empty()):
            if self.work > self.max_work:
                return None
            if self.ready.empty():
                if not self._join_smallest():
                    return None
            else:
                task: cython.int = self.ready.back()
                self.ready.pop_back()
                if not self._attempt(task):
                    return None
        bound: cython.int = 0
        for table in range(1, self.variables + 1):
            if self.table_of[table] == table:
                best: cython.int = 0
                for count in self.most[table]:
                    best = max(best, count)
                bound += best
        return bound if self.first_conflict == bound + 1 else None

    @cython.cfunc
    @cython.exceptval(check=False)
    def _may_have(self, table: cython.int, states: cython.longlong) -> cython.bint:
        inputs: cython.longlong = self.inputs[table]
        return states <= min(MAX_STATES, BASE_STATES + STATES_FACTOR * inputs * inputs)

    @cython.cfunc
    def _attempt(self, task: cython.int) -> cython.bint:
        """Do it if its premises are in one table. Returns False if the states get too many."""
        self._drop_idle_rules(task)
        table: cython.int = 0
        for code in self.rules[task]:
            if code and table and root_of(self.table_of.data(), code >> 1) != table:
                self.blocked.push_back(task)
                self.blocked.push_back(table)
                self.blocked.push_back(code >> 1)
                return True
            if code:
                table = root_of(self.table_of.data(), code >> 1)
        if task > self.variables and self.rules[task].empty():
            return True
        table = table or task
        result: vector[cython.ulonglong] = vector[cython.ulonglong]()
        self._apply(task, table, cython.address(result))
        if task > self.variables:
            for state in range(self.most[table].size()):
                if result[state >> 6] >> (state & 63) & 1 and self.most[table][state] >= 0:
                    count: cython.int = self.fewest[table][state]
                    self.first_conflict = min(self.first_conflict, count)
                    self.most[table][state] = -1
            return True
        self.is_never_known[2 * task] = self.rules[task].empty() and not self.is_split[task]
        self.table_of[task] = table
        self.columns[2 * task].swap(result)
        self.codes[table].push_back(2 * task)
        for reader in self.readers[task]:
            self.waiting[reader] -= 1
            if not self.waiting[reader]:
                self.ready.push_back(reader)
        return self._split(task, table) if self.is_split[task] else True

    @cython.cfunc
    def _drop_idle_rules(self, task: cython.int) -> cython.void:
        """Those that can never apply would join tables too early."""
        rules = cython.address(self.rules[task])
        kept: cython.size_t = 0
        begin: cython.size_t = 0
        is_idle: cython.bint = False
        for end in range(rules.size()):
            is_idle |= self.is_never_known[rules[0][end]]
            if not rules[0][end]:
                for i in range(begin, end + 1):
                    self.uses[rules[0][i]] -= is_idle
                    rules[0][kept] = rules[0][i]
                    kept += not is_idle
                begin, is_idle = end + 1, False
        rules.resize(kept)

    @cython.cfunc
    def _apply(
        self, task: cython.int, table: cython.int, result: cython.pointer[vector[cython.ulonglong]]
    ) -> cython.void:
        """Fill `result` with the states in which all the premises of some rule are known."""
        words: cython.size_t = (self.most[table].size() + 63) // 64
        holds: vector[cython.ulonglong] = vector[cython.ulonglong]()
        refill(holds, words, -1)
        refill(result[0], words, 0)
        for code in self.rules[task]:
            if code:
                self.uses[code] -= 1
                column = self.columns[code].data()
                for i in range(words):
                    holds[i] &= column[i]
            else:
                for i in range(words):
                    result[0][i] |= holds[i]
                refill(holds, words, -1)
        self.work += words * self.rules[task].size() + (task > self.variables) * 64 * words

    @cython.cfunc
    def _split(self, v: cython.int, table: cython.int) -> cython.bint:
        """Each state in which `v` is not known to be true becomes two."""
        picks: vector[cython.int] = vector[cython.int]()
        self.uses[2 * v] += 1  # so that it is not forgotten
        self._distinct(table, cython.address(picks))
        count: cython.size_t = picks.size()
        for i in range(count):
            state: cython.int = picks[i]
            if not self.columns[2 * v][state >> 6] >> (state & 63) & 1:
                picks.push_back(state)
        self._rearrange(table, cython.address(picks))
        self.uses[2 * v] -= 1
        for i in range(count, picks.size()):
            self.columns[2 * v][i >> 6] |= ONE << (i & 63)
            self.fewest[table][i] = NEVER
        for word in self.columns[2 * v]:
            self.columns[2 * v + 1].push_back(~word)
        self.codes[table].push_back(2 * v + 1)
        return self._may_have(table, picks.size())

    @cython.cfunc
    def _join_smallest(self) -> cython.bint:
        """Join two tables that a task needs. Returns False if the states get too many."""
        first: cython.int = 0
        second: cython.int = 0
        least: cython.size_t = 0
        for i in range(0, self.blocked.size(), 3):
            a, b = (
                root_of(self.table_of.data(), self.blocked[i + 1]),
                root_of(self.table_of.data(), self.blocked[i + 2]),
            )
            if not first or self.most[a].size() * self.most[b].size() < least:
                first, second, least = a, b, self.most[a].size() * self.most[b].size()
        if not self._join(first, second):
            return False
        self.work += self.blocked.size()
        kept: cython.size_t = 0
        for i in range(0, self.blocked.size(), 3):
            if root_of(self.table_of.data(), self.blocked[i + 1]) == root_of(
                self.table_of.data(), self.blocked[i + 2]
            ):
                self.ready.push_back(self.blocked[i])
            else:
                for j in range(3):
                    self.blocked[kept + j] = self.blocked[i + j]
                kept += 3
        self.blocked.resize(kept)
        return True

    @cython.cfunc
    def _join(self, a: cython.int, b: cython.int) -> cython.bint:
        left: vector[cython.int] = vector[cython.int]()
        right: vector[cython.int] = vector[cython.int]()
        self._distinct(a, cython.address(left))
        self._distinct(b, cython.address(right))
        self.inputs[a] += self.inputs[b]
        if not self._may_have(a, left.size() * right.size()):
            return False
        from_a: vector[cython.int] = vector[cython.int]()
        from_b: vector[cython.int] = vector[cython.int]()
        for one in left:
            for other in right:
                from_a.push_back(one)
                from_b.push_back(other)
        self._rearrange(a, cython.address(from_a))
        self._rearrange(b, cython.address(from_b))
        for i in range(from_a.size()):
            self.most[a][i] += self.most[b][i]
            count: cython.int = self.fewest[a][i] + self.fewest[b][i]
            self.fewest[a][i] = min(count, NEVER)
        for code in self.codes[b]:
            self.codes[a].push_back(code)
        self.table_of[b] = a
        return True

    @cython.cfunc
    def _distinct(
        self, table: cython.int, picks: cython.pointer[vector[cython.int]]
    ) -> cython.void:
        """Forget the literals that no rule needs any more, and merge the states that then agree.
        `picks` gets one state of each kind.
        """
        states: cython.size_t = self.most[table].size()
        kind: vector[cython.int] = vector[cython.int](states)
        names: vector[cython.int] = vector[cython.int]()
        kinds: cython.int = 1
        kept: cython.size_t = 0
        for code in self.codes[table]:
            if not self.uses[code]:
                vector[cython.ulonglong]().swap(self.columns[code])
                continue
            self.codes[table][kept] = code
            kept += 1
            refill(names, 2 * kinds, -1)
            kinds, column = 0, self.columns[code].data()
            for state in range(states):
                key: cython.int = 2 * kind[state] + (column[state >> 6] >> (state & 63) & 1)
                if names[key] < 0:
                    names[key], kinds = kinds, kinds + 1
                kind[state] = names[key]
        self.codes[table].resize(kept)
        self.work += states * (kept + 1)
        refill(names, kinds, -1)
        most, fewest = self.most[table].data(), self.fewest[table].data()
        for state in range(states):
            pick: cython.int = names[kind[state]]
            if most[state] >= 0 and pick < 0:
                names[kind[state]] = state
                picks.push_back(state)
            elif most[state] >= 0:
                most[pick] = max(most[pick], most[state])
                fewest[pick] = min(fewest[pick], fewest[state])

    @cython.cfunc
    def _rearrange(
        self, table: cython.int, picks: cython.pointer[vector[cython.int]]
    ) -> cython.void:
        """Make the states these copies of the old ones."""
        fresh: vector[cython.ulonglong] = vector[cython.ulonglong]()
        for code in self.codes[table]:
            refill(fresh, (picks.size() + 63) // 64, 0)
            column = self.columns[code].data()
            for i in range(picks.size()):
                state: cython.int = picks[0][i]
                fresh[i >> 6] |= (column[state >> 6] >> (state & 63) & 1) << (i & 63)
            self.columns[code].swap(fresh)
        self.work += picks.size() * (self.codes[table].size() + 1)
        most: vector[cython.int] = vector[cython.int]()
        fewest: vector[cython.int] = vector[cython.int]()
        for state in picks[0]:
            most.push_back(self.most[table][state])
            fewest.push_back(self.fewest[table][state])
        self.most[table].swap(most)
        self.fewest[table].swap(fewest)
