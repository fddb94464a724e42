"""The compiler's search: give a variable a value, propagate, split into components, and recur.

A branch is entered only once it is known to have a model. So learnt clauses can never make a
cached count too low, and a component without counted variables needs no search at all.
"""

from array import array
from collections.abc import Sequence

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    extend,
    int_array,
    long_array,
)
from cython.cimports.partition_solve.formula.containers import scrambled
from cython.cimports.partition_solve.queries.compiling.components import Components
from cython.cimports.partition_solve.queries.compiling.oracle import Oracle
from cython.cimports.partition_solve.queries.compiling.search import Frame

from partition_solve.queries.compiling.graph import product_of

# A variable is shown, or hidden, or hidden and determined by the shown ones.
HIDDEN, DETERMINED, SHOWN = 0, 1, 2
_SHOWN = cython.declare(cython.int, SHOWN)
# A cache entry's bytes beside its key: two objects, and a slot of the table.
ENTRY_BYTES = cython.declare(cython.int, 160)
# A large component has at least one in so many of the variables.
LARGE_SHARE = 4
# A count that took so much work is worth sending to another worker.
SHARED_WORK = 50_000


@cython.final
@cython.cclass
class Search:
    """A component's *value* is its count, or its node if the search `keeps_graph`.

    The nodes are as `Graph` has them. Each frame has one decision level of the oracle. When a
    component is entered, the oracle's phases are a model of it.
    """

    oracle: Oracle
    components: Components
    roles: vector[cython.int]
    bonus: vector[cython.int]
    frames: vector[Frame]
    items: vector[cython.int]
    values: list
    keys: list  # of each component on the stack; None if it was found in the cache
    # When `recent` has half of the memory it replaces `older`, so entries in use stay.
    recent: dict
    older: dict
    recent_bytes: cython.longlong
    memory: cython.longlong
    keeps_graph: cython.bint
    nodes: vector[cython.int]
    node_start: vector[cython.longlong]
    variant: cython.int
    large: cython.int
    shared: list
    work: cython.longlong
    decisions = cython.declare(cython.longlong, visibility="readonly")
    result = cython.declare(object, visibility="readonly")

    def __init__(
        self,
        oracle: Oracle,
        components: Components,
        roles: Sequence[int],
        bonus: Sequence[int],
        cache: int | None,
        variant: int,
    ) -> None:
        """The variable with the highest sum of `bonus` and open clauses is decided first.

        `cache` is the most bytes for the cache. With None it has no bound, and keeps the graph.
        Searches that count the same formula take its large components in unlike orders, by their
        `variant` from 0, and adopt each other's counts. One that works alone has -1.
        """
        self.oracle, self.components = oracle, components
        extend(self.roles, roles)
        extend(self.bonus, bonus)
        self.memory, self.keeps_graph = cache or 0, cache is None
        self.recent, self.older = {}, {}
        self.node_start.push_back(0)
        self.variant = variant
        self.large = components.stack[0].variables // LARGE_SHARE
        # The first frame is the whole formula. It has no decision, and so no second branch.
        self.values, self.keys, self.shared = [], [None], []
        self.frames.push_back(
            Frame(
                component=0, code=0, is_second=True, children=1, next=1, items=0, values=0, work=0
            )
        )
        self._divide(False)

    def advance(self, work: cython.longlong) -> int | None:
        """Go on until there is a `result`, or so many variables and edges have been looked at."""
        work += self.work
        while self.result is None and self.work < work:
            frame = self.frames.back()
            child: cython.int = frame.next
            if child == self.components.stack.size():
                self._leave()
                continue
            self.frames.back().next = child + 1
            if self.variant > 0 and self.variant & 1:
                child = frame.children + self.components.stack.size() - 1 - child
            if self.keys[child] is not None:
                self._enter(child)
        return self.result

    def take_counts(self) -> list:
        """The keys and counts of the components that have taken long, since the last call."""
        taken, self.shared = self.shared, []
        return taken

    def adopt(self, counts: list) -> None:
        for key, count in counts:
            self._remember(key, count)

    def graph(self) -> tuple[array, array]:
        return int_array(self.nodes), long_array(self.node_start)

    def bytes_used(self) -> int:
        return self.recent_bytes + 4 * self.nodes.size() + 8 * self.node_start.size()

    @cython.cfunc
    def _enter(self, component: cython.int) -> cython.void:
        if self.variant >= 0 and (adopted := self.recent.get(self.keys[component])) is not None:
            self.values.append(adopted)
            return
        v = self._choose(component)
        if not v:
            self._store(component, self._conjunction(self.items.size(), len(self.values)))
            return
        self.decisions += 1
        code: cython.int = 2 * v + self.oracle.phase[v]
        if self.variant >= 0 and self.components.stack[component].variables >= self.large:
            # The variants 0 and 1, 2 and 3, and so on begin with opposite values.
            order: cython.ulonglong = cython.cast(cython.ulonglong, self.variant >> 1) << 32 | v
            code = 2 * v + ((scrambled(order) ^ self.variant) & 1)
        has_model: cython.bint = code == 2 * v + self.oracle.phase[v]
        top: cython.int = self.components.stack.size()
        self.frames.push_back(
            Frame(component, code, False, top, top, self.items.size(), len(self.values), self.work)
        )
        if not (self.oracle.decide(code) and self._divide(not has_model)):
            self._retract()
            if has_model or not self._begin_second(0):
                raise RuntimeError("a component that has a model led to a conflict")

    @cython.cfunc
    @cython.exceptval(check=False)
    def _choose(self, component: cython.int) -> cython.int:
        variables, degree = self.components.variables(component), self.components.degree.data()
        best: cython.int = 0
        highest: cython.int = -1
        for i in range(self.components.stack[component].variables):
            v = variables[i]
            if self.roles[v] and degree[v] + self.bonus[v] > highest:
                best, highest = v, degree[v] + self.bonus[v]
        return best

    @cython.cfunc
    def _divide(self, needs_model: cython.bint) -> cython.bint:
        """Set out the top frame's items and components. Returns whether all have models."""
        oracle, components = self.oracle, self.components
        frame = self.frames.back()
        truth = oracle.value.data()
        whole = components.stack[frame.component]
        self.work += whole.variables + whole.edges
        components.split(frame.component, truth)
        variables = components.variables(frame.component)
        for i in range(whole.variables):
            v = variables[i]
            if not components.degree[v] and self.roles[v] == _SHOWN:
                if not truth[2 * v]:
                    self.items.push_back(-v)
                elif self.keeps_graph:
                    self.items.push_back(2 * v + (truth[2 * v] < 0))
        oracle.targets.clear()
        for child in range(frame.children, components.stack.size()):
            if not self._look_up(components.key(child)) and needs_model:
                variables = components.variables(child)
                for i in range(components.stack[child].variables):
                    oracle.targets.push_back(variables[i])
        return oracle.targets.empty() or oracle.satisfy_targets(-1) > 0

    @cython.cfunc
    def _leave(self) -> cython.void:
        """The top frame's branch is done: go on to its second one, or to the frame below."""
        frame = self.frames.back()
        value = self._conjunction(frame.items, frame.values)
        if self.frames.size() == 1:
            self.result = value
            return
        self._retract()
        if frame.is_second:
            value = self._disjunction(frame.code >> 1, self.values.pop(), value)
        elif self._begin_second(value):
            return
        else:
            self._retract()
            self.values.pop()
        self.frames.pop_back()
        self._store(frame.component, value)
        if self.variant >= 0 and self.work - frame.work >= SHARED_WORK:
            self.shared.append((self.keys[frame.component], value))

    @cython.cfunc
    def _begin_second(self, first: object) -> cython.bint:
        """Returns whether the top frame's second branch has a model."""
        self.values.append(first)
        frame = self.frames.back()
        frame.code, frame.is_second = frame.code ^ 1, True
        frame.next, frame.values = frame.children, len(self.values)
        self.frames[self.frames.size() - 1] = frame
        return self.oracle.decide(frame.code) and self._divide(True)

    @cython.cfunc
    def _retract(self) -> cython.void:
        frame = self.frames.back()
        self.items.resize(frame.items)
        self.components.drop_from(frame.children)
        del self.values[frame.values :]
        del self.keys[frame.children :]
        self.oracle.undo(self.oracle.level_start.size() - 1)

    @cython.cfunc
    def _conjunction(self, items: cython.size_t, values: cython.size_t) -> object:
        """Of the items and the values from these places on."""
        size: cython.int = self.items.size() - items
        if not self.keeps_graph:
            return product_of(self.values[values:]) << size
        self.nodes.push_back(size)
        for i in range(items, self.items.size()):
            self.nodes.push_back(self.items[i])
        for i in range(values, len(self.values)):
            self.nodes.push_back(self.values[i])
        return self._close_node()

    @cython.cfunc
    def _disjunction(self, v: cython.int, first: int, second: int) -> object:
        if not self.keeps_graph:
            return first + second
        self.nodes.push_back(-v)
        self.nodes.push_back(first)
        self.nodes.push_back(second)
        return self._close_node()

    @cython.cfunc
    def _close_node(self) -> object:
        self.node_start.push_back(self.nodes.size())
        return self.node_start.size() - 2

    @cython.cfunc
    def _look_up(self, key: bytes) -> cython.bint:
        value = self.recent.get(key)
        if value is None and self.older:
            value = self.older.pop(key, None)
            if value is not None:
                self._remember(key, value)
        if value is None:
            self.keys.append(key)
            return False
        self.keys.append(None)
        self.values.append(value)
        return True

    @cython.cfunc
    def _store(self, component: cython.int, value: object) -> cython.void:
        self._remember(self.keys[component], value)
        self.values.append(value)

    @cython.cfunc
    def _remember(self, key: bytes, value: object) -> cython.void:
        self.recent[key] = value
        self.recent_bytes += len(key) + ENTRY_BYTES
        if 2 * self.recent_bytes > self.memory and not self.keeps_graph:
            self.older, self.recent, self.recent_bytes = self.recent, {}, 0
