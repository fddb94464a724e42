"""A tree decomposition of the variables, from which the compiler learns where the cuts are."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    int_array,
    ints,
    longs,
    priority_queue,
    refill,
    variable_of,
)

# When the elimination has taken so many steps, the variables that are left make one bag.
FREE_STEPS = 20_000_000
STEPS_PER_LITERAL = 200
# A variable with more neighbours than this many times the root of all is left for the last bag.
DENSE = 10
MAX_NARROW_BAG = 24


def reaches(literals: array, offsets: array, variables: int) -> array:
    """For each variable, from 0, its *reach*: how many variables lie at or below its first bag.

    The tree is rooted at its centre. Once the variables of the highest reach have values, the
    formula falls into parts of at most half its size, and so on down the tree.
    """
    graph: _Elimination = _Elimination(literals, offsets, variables)
    graph.run(FREE_STEPS + STEPS_PER_LITERAL * len(literals), variables)
    return graph.reaches()


def tree_walk(literals: array, offsets: array, variables: int, insists: bool) -> array | None:
    """The variables along the tree from one end, with each branch before the larger ones.

    Unless it `insists`, it gives None where the tree's bags are large.
    """
    graph: _Elimination = _Elimination(literals, offsets, variables)
    limit = FREE_STEPS * insists + STEPS_PER_LITERAL * (len(literals) + variables)
    graph.run(limit, variables if insists else MAX_NARROW_BAG)
    return graph.layout() if insists or graph.is_complete else None


@cython.final
@cython.cclass
class _Elimination:
    """Once v is eliminated, it and its `neighbours` are a bag."""

    size: cython.int
    neighbours: vector[vector[cython.int]]
    position: vector[cython.int]  # in `order`, from 1; until then 0, or -1 if it is dense
    order: vector[cython.int]
    parent: vector[cython.int]  # in the tree, or 0
    weight: vector[cython.int]  # of each subtree
    heaviest: vector[cython.int]  # child
    mark: vector[cython.longlong]
    is_complete: cython.bint
    stamp: cython.longlong
    steps: cython.longlong

    def __init__(self, literals: array, offsets: array, variables: cython.int) -> None:
        lits, start = ints(literals), longs(offsets)
        edges: vector[vector[cython.int]] = vector[vector[cython.int]](variables + 1)
        for e in range(len(offsets) - 1):
            for j in range(start[e], start[e + 1]):
                edges[variable_of(lits[j])].push_back(e)
        self.size = variables
        self.neighbours.resize(variables + 1)
        self.position.resize(variables + 1)
        self.mark.resize(variables + 1)
        most: cython.size_t = int(DENSE * variables**0.5)
        for v in range(1, variables + 1):
            self.stamp += 1
            self.mark[v] = self.stamp
            for e in edges[v]:
                if self.neighbours[v].size() > most or start[e + 1] - start[e] > most:
                    self.neighbours[v].clear()
                    self.position[v] = -1
                    break
                for j in range(start[e], start[e + 1]):
                    other = variable_of(lits[j])
                    if self.mark[other] != self.stamp:
                        self.mark[other] = self.stamp
                        self.neighbours[v].push_back(other)

    @cython.cfunc
    def _refresh(self, v: cython.int) -> cython.void:
        """Drop the neighbours that are gone, and mark the others."""
        around = self.neighbours[v].data()
        kept: cython.int = 0
        self.stamp += 1
        self.steps += self.neighbours[v].size()
        for i in range(self.neighbours[v].size()):
            if not self.position[around[i]]:
                self.mark[around[i]] = self.stamp
                around[kept] = around[i]
                kept += 1
        self.neighbours[v].resize(kept)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _key(self, v: cython.int) -> cython.longlong:
        return -(cython.cast(cython.longlong, self.neighbours[v].size()) << 32 | v)

    @cython.cfunc
    def run(self, limit: cython.longlong, widest: cython.size_t) -> cython.void:
        """Always eliminate a variable with the fewest neighbours, and connect those."""
        queue: priority_queue[cython.longlong] = priority_queue[cython.longlong]()
        v: cython.int
        for v in range(1, self.size + 1):
            self._refresh(v)
            queue.push(self._key(v))
        while not queue.empty() and self.steps < limit:
            key: cython.longlong = queue.top()
            queue.pop()
            v = -key & 0x7FFFFFFF
            if self.position[v] or key != self._key(v):
                continue
            if self.neighbours[v].size() > widest:
                break
            self.order.push_back(v)
            self.position[v] = self.order.size()
            for u in self.neighbours[v]:
                self._refresh(u)
                self.steps += self.neighbours[v].size()
                for w in self.neighbours[v]:
                    if w != u and self.mark[w] != self.stamp:
                        self.neighbours[u].push_back(w)
                queue.push(self._key(u))
        self.is_complete = queue.empty()
        self.parent.resize(self.size + 1)
        for v in self.order:
            for u in self.neighbours[v]:
                if self.position[u] and not 0 < self.position[self.parent[v]] < self.position[u]:
                    self.parent[v] = u

    @cython.cfunc
    def _weigh(self) -> cython.void:
        """Children must come before their parents in `order`."""
        refill(self.weight, self.size + 1, 1)
        refill(self.heaviest, self.size + 1, 0)
        for v in self.order:
            above: cython.int = self.parent[v]
            self.weight[above] += self.weight[v]
            if not self.heaviest[above] or self.weight[v] > self.weight[self.heaviest[above]]:
                self.heaviest[above] = v

    @cython.cfunc
    def _root_at_ends(self) -> cython.void:
        """Make a leaf the root of each tree: the one that its heaviest children lead to."""
        self._weigh()
        is_turned: vector[cython.char] = vector[cython.char](self.size + 1)
        turned: vector[cython.int] = vector[cython.int]()
        for root in self.order:
            v = root * (not self.parent[root] and not is_turned[root])
            while v:
                turned.push_back(v)
                is_turned[v], self.parent[v] = True, self.heaviest[v]
                v = self.heaviest[v]
        kept: cython.int = 0
        for v in self.order:
            self.order[kept] = v
            kept += not is_turned[v]
        for v in turned:
            self.order[kept] = v
            kept += 1
        self._weigh()

    @cython.cfunc
    def layout(self) -> array:
        self._root_at_ends()
        # Each subtree gets a run of the walk. `following` is where its next light child's begins.
        walk: vector[cython.int] = vector[cython.int](self.order.size())
        end: vector[cython.int] = vector[cython.int](self.size + 1, self.order.size())
        following: vector[cython.int] = vector[cython.int](self.size + 1)
        for i in range(cython.cast(cython.int, self.order.size()) - 1, -1, -1):
            v = self.order[i]
            above: cython.int = self.parent[v]
            first: cython.int = end[above] - self.weight[v]
            if v != self.heaviest[above]:
                first = following[above]
                following[above] += self.weight[v]
            walk[first], following[v], end[v] = v, first + 1, first + self.weight[v]
        placed: vector[cython.int] = vector[cython.int]()
        is_placed: vector[cython.char] = vector[cython.char](self.size + 1)
        for v in range(1, self.size + 1):
            if self.position[v] <= 0:
                is_placed[v] = True
                placed.push_back(v)
        for v in walk:
            self.neighbours[v].insert(self.neighbours[v].begin(), v)
            for u in self.neighbours[v]:
                if not is_placed[u]:
                    is_placed[u] = True
                    placed.push_back(u)
        return int_array(placed)

    @cython.cfunc
    def reaches(self) -> array:
        self._weigh()
        parent, weight, heaviest = self.parent.data(), self.weight.data(), self.heaviest.data()
        reach: vector[cython.int] = vector[cython.int](self.size + 1, self.size)
        is_placed: vector[cython.char] = vector[cython.char](self.size + 1)
        for v in self.order:
            reach[v] = weight[v]
        for root in self.order:
            if parent[root]:
                continue
            v = root
            while heaviest[v] and 2 * weight[heaviest[v]] > weight[root]:
                v = heaviest[v]
            # v is the centre. Seen from there, each bag on the way up to the old root has below it
            # all variables but those of the subtree that the way comes from.
            reach[v] = weight[root]
            above: cython.int = weight[root]
            while v:
                for u in self.neighbours[v]:
                    if self.position[u] and not is_placed[u]:
                        reach[u], is_placed[u] = above, True
                above, v = weight[root] - weight[v], parent[v]
        return int_array(reach)
